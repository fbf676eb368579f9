"""One table of the file: a source of numbers, what they mean, and the latest that counted."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Protocol

from backlight.controller import MOST_LUX
from backlight.tables import look_up

SWITCHES = ("lamps", "ignition")
MOST = {"level": 100, "wheel": 100, "lux": MOST_LUX}  # of the tables that give an amount
TABLES = (*MOST, *SWITCHES)
DIMMEST = 0.01

Names = dict[str, list[float]]  # of values, in lower case; several may share one
Ranges = Sequence[tuple[float, float]]


class Source(Protocol):
    name: str
    names: Names
    slack: float  # how far its scaling may leave a value from the round number that it stands for
    on_bus: bool

    def sound(self, number: float) -> bool:
        """Whether this is a reading, as far as the source itself can tell."""

    def full_scale(self) -> float:
        """The number that stands for 100 %."""

    def lux(self, number: float) -> float: ...


@dataclass
class Feed:
    """One thread gives it numbers and another reads `value`, so a burst leaves no backlog."""

    table: str
    source: Source
    valid: Ranges = ()
    on: Ranges = ()
    points: Sequence[tuple[float, float]] = ()

    value: float | None = None  # an amount, or 1 for on and 0 for off
    read_at: float = 0
    trouble: str = ""  # why the last number, or try at one, did not count

    def take(self, number: float, now: float) -> bool:
        """Return whether `value` has changed."""
        value = self._meaning(number) if self._counts(number) else None
        if value is None:
            self.trouble = f"{self.source.name} reads {number:g}, which is ignored"
            return False
        changed = value != self.value
        self.read_at, self.trouble, self.value = now, "", value
        return changed

    def _counts(self, number: float) -> bool:
        if self.valid:
            return self._within(number, self.valid)
        if self.points and not self._within(number, [(self.points[0][0], self.points[-1][0])]):
            return False
        return self.source.sound(number)

    def _within(self, number: float, ranges: Ranges) -> bool:
        slack = self.source.slack
        return any(low - slack <= number <= high + slack for low, high in ranges)

    def _meaning(self, number: float) -> float | None:
        if self.table in SWITCHES:
            return self._within(number, self.on)
        if self.points:
            amount = look_up(self.points, number, whole=False)
        elif self.table == "lux":
            amount = self.source.lux(number)
        else:
            amount = 100 * number / self.source.full_scale()
        amount = round(amount, 2)
        if not 0 <= amount <= MOST[self.table]:
            return None
        if self.table == "level" and not amount:
            # A slider may rest at its end, but a car's dimmer also reads 0 as the car shuts down.
            return None if self.source.on_bus else DIMMEST
        return amount
