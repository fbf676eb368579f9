"""The timer that fades run on."""

import time

from machine import Timer

if False:
    from collections.abc import Callable

_SLACK_US = 500  # for a callback to be late in, and to do its work


class Ticker:
    """Tells its callback how many ticks have passed by the clock, however late its timer is.

    On rp2 that is a hard interrupt, which runs only in a fade, and takes an alarm from a pool.
    """

    def __init__(self, timer: Timer, tick_ms: int, callback: "Callable[[int], None]") -> None:
        self._timer = timer
        self._tick_us = tick_ms * 1000
        self._callback = callback
        self._counted_to = 0
        self.running = False

    def start(self, gap_us: int) -> None:
        """Calls come about a tick apart, and so that one falls just after each `gap_us`."""
        tick_us, span_us = self._tick_us, gap_us + _SLACK_US
        # Half a tick early, so that jitter moves no call into its neighbour's tick.
        self._counted_to = time.ticks_add(time.ticks_us(), -tick_us // 2)
        self.running = True
        self._attach(span_us // (span_us // tick_us) if span_us > tick_us else tick_us)

    def stop(self) -> None:
        if self.running:
            self.running = False
            self._detach()

    def _attach(self, period_us: int) -> None:
        self._timer.init(  # type: ignore[call-overload]
            mode=Timer.PERIODIC,
            period=period_us,
            tick_hz=1_000_000,
            callback=self._on_timer,
            hard=True,
        )

    def _detach(self) -> None:
        self._timer.deinit()

    def _on_timer(self, _timer: object) -> None:
        ticks = time.ticks_diff(time.ticks_us(), self._counted_to) // self._tick_us
        if ticks > 0 and self.running:  # calls can pile up behind a late one, and outlast `stop`
            self._counted_to = time.ticks_add(self._counted_to, ticks * self._tick_us)
            self._callback(ticks)
