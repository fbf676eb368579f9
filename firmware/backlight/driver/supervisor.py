"""The only owner of EN and the straps: runs the chip's start sequence, and stops it."""

from ..chips import base
from .dimmer import Dimmer

if False:
    from ..config.plan import Plan
    from ..ports.base import Input, Output, Port

NEVER_MS = 1_000_000


class Supervisor:
    """`low_ms` is how long EN is known to have been low already."""

    def __init__(self, port: "Port", plan: "Plan", low_ms: int = 0) -> None:
        self.plan = self._next_plan = plan
        chip = plan.chip
        self._outputs: dict[str, Output] = {}
        self.fail_pins: list[tuple[int, Input]] = []
        for name in chip.PINS:  # the enable pin is first
            wiring = base.gpio(chip.pins.get(name))
            if wiring and name in ("fail1", "fail2"):
                flag = base.FAIL1 if name == "fail1" else base.FAIL2
                self.fail_pins.append((flag, port.input(wiring[0], not wiring[1], 1)))
            elif wiring:
                self._outputs[name] = port.output(*wiring)
        self._enable = self._outputs[chip.ENABLE_PIN]
        self._switch = self._outputs.get("discharge")
        self.dimmer = Dimmer(
            port, plan, self._outputs[chip.pwm_pin], self._outputs.get(chip.analog_pin)
        )
        self.active = False  # from the first step of a start until the stop
        self.running = False  # the start is over, and the flags are valid
        self.at_diagnosis = 0
        self._next = 0
        self._restart = False
        self._left_ms = 0
        self._fresh = False
        self._discharge(0 if self._switch else low_ms)

    def restart(self) -> None:
        """Ask for a stop, a discharge and a start."""
        self._restart = self.active

    def use(self, plan: "Plan") -> None:
        """Ask for a new plan, with a restart if the chip must not see the change."""
        self._next_plan = plan
        if plan.fixed != self.plan.fixed:
            self.restart()

    def flags(self) -> int:
        """The FAIL pins that are low now, whether or not they are valid."""
        flags = 0
        for flag, pin in self.fail_pins:
            if pin.active():
                flags |= flag
        return flags

    def step(self, elapsed_ms: int, wanted: bool) -> int:
        """Return the ms until the next thing is due."""
        if self._fresh:  # this elapsed time began before the wait did
            self._fresh = False
        elif self._left_ms:
            self._left_ms = max(0, self._left_ms - elapsed_ms)
        if self.active and (self._restart or not wanted):
            self.stop()
            self._discharge(0)
        if self._next_plan is not self.plan:
            self.plan = self._next_plan
            self.dimmer.use(self.plan)
        if not self._left_ms and not self.running:
            if self._switch and not self.active:
                self._switch.level(False)
            if wanted:
                self._advance()
        return 0 if self._fresh else self._left_ms or NEVER_MS

    def stop(self) -> None:
        """EN falls first, so the chip sees neither a cut pulse nor SYNC stopping."""
        self._enable.level(False)
        self.active = self.running = self._restart = False
        self._next = 0
        self.dimmer.darken()
        for output in self._outputs.values():
            output.level(False)

    def _discharge(self, done_ms: int) -> None:
        if self._switch:
            self._switch.level(True)
        self._pause(max(0, self.plan.chip.discharge_ms - done_ms))

    def _pause(self, wait_ms: int) -> None:
        self._left_ms = wait_ms + 1  # a tick count can be 1 ms ahead of the time
        self._fresh = True

    def _advance(self) -> None:
        sequence = self.plan.chip.start
        if not self.active:
            self.active = True
            self._outputs[self.plan.chip.pwm_pin].arm(self.plan.timebase)
        while self._next < len(sequence):
            action = sequence[self._next]
            self._next += 1
            if isinstance(action, int):
                self._pause(action)
                return
            self._do(action)
        self.running = True

    def _do(self, action: str) -> None:
        chip = self.plan.chip
        if action == base.STRAPS:
            for name, high in chip.straps.items():
                self._outputs[name].level(high)
        elif action == base.SYNC and self.plan.sync_hz:
            self._outputs["sync"].clock(self.plan.sync_hz)
        elif action == base.ANALOG:
            self.dimmer.prepare_analog()
        elif action == base.ENABLE:
            self._enable.level(True)
        elif action == base.STEADY and chip.steady_pin:
            self._outputs[chip.steady_pin].level(True)
        elif action == base.DIAGNOSE:
            self.at_diagnosis = self.flags()
        elif action == base.PWM:
            self.dimmer.light_up(self.plan.start_pulse)
        elif action == base.RELEASE:
            self.dimmer.release()
