"""The only owner of EN and the straps: runs the chip's start sequence, and stops it."""

from ..chips import base
from .dimmer import Dimmer

if False:
    from collections.abc import Callable
    from typing import Any

    from ..config.plan import Plan
    from ..inputs.vout import Vout
    from ..ports.base import Input, Output, Port

NEVER_MS = 1_000_000
WAKE_MS = 20  # for the flags to let go, and under the least time that PWM may stay low
PROBE_MS = 250  # between starts of a chip that does not wake


class Supervisor:
    """`low_ms` is how long EN is known to have been low already."""

    def __init__(self, port: "Port", plan: "Plan", low_ms: int = 0) -> None:
        self.plan = self._next_plan = plan
        chip = plan.chip
        self._outputs: dict[str, Output] = {}
        self.fail_pins: list[tuple[int, Input]] = []
        self._no_start = 0
        for name in chip.PINS:  # the enable pin is first
            wiring = base.gpio(chip.pins.get(name))
            if wiring and name in ("fail1", "fail2"):
                flag = base.FAIL1 if name == "fail1" else base.FAIL2
                self.fail_pins.append((flag, port.input(wiring[0], not wiring[1], 1)))
                self._no_start |= flag & chip.NO_START
            elif wiring:
                self._outputs[name] = port.output(*wiring)
        self._switch = self._outputs.get("discharge")
        self.dimmer = Dimmer(
            port, plan, self._outputs[chip.pwm_pin], self._outputs.get(chip.analog_pin)
        )
        self.active = False  # from the first step of a start until the stop
        self.enabled = False  # EN is high
        self.awake = False  # the chip has shown that it has a supply
        self.running = False  # the start is over, and the flags are valid
        self.starved = False  # it did not wake at the last start
        self.at_diagnosis = 0
        self._vout: Vout | None = None
        self._next = self._left_ms = 0
        self._since_ms = 0  # the last edge of EN, or the start of the hold
        self._restart = self._fresh = self._draining = False
        self.rung = 0  # of the plan's start pulses
        self._first_pulse = self._look_ms = 0
        self._holding = self._cut_short = self._patient = self._lost = False
        self._discharge(0 if self._switch else low_ms)

    def listen(self, vout: "Vout") -> None:
        """Go by VOUT from now on, also in a wait that has begun."""
        self._vout = vout
        self._draining = not self.active

    def restart(self) -> None:
        """Ask for a stop, a discharge and a start."""
        self._restart = self.active

    def start_harder(self) -> bool:
        """Restart with a longer or a wider starting duty, if there is one."""
        pulses = self.plan.start_pulses
        if self._cut_short:
            self._patient = True
        elif pulses[-1] > self._first_pulse:
            while pulses[self.rung] <= self._first_pulse:
                self.rung += 1
        else:
            return False
        self._lost = True
        self.restart()
        return True

    def hold(self) -> None:
        """Keep the starting duty up for as long as a start may need it."""
        self.dimmer.hold(self.plan.start_pulses[self.rung])
        self._holding, self._cut_short = True, False
        self._since_ms = self._look_ms = 0
        if self._vout:
            self._vout.begin()

    def settled(self) -> bool:
        return self.running and not self._holding

    def use(self, plan: "Plan") -> None:
        """Ask for a new plan, with a restart if the chip must not see the change."""
        self._next_plan = plan
        if plan.fixed != self.plan.fixed:
            self.restart()

    def step(self, elapsed_ms: int, wanted: bool) -> int:
        """Return the ms until the next thing is due."""
        if self._fresh:  # this elapsed time began before the wait did
            self._fresh = False
        elif self._since_ms < NEVER_MS or self._left_ms:
            self._left_ms = max(0, self._left_ms - elapsed_ms)
            self._since_ms += elapsed_ms
        if self.active and (self._restart or not wanted):
            self.stop()
            self._discharge(0)
        if self._next_plan is not self.plan:
            self.plan = self._next_plan
            self.dimmer.use(self.plan)
        if not self._left_ms and not self.running:
            self._go_on(wanted)
        wait_ms = self._left_ms or NEVER_MS
        if self._holding and self.awake:
            wait_ms = min(wait_ms, self._watch_hold())
        return 0 if self._fresh else wait_ms

    def stop(self) -> None:
        """EN falls first, so the chip sees neither a cut pulse nor SYNC stopping."""
        self._outputs[self.plan.chip.ENABLE_PIN].level(False)
        self.active = self.enabled = self.awake = self.running = False
        self._restart = self._holding = False
        self._next = 0
        self.dimmer.darken()
        for output in self._outputs.values():
            output.level(False)

    def lend(self, work: "Callable[[dict[str, Output]], Any]") -> "Any":
        """Let a self-test have the pins for one call, which counts as a run and ends in a stop."""
        result = work(self._outputs)
        self.stop()
        self._discharge(0)
        return result

    def _discharge(self, done_ms: int) -> None:
        chip = self.plan.chip
        if self._switch:
            self._switch.level(True)
        self._since_ms = done_ms
        vout = (
            None if self._lost else self._vout
        )  # a lost start leaves VOUT under its working level
        self._lost, self._draining = False, vout is not None
        self._pause(max(0, (chip.least_low_ms if vout else chip.discharge_ms) - done_ms))
        if vout:
            vout.begin()

    def _pause(self, wait_ms: int) -> None:
        self._left_ms = wait_ms + 1  # a tick count can be 1 ms ahead of the time
        self._fresh = True

    def _go_on(self, wanted: bool) -> None:
        chip = self.plan.chip
        if not self.active:
            if self._draining and self._vout:
                self._left_ms = self._vout.drain_ms(self._since_ms - 1, chip)
                if self._left_ms:
                    return
            self._draining = False
            if self._switch:
                self._switch.level(False)
            self.active, self.starved = wanted, wanted and self.starved
            if not wanted:
                return
            self._outputs[chip.pwm_pin].arm(self.plan.timebase)
        while self.active and not self._left_ms and not self.running:
            action = chip.start[self._next] if self._next < len(chip.start) else ""
            self._next += 1
            if isinstance(action, int):
                self._pause(action)
            else:
                self._do(action)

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
            self._outputs[chip.ENABLE_PIN].level(True)
            self.enabled = True
            self._since_ms = 0
        elif action == base.STEADY and chip.steady_pin:
            self._outputs[chip.steady_pin].level(True)
        elif action == base.DIAGNOSE:
            self._diagnose()
        elif action == base.PWM:
            self.hold()
            self.dimmer.light_up()
            self._first_pulse = self.dimmer.pulse
        elif not action:
            self.running = True

    def _diagnose(self) -> None:
        """Flags that are low from the moment of enable mean a chip that never ran."""
        self.at_diagnosis = 0
        for flag, pin in self.fail_pins:
            pin.rearm()
            self.at_diagnosis |= flag if pin.active() else 0
        if not self._no_start or self._no_start & ~self.at_diagnosis:
            self.awake, self.starved = True, False
            self._since_ms = 0
        elif self._since_ms < WAKE_MS:
            self._next -= 1
            self._left_ms = 1
        else:
            self.starved = True
            self.stop()
            self._discharge(0)
            self._left_ms += PROBE_MS

    def _watch_hold(self) -> int:
        """Let go of the starting duty when its time is up, or when VOUT says so."""
        left_ms = self.plan.chip.hold_ms - self._since_ms
        if left_ms > 0 and self._vout and not self._patient:
            if self._since_ms >= self._look_ms:
                self._look_ms = self._since_ms + max(10, 2000 // self.plan.timebase.hz)
                self._cut_short = self._vout.has_risen()
            left_ms = 0 if self._cut_short else min(left_ms, self._look_ms - self._since_ms)
        if left_ms > 0:
            return left_ms
        self._holding = False
        self.dimmer.hold(0)
        return NEVER_MS
