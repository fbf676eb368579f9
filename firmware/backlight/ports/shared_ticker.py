"""The ESP32's timer, which is started once per boot.

On MicroPython 1.26 to 1.28, about the 255th `Timer.init` resets the timer group, and with it the
watchdog and the classic chip's clock (MicroPython issue 19162).
"""

from machine import Timer

from .ticker import Ticker

_attached: "list[Ticker]" = []


def _tick_attached(timer: object) -> None:
    for ticker in _attached:
        ticker._on_timer(timer)


class SharedTicker(Ticker):
    """The first fade of a boot starts the timer for all, and its period stays."""

    _started = False

    def _attach(self, period_us: int) -> None:
        _attached.append(self)
        if not SharedTicker._started:
            SharedTicker._started = True
            self._timer.init(  # type: ignore[call-overload]
                mode=Timer.PERIODIC, period=period_us, tick_hz=1_000_000, callback=_tick_attached
            )

    def _detach(self) -> None:
        _attached.remove(self)
