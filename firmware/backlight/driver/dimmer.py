"""Fades, and the last stage of the way from a level to the pins."""

if False:
    from ..config.plan import Plan
    from ..ports.base import Output, Port

TICK_MS = 2
LONGEST_FADE_MS = 3_600_000
_TICK_US = TICK_MS * 1000
_UNSEEN = 100  # a change within one PWM cycle, in hundredths: 1 L* on the default curve
_ROUNDING = 12  # what a count of a 13-bit counter can add to that


class Dimmer:
    """Fades advance on a timer, so a long reply or a garbage collection does not show.

    The clock says where a fade should be, and the level follows by at most `_stride` at a time.
    A change that the outputs are not ready for is left to the timer too.

    On rp2 that timer is a hard interrupt: `_tick` and all it calls must not allocate. The loop
    keeps it out by clearing `_moving` first and setting it last. A fade waits while dark.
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
        self._moving = self._paced = self._sat_out = False
        self._left = self._span = self._shift = self._stride = 0
        self._ticks = 1
        self._ticker = port.ticker(TICK_MS, self._tick)

    def go(self, goal: int, fade_ms: int) -> None:
        """Head for `goal` from where the light is."""
        self._moving = False
        self._left = 0
        self.goal = goal
        ticks = fade_ms // TICK_MS
        # Fading down from a level that nobody saw would be a flash.
        if ticks and (goal > self.level or (self.lit and goal < self.level)):
            self._shift = 5 if ticks > 100_000 else 0  # keeps the product in _tick within 30 bits
            self._span = self.level - goal
            self._ticks = ticks >> self._shift
            self._left = ticks
            self._choose_stride()
            self._moving = True
        else:
            self.level = goal
            self._refresh()

    def step(self) -> int:
        """Run the timer only while it has work; return the ms of fade still to come."""
        if self._moving and self.lit:
            if not self._ticker.running:
                self._ticker.start(self._pwm.gap_us)
            return (self._left or 1) * TICK_MS
        if self._ticker.running:
            self._ticker.stop()
        return 0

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
        self._paced = bool(self._pwm.gap_us)
        if self._moving:
            self._choose_stride()  # the frequency may be a new one
        self.lit = True

    def release(self) -> None:
        """Let go of the least starting duty."""
        self._least_pulse = 0
        self._refresh()

    def darken(self) -> None:
        self.lit = False
        self.pulse = 0
        self._ticker.stop()

    def _choose_stride(self) -> None:
        """A fade that is slow enough to show no steps never does, and ends late if it has to.

        A quicker one has to keep its time, and may go at twice its pace for that.
        """
        timebase = self._plan.timebase
        cycle_us = max(timebase.ns(timebase.period) // 1000, _TICK_US)
        span, ticks = abs(self._span), self._ticks << self._shift
        if self._pwm.gap_us:  # one move in a cycle
            pace, catch_up = -(-span * cycle_us // _TICK_US // ticks), _UNSEEN - _ROUNDING
        else:  # one with each tick, and jitter can bring one more into a cycle
            pace, catch_up = -(-span // ticks), _UNSEEN // ((cycle_us - 1) // _TICK_US + 2)
        quick = span * cycle_us // _TICK_US > _UNSEEN * ticks
        self._stride = 2 * pace if quick else max(pace, catch_up)

    def _ready(self) -> bool:
        return self._pwm.ready() and (not self._analog or self._analog.ready())

    def _refresh(self) -> None:
        if self.lit and not self._moving:  # else the next tick does it
            if self._paced and not self._ready():
                self._moving = True
            else:
                self._show()

    def _tick(self, ticks: int) -> None:
        if not (self._moving and self.lit):
            return
        self._left = left = max(0, self._left - ticks)
        if self._paced:
            if not self._ready():
                return
        else:
            # A late call has the next on its heels, so it leaves the move to that one.
            self._sat_out = ticks > 1 and not self._sat_out
            if self._sat_out:
                return
        due = self.goal + self._span * (left >> self._shift) // self._ticks
        level, stride = self.level, self._stride
        self.level = level = min(max(due, level - stride), level + stride)
        self._show()
        self._moving = left > 0 or level != self.goal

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
