"""Fades, and the last stage of the way from a level to the pins."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ..config.plan import Plan
    from ..ports.base import Output, Port

TICK_MS = 2
LONGEST_FADE_MS = 3_600_000


class Dimmer:
    """Fades advance on a timer, so a long reply or a garbage collection does not show.

    On rp2 that timer is a hard interrupt: `_tick` and all it calls must not allocate. The loop
    keeps it out by clearing `_left` first and setting it last. A fade waits while dark.
    """

    def __init__(self, port: "Port", plan: "Plan", pwm: "Output", analog: "Output | None") -> None:
        self.level = 0
        self.goal = 0
        self.pulse = 0  # ticks, as on the pin
        self.lit = False
        self._plan = plan
        self._pwm = pwm
        self._analog = analog
        if analog:
            analog.reserve_analog()
        self._scale_mv = int(plan.config["analog_scale"] * 1000 + 0.5)
        self._least_pulse = 0
        self._left = self._span = self._shift = 0
        self._ticks = 1
        self._ticker = port.ticker(TICK_MS, self._tick)

    def go(self, goal: int, fade_ms: int) -> None:
        """Head for `goal` from where the light is."""
        self._left = 0
        self.goal = goal
        ticks = fade_ms // TICK_MS
        # Fading down from a level that nobody saw would be a flash.
        if ticks and (goal > self.level or (self.lit and goal < self.level)):
            self._shift = 5 if ticks > 100_000 else 0  # keeps the product in _tick within 30 bits
            self._span = self.level - goal
            self._ticks = ticks >> self._shift
            self._left = ticks
        else:
            self.level = goal
            self._refresh()

    def step(self) -> int:
        """Run the timer only while it has work; return the ms of fade still to come."""
        left = self._left if self.lit else 0
        if self._ticker.running != (left > 0):
            self._ticker.run(left > 0)
        return left * TICK_MS

    def use(self, plan: "Plan") -> None:
        self._plan = plan
        self._refresh()

    def prepare_analog(self) -> None:
        self._write_analog(self._plan.curve.light(self.level))

    def duty(self) -> int:
        """On the pin now, in 1/10,000."""
        return self.pulse * 10_000 // self._plan.pulses.period

    def light_up(self, least_pulse: int) -> None:
        """No pulse is shorter than `least_pulse` until `release`."""
        self._least_pulse = least_pulse
        self._show()
        self.lit = True

    def release(self) -> None:
        """Let go of the least starting duty."""
        self._least_pulse = 0
        self._refresh()

    def darken(self) -> None:
        self.lit = False
        self.pulse = 0
        self._ticker.run(False)

    def _refresh(self) -> None:
        if self.lit and not self._left:  # else the next tick does it
            self._show()

    def _tick(self, _timer: object) -> None:
        if self._left and self.lit:
            self._left = left = self._left - 1
            self.level = self.goal + self._span * (left >> self._shift) // self._ticks
            self._show()

    def _show(self) -> None:
        light = self._plan.curve.light(self.level)  # level 0 gives the floor: off is EN low
        self._write_analog(light)
        pulse = max(self._plan.pulse(light), self._least_pulse)
        if pulse != self.pulse:
            self._pwm.write(pulse)
            self.pulse = pulse

    def _write_analog(self, light: int) -> None:
        if self._analog:
            self._analog.analog(self._plan.analog_mv(light) * 65535 // self._scale_mv)
