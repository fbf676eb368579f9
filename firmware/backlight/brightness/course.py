"""A long fade, which keeps its time while ceilings come and go over it."""

from .levels import FLOOR, FULL

_GRAIN_MS = 64  # of a course past _FINE_MS, so that its products stay within 30 bits
_FINE_MS = 100_000


class Course:
    """The straight line that was asked for. The dimmer follows it, capped, in straight legs."""

    def __init__(self, start: int, end: int, fade_ms: int) -> None:
        self.left_ms = fade_ms
        self._start, self._end = start, end
        self._grain_ms = _GRAIN_MS if fade_ms > _FINE_MS else 1
        self._grains = fade_ms // self._grain_ms
        self._turn_ms = 0  # what will be left at the end of this leg

    def level(self, ahead_ms: int = 0) -> int:
        """Where it is, whatever the ceilings. Only its very end can be off."""
        left_ms = self.left_ms - ahead_ms
        if left_ms <= 0:
            return self._end
        rest = (self._start - self._end) * (left_ms // self._grain_ms) // self._grains
        return max(FLOOR, self._end + rest)

    def leg(self, ceiling: int, settle_ms: int) -> "tuple[int, int]":
        """The next point on the line, and the ms to it.

        A light that is off its course gets `settle_ms` to rejoin it. Otherwise the leg runs to
        where the line crosses the ceiling, or to the end.
        """
        leg_ms, end = settle_ms or self.left_ms, self._end
        if not settle_ms and (self.level() - ceiling) * (end - ceiling) < 0:
            beyond_ms = (ceiling - end) * self._grains // (self._start - end) * self._grain_ms
            leg_ms = max(leg_ms - beyond_ms, _GRAIN_MS)
        self._turn_ms = self.left_ms - leg_ms
        return self.level(leg_ms), leg_ms

    def step(self, elapsed_ms: int) -> bool:
        """Return whether the next leg is due."""
        self.left_ms = max(0, self.left_ms - elapsed_ms)
        return self._turn_ms > 0 and self.left_ms <= self._turn_ms

    def bend(self, before: int, after: int, end: int) -> None:
        """Go on to a new end, as the automatic level has gone from `before` to `after`.

        Into the dark, what a correction had added to the start shrinks by the square of that fall.
        """
        start, added = self._start, self._start - before
        if added > 0 and after < before:
            added = added * after // before * after // before
        self._start = min(max(after + added, min(start, end)), FULL)
        self._end = end
