"""The car's supply: a steady voltage, or the dip and plateau of an engine's start."""

from collections.abc import Callable

from .clock import MS, Alarm, Clock

MOST_V = 36


def require(name: str, value: float, most: float, unit: str) -> None:
    if not (isinstance(value, int | float) and 0 <= value <= most):
        raise ValueError(f"{name} is {value!r}: it must be 0 to {most:g} {unit}")


class Supply:
    """Tells `apply` of each step. What is asked for last cancels what was under way."""

    def __init__(self, clock: Clock, usual_v: float, apply: Callable[[float], None]) -> None:
        self._clock = clock
        self._usual_v = usual_v
        self._apply = apply
        self._steps: list[Alarm] = []

    def hold(self, volts: float) -> None:
        require("the supply", volts, MOST_V, "V")
        while self._steps:
            self._steps.pop().cancel()
        self._apply(volts)

    def crank(self, dip_v: float, dip_ms: float, plateau_v: float, plateau_s: float) -> float:
        """After ISO 7637-2 pulse 4, with square edges. Returns its length in ms."""
        require("dip_v", dip_v, MOST_V, "V")
        require("dip_ms", dip_ms, 86_400_000, "ms")
        require("plateau_v", plateau_v, MOST_V, "V")
        require("plateau_s", plateau_s, 86_400, "s")
        self.hold(dip_v)
        length_ms = dip_ms + plateau_s * 1000
        self._steps = [
            self._clock.after(dip_ms * MS, lambda: self._apply(plateau_v)),
            self._clock.after(length_ms * MS, lambda: self._apply(self._usual_v)),
        ]
        return length_ms
