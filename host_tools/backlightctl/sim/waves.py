"""A pin's signal as a description, so that a 300 kHz clock costs no more than a level."""

from collections.abc import Callable
from typing import NamedTuple

from .clock import Alarm, Clock


class Wave(NamedTuple):
    """From the moment it is set: high for `high` ns of every `period`. A level has no period."""

    period: float
    high: float

    @classmethod
    def of(cls, period: float, high: float) -> "Wave":
        return LOW if high <= 0 else HIGH if high >= period else cls(period, high)

    @property
    def duty(self) -> float:
        return self.high / self.period if self.period else self.high

    @property
    def hz(self) -> float:
        return 1e9 / self.period if self.period else 0

    def inverted(self) -> "Wave":
        """Its phase moves, which nothing that judges widths can tell."""
        return Wave(self.period, (self.period or 1) - self.high)


LOW, HIGH = Wave(0, 0), Wave(0, 1)


class Generator:
    """A hardware PWM channel: a change waits for the end of the cycle, and a stop freezes it."""

    def __init__(self, clock: Clock, emit: Callable[[Wave], None]) -> None:
        self._clock = clock
        self._emit = emit
        self.running = False
        self.wave = LOW
        self.latches_at: float | None = None  # while a change waits
        self._period = self._high = self._origin = 0.0
        self._next = (0.0, 0.0)
        self._alarms: list[Alarm] = []

    def start(self, period: float, high: float, phase: float = 0) -> None:
        self._cancel()
        self.running = True
        self._period, self._high = self._next = period, high
        self._origin = self._clock.now - phase
        if not phase:
            self._latch()
            return
        self._show(HIGH if phase < high else LOW)
        if phase < high < period:
            self._alarms.append(self._clock.after(high - phase, lambda: self._show(LOW)))
        self._alarms.append(self._clock.after(period - phase, self._latch))

    def change(self, period: float, high: float) -> None:
        self._next = period, high
        if not self._alarms:
            self.latches_at = self._clock.now + (self._period - self.phase())
            self._alarms.append(self._clock.at(self.latches_at, self._latch))

    def phase(self) -> float:
        return (self._clock.now - self._origin) % self._period

    def freeze(self) -> None:
        if self.running:
            self._cancel()
            self.running = False
            self._show(HIGH if self.phase() < self._high else LOW)

    def _cancel(self) -> None:
        self.latches_at = None
        while self._alarms:
            self._alarms.pop().cancel()

    def _latch(self) -> None:
        self._alarms, self.latches_at = [], None
        self._period, self._high = self._next
        self._origin = self._clock.now
        self._show(Wave.of(self._period, self._high))

    def _show(self, wave: Wave) -> None:
        self.wave = wave
        self._emit(wave)
