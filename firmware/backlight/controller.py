"""The core: ties the parts together. It is told the time, and says when it next needs to run."""

from .brightness.arbiter import Arbiter
from .chips.base import DARK, UNKNOWN, ms
from .config.plan import Plan
from .config.settings import complete
from .driver.supervisor import OFF, RUNNING, Supervisor

if False:
    from collections.abc import Callable
    from typing import Any

    from .config.configuration import Configuration
    from .inputs import Sensor
    from .inputs.ambient import Ambient
    from .inputs.buttons import Buttons
    from .inputs.ignition import Ignition
    from .inputs.illumination import Illumination
    from .inputs.vout import Vout
    from .memory.faultlog import FaultLog
    from .ports.base import Port

MOST_LUX = 200_000  # that it can be told
IDLE_MS = 25
BUTTON_MS = 5  # while a button is down or has just moved
NOTCH_FADE_MS = 100


class Controller:
    """First light needs only `drive`. After `guard`, which loads the fault recovery, use `step`.

    `stored` are the changed settings, and `low_ms` is how long EN is known to have been low.
    """

    def __init__(
        self,
        board: "dict[str, Any]",
        port: "Port",
        stored: "dict[str, str] | None" = None,
        low_ms: int = 0,
    ) -> None:
        self.port = port
        self._board = board
        self._configuration: Configuration | None = None
        if stored:
            plan = self.configuration(stored).plan
        else:
            plan = Plan(complete(board, {}), port.counter)
        self.plan = plan  # the newest, which the supervisor takes up at its next step
        self.arbiter = Arbiter(plan.config)
        self.fade_ms = 0  # that the dimmer has yet to go
        self.busy = False  # with something that no save may stall, such as a start
        self.selftest: Callable[[int], int] | None = None  # takes the place of `step` while it runs
        self.selftest_report = b'{"running": false}'
        self.inputs: list[Sensor] = []
        self._ambient: Ambient | None = None
        self._lamps: Illumination | None = None
        self._ignition: Ignition | None = None
        self._buttons: Buttons | None = None
        self._vout: Vout | None = None
        if "illumination" in board:  # first, as it takes a while to read
            self.lamps()
        self.supervisor = Supervisor(port, plan, low_ms)
        self.dimmer = self.supervisor.dimmer
        if "ambient" in board:
            self.ambient()
        if "ignition" in board:
            self.ignition()
        if "temperature" in board:
            from .inputs.temperature import Temperature

            self.inputs.append(Temperature(board["temperature"], port, self.arbiter))
        if not plan.chip.empties:  # else no charge has outlasted the reset
            self._sense_vout()

    def guard(self, log: "FaultLog") -> None:
        from .driver.recovery import Recovery

        self.log = log
        self._sense_vout()
        self._add_controls()
        if self.port.uncalibrated:
            log.record("adc_uncalibrated", "fallback")
        for sensor in self.inputs:
            sensor.log_to(log)
        self.recovery = Recovery(self.supervisor, log, self._vout)
        self.dimmer.fader()  # now, so that the first fade does not wait for it

    def configuration(self, stored: "dict[str, str] | None" = None) -> "Configuration":
        """It is loaded for stored settings, or when the host first speaks of one."""
        if not self._configuration:
            from .config.configuration import Configuration

            self._configuration = Configuration(self._board, self.port.counter, stored or {})
        return self._configuration

    def stored_settings(self) -> "dict[str, str]":
        return self._configuration.stored() if self._configuration else {}

    def ignored_settings(self) -> "list[str]":
        return sorted(self._configuration.ignored) if self._configuration else []

    def ambient(self) -> "Ambient":
        """A board with no sensor loads it on first use, as any board can be told the lux."""
        if not self._ambient:
            from .inputs.ambient import Ambient

            table = self._board.get("ambient", {})
            self._ambient = Ambient(table, self.port, self.arbiter, self.dimmer.duty)
            self.inputs.insert(0, self._ambient)
        return self._ambient

    def lamps(self) -> "Illumination":
        """Like the ignition, it is loaded for a wire or when the host first speaks of it."""
        if not self._lamps:
            from .inputs.illumination import Illumination

            table = self._board.get("illumination", {})
            self._lamps = Illumination(table, self.port, self.arbiter)
            self.inputs.append(self._lamps)
        return self._lamps

    def ignition(self) -> "Ignition":
        if not self._ignition:
            from .inputs.ignition import Ignition

            table = self._board.get("ignition", {})
            self._ignition = Ignition(table, self.port, self.arbiter)
            self.inputs.append(self._ignition)
        return self._ignition

    def tell_lux(self, lux: int) -> None:
        self.ambient().tell(lux, ms(self.plan.config["lux_timeout"]))

    def rail_mv(self) -> int:
        """Where the light sensor has drifted out of its range, or -1."""
        return self._ambient.rail_mv if self._ambient else -1

    def state(self) -> str:
        if self.recovery.mode:
            return self.recovery.mode
        if self.supervisor.phase == RUNNING:
            return "on"
        return "starting" if self.arbiter.goal or self.supervisor.phase != OFF else "off"

    def level(self) -> int:
        return 0 if self.recovery.locked_out() else self.dimmer.level

    def light(self) -> int:
        """LIT or DARK where that is certain, or UNKNOWN. The flags prove nothing."""
        if not self.dimmer.lit:
            return DARK
        return self._vout.light() if self._vout else UNKNOWN

    def fault(self) -> str:
        name = self.recovery.fault()
        for sensor in self.inputs:
            name = name or sensor.fault
        return name

    def nudge(self, change: int, fade_ms: int, notches: bool = False) -> str:
        """Step by hundredths or by notches, and return what stood in the way, if anything."""
        from .brightness.steps import by_hundredths, by_notches, step

        arbiter, dimmer = self.arbiter, self.dimmer
        stride = by_notches if notches else by_hundredths
        if self.selftest:  # the dimmer is at the test's own level
            level = arbiter.present()
            return step(arbiter, stride, change, fade_ms, (level, level, 0))
        before = arbiter.goal
        obstacle = step(
            arbiter, stride, change, fade_ms, (dimmer.start, dimmer.level, self.fade_ms)
        )
        if change > 0 and 0 < before == arbiter.goal == dimmer.level:
            arbiter.wish()  # at the top, a step up can only mean that the panel is dark
        return obstacle

    def set_auto(self, auto: bool) -> None:
        if auto:
            self.ambient()
        self.arbiter.set_auto(auto)

    def configure(self, key: str, text: str) -> None:
        configuration = self.configuration()
        configuration.change(key, text)
        self.plan = configuration.plan
        self.supervisor.use(self.plan)
        self.arbiter.use(self.plan.config)
        self.arbiter.note_change()

    def clear(self) -> None:
        self.log.clear()
        self.recovery.clear()
        if not self.recovery.flags.hot:
            self.arbiter.forget_heat()

    def step(self, elapsed_ms: int) -> int:
        """Do what is due, and return the ms that may pass before the next call."""
        recovery = self.recovery
        self.log.step(elapsed_ms)
        if self.selftest:
            return self.selftest(elapsed_ms)
        recovery.step(
            elapsed_ms, self.arbiter.goal > 0 or self.dimmer.level > 0, self.arbiter.wishes
        )
        allowed = not (recovery.mode and recovery.locked_out())  # spares an idle turn the call
        return self.drive(elapsed_ms, recovery.flags.hot, allowed)

    def drive(self, elapsed_ms: int, hot: bool = False, allowed: bool = True) -> int:
        """The way from the inputs to the pins. Returns as `step` does."""
        arbiter, dimmer, supervisor = self.arbiter, self.dimmer, self.supervisor
        ready = True  # no light until every input has been read
        for sensor in self.inputs:
            ready = sensor.step(elapsed_ms) and ready
        arbiter.step(elapsed_ms, hot, dimmer.lit)
        if arbiter.planner.due:
            level, fade_ms = arbiter.take_move(dimmer.level, dimmer.lit)
            dimmer.go(level, fade_ms)
        wanted = ready and allowed and (dimmer.goal > 0 or (dimmer.lit and dimmer.level > 0))
        wait_ms = supervisor.step(elapsed_ms, wanted)
        if dimmer.level and not dimmer.lit and not dimmer.goal:
            dimmer.go(0, 0)  # a stop overtook a fade to off
        self.fade_ms = fade_ms = dimmer.step()
        idle_ms = BUTTON_MS if self._buttons and self._buttons.in_use else IDLE_MS
        self.busy = wanted and supervisor.phase != RUNNING and not supervisor.waiting()
        return min(wait_ms, fade_ms or idle_ms, idle_ms if ready else 2)

    def _add_controls(self) -> None:
        config = self._board
        if "buttons" in config or "knob" in config:  # now, so that the first step does not wait
            from .brightness import corrections, steps  # noqa: F401
        if "buttons" in config:
            from .inputs.buttons import Buttons

            self._buttons = Buttons(config["buttons"], self.port, self.arbiter, self._turn)
            self.inputs.append(self._buttons)
        if "knob" in config:
            from .inputs.knob import Knob

            self.inputs.append(Knob(config["knob"], self.port, self._turn))

    def _turn(self, notches: int) -> None:
        self.nudge(notches, NOTCH_FADE_MS, True)
        self.arbiter.waive_timeout()

    def _sense_vout(self) -> None:
        supervisor = self.supervisor
        table = supervisor.plan.config.get("vout")
        if table and not self._vout:
            from .inputs.vout import Vout

            self._vout = Vout(table, self.port, supervisor.plan.chip, supervisor.settled)
            self.inputs.append(self._vout)
            supervisor.listen(self._vout)
