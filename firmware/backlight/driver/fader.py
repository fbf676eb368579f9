"""Moves a level towards its goal, by the clock and in steps too small to see."""

if False:
    from collections.abc import Callable

    from ..ports.base import Port
    from ..ports.timebase import Timebase

TICK_MS = 2
_TICK_US = TICK_MS * 1000
_UNSEEN = 100  # a change within one PWM cycle, in hundredths: 1 L* on the default curve
_ROUNDING = 12  # what a count of a 13-bit counter can add to that


class Fader:
    """It runs on a timer, so a long reply or a garbage collection does not show.

    The clock says where a fade should be, and the level follows by at most `_stride` at a time.
    `move` is given each level, and says whether the outputs were ready for it.

    On rp2 that timer is a hard interrupt: `_tick` and all it calls must not allocate. The loop
    keeps it out by clearing `moving` first and setting it last.
    """

    def __init__(self, port: "Port", move: "Callable[[int], bool]") -> None:
        self.moving = False
        self._move = move
        self._level = self._goal = self._span = self._left = self._shift = 0
        self._ticks = self._stride = 1
        self._cycle_us = _TICK_US
        self._gap_us = 0
        self._sat_out = False
        self._ticker = port.ticker(TICK_MS, self._tick)

    def begin(self, level: int, goal: int, fade_ms: int) -> None:
        """With `level` at `goal`, it only offers that to `move` until it is taken."""
        self.moving = False
        self._level, self._goal, self._span = level, goal, level - goal
        self._left = ticks = fade_ms // TICK_MS
        self._shift = 5 if ticks > 100_000 else 0  # keeps the product in _tick within 30 bits
        self._ticks = ticks >> self._shift or 1
        self._choose_stride()
        self.moving = True

    def suit(self, timebase: "Timebase", gap_us: int) -> None:
        """Take on the PWM's cycle, and the gap that its port needs between writes."""
        self._cycle_us = max(timebase.ns(timebase.period) // 1000, _TICK_US)
        self._gap_us = gap_us
        self._choose_stride()

    def step(self) -> int:
        """Run the timer only while it has work; return the ms of fade still to come."""
        if self.moving:
            if not self._ticker.running:
                self._ticker.start(self._gap_us)
            return (self._left or 1) * TICK_MS
        if self._ticker.running:
            self._ticker.stop()
        return 0

    def pause(self) -> None:
        """Until the next `step`."""
        self._ticker.stop()

    def _choose_stride(self) -> None:
        """A fade that is slow enough to show no steps never does, and ends late if it has to.

        A quicker one has to keep its time, and may go at twice its pace for that.
        """
        span, ticks, cycle_us = abs(self._span), self._ticks << self._shift, self._cycle_us
        sweep = span * cycle_us // _TICK_US  # over `ticks`, this is the change in one cycle
        if self._gap_us:  # one move in a cycle
            pace, catch_up = -(-sweep // ticks), _UNSEEN - _ROUNDING
        else:  # one with each tick, and jitter can bring one more into a cycle
            pace, catch_up = -(-span // ticks), _UNSEEN // ((cycle_us - 1) // _TICK_US + 2)
        self._stride = 2 * pace if sweep > _UNSEEN * ticks else max(pace, catch_up)

    def _tick(self, ticks: int) -> None:
        if not self.moving:
            return
        left = self._left - ticks
        self._left = left = left if left > 0 else 0  # a call of max or min costs more
        if not self._gap_us:
            # A late call has the next on its heels, so it leaves the move to that one.
            self._sat_out = ticks > 1 and not self._sat_out
            if self._sat_out:
                return
        level = self._goal + self._span * (left >> self._shift) // self._ticks
        last, stride = self._level, self._stride
        if level > last + stride:
            level = last + stride
        elif level < last - stride:
            level = last - stride
        if self._move(level):
            self._level = level
            self.moving = left > 0 or level != self._goal
