"""The core: ties the parts together. It is told the time, and says when it next needs to run."""

from . import settings
from .arbiter import Arbiter
from .errors import Refused
from .faultlog import FaultLog
from .plan import Plan
from .plugins import load
from .recovery import LOCKOUT, Recovery
from .supervisor import Supervisor

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from .inputs import Sensor
    from .ports.base import Port

IDLE_MS = 25
INPUTS = {"ambient": "Ambient", "illumination": "Illumination", "temperature": "Temperature"}


class Controller:
    """`changed` holds settings as text; any that this board does not allow is kept but unused."""

    def __init__(
        self,
        board: "dict[str, Any]",
        port: "Port",
        changed: "dict[str, str] | None" = None,
        low_ms: int = 0,
    ) -> None:
        self._board = board
        self._port = port
        self.changed: dict[str, str] = {}
        self.ignored: dict[str, str] = {}
        self.unsaved = False
        self.plan = self._first_plan(changed or {})
        self.log = FaultLog()
        self.supervisor = Supervisor(port, self.plan, low_ms)
        self.dimmer = self.supervisor.dimmer
        self.recovery = Recovery(self.supervisor, self.log)
        self.arbiter = Arbiter(self.plan.config)
        self.busy = False  # fading or starting
        self.inputs: list[Sensor] = []
        for name in INPUTS:
            if name in board:
                self.input(name)

    def input(self, name: str) -> "Any":
        """An optional input, loaded on first use."""
        for sensor in self.inputs:
            if name == sensor.NAME:
                return sensor
        reader = load("backlight.inputs." + name, INPUTS[name])
        self.inputs.append(reader(self._board.get(name, {}), self._port, self))
        return self.inputs[-1]

    def state(self) -> str:
        if self.recovery.mode:
            return self.recovery.mode
        if self.supervisor.running:
            return "on"
        return "starting" if self.arbiter.goal or self.supervisor.active else "off"

    def level(self) -> int:
        return 0 if self.recovery.mode == LOCKOUT else self.dimmer.level

    def fault(self) -> str:
        name = self.recovery.fault()
        for sensor in self.inputs:
            name = name or sensor.fault
        return name

    def set_auto(self, auto: bool) -> None:
        if auto:
            self.input("ambient")
        self.arbiter.set_auto(auto)

    def clear(self) -> None:
        self.log.clear()
        self.recovery.clear()
        if not self.recovery.hot:
            self.arbiter.forget_heat()

    def setting_names(self) -> "list[str]":
        return [key for key in sorted(settings.SETTINGS) if self._offers(self.plan, key)]

    def require_setting(self, key: str) -> None:
        if key not in settings.SETTINGS:
            raise Refused("unknown", "no such setting; config lists them", key)
        if not self._offers(self.plan, key):
            name = self.plan.chip.NAME
            raise Refused("unsupported", "no pin of the %s can change %s" % (name, key), key)

    def configure(self, key: str, text: str) -> None:
        """Change one setting, or with "default" give it back to the board file."""
        if text == "default" and key in self.ignored:
            del self.ignored[key]
        else:
            self.require_setting(key)
            changed = dict(self.changed)
            changed[key] = text
            if text == "default":
                del changed[key]
            self.plan = self._plan(changed)
            self.changed = changed
            self.ignored.pop(key, "")
            self.supervisor.use(self.plan)
            self.arbiter.use(self.plan.config)
        self.unsaved = True

    def step(self, elapsed_ms: int) -> int:
        """Do what is due, and return the ms that may pass before the next call."""
        arbiter, dimmer, recovery = self.arbiter, self.dimmer, self.recovery
        self.log.step(elapsed_ms)
        ready = True  # no light until every input has been read
        for sensor in self.inputs:
            ready = sensor.step(elapsed_ms) and ready
        recovery.step(elapsed_ms, arbiter.goal > 0 or dimmer.level > 0)
        arbiter.step(elapsed_ms, recovery.hot)
        if arbiter.fade_ms >= 0:
            dimmer.go(arbiter.goal, arbiter.fade_ms)
            arbiter.fade_ms = -1
        wanted = ready and (dimmer.goal > 0 or (dimmer.lit and dimmer.level > 0))
        wait_ms = self.supervisor.step(elapsed_ms, wanted and recovery.mode != LOCKOUT)
        if dimmer.level and not dimmer.lit and not dimmer.goal:
            dimmer.go(0, 0)  # a stop overtook a fade to off
        fade_ms = dimmer.step()
        self.busy = fade_ms > 0 or (
            wanted and not self.supervisor.running and recovery.mode != LOCKOUT
        )
        return min(wait_ms, fade_ms or IDLE_MS, IDLE_MS if ready else 2)

    @staticmethod
    def _offers(plan: Plan, key: str) -> bool:
        return key not in settings.CHIP_SETTINGS or key in plan.chip.SETTINGS

    def _plan(self, changed: "dict[str, str]") -> Plan:
        plan = Plan(settings.complete(self._board, changed), self._port.counter)
        for key in changed:
            if key not in settings.SETTINGS or not self._offers(plan, key):
                raise Refused("unsupported", "no such setting on this board", key)
        for pin in plan.chip.overdriven:
            # Only the board file may take this risk, and `check` has warned of it there.
            if (
                changed
                and pin not in type(plan.chip)(settings.complete(self._board, {})).overdriven
            ):
                raise Refused("tied", "a GPIO may not drive %s high directly: add an N-FET" % pin)
        return plan

    def _first_plan(self, stored: "dict[str, str]") -> Plan:
        """A new board file can rule out stored settings. Keep all those that still fit."""
        try:
            plan = self._plan(stored)
            self.changed = stored
            return plan
        except Refused:
            plan = self._plan({})
        self.ignored = dict(stored)
        for key in sorted(stored) * 2:  # twice, as one setting can depend on a later one
            changed = dict(self.changed)
            changed[key] = stored[key]
            try:
                plan = self._plan(changed)
            except Refused:
                continue
            self.changed = changed
            self.ignored.pop(key, "")
        return plan
