"""The levels that a driver has chosen in auto, each for the light that it was chosen in."""

from ..tables import look_up
from .levels import FULL, text

if False:
    from collections.abc import Sequence
    from typing import Any

# Lux as the eye has it: 100 * log10(1 + lux / 3).
_SCALE = (
    (0, 0),
    (3, 30),
    (10, 64),
    (30, 104),
    (100, 154),
    (300, 200),
    (1000, 252),
    (3000, 300),
    (10_000, 352),
    (30_000, 400),
    (100_000, 452),
)
_SAME = 50  # three times the light or less; so there are at most nine corrections
_REACH = 136  # about twenty times: a correction at 300 lx leaves 10 lx alone


class Corrections:
    """They bend the table of levels, which stays monotonic and passes through each of them.

    `saved` is what `saved()` gave. Only the first `level` after an `add` allocates.
    """

    def __init__(self, saved: "dict[str, Any]") -> None:
        self.points = [list(point) for point in saved.get("corrections", ())]  # the newest is last
        self.blind: int = saved.get("blind", 0)  # the level chosen while there is no reading
        # An older firmware saved one offset for every light. It holds until the first correction.
        self._offset: int = saved.get("offset", 0)
        self._offset_level: int = saved.get("offset_level", saved.get("level", 0))
        self._heeded: list[list[int]] | None = None

    def saved(self) -> "dict[str, Any]":
        return {
            "corrections": self.points,
            "blind": self.blind,
            "offset": self._offset,
            "offset_level": self._offset_level,
        }

    def add(self, lux: int, level: int) -> None:
        """It replaces those made in much the same light. With no reading, `lux` is -1."""
        points = self.points
        self._offset, self._heeded = 0, None
        if lux < 0:
            self.blind = level
        elif points and points[-1][0] == lux:
            points[-1][1] = level
        else:
            self.points = [point for point in points if _apart(point[0], lux) > _SAME]
            self.points.append([lux, level])

    def level(self, table: "Sequence[Sequence[int]]", lux: int, uncorrected: int) -> int:
        if self._offset:
            return max(min(table[0][1], self._offset_level), min(uncorrected + self._offset, FULL))
        if lux < 0:
            return self.blind or uncorrected
        darker = brighter = None
        for point in self._in_force():
            if point[0] <= lux:
                darker = point
            elif not brighter:
                brighter = point
        # The curve slopes up to a raised point and away from a lowered one. On their other sides
        # it stays level until the table catches up, since more light must never give less.
        level, least, most = uncorrected, 0, FULL
        if darker:
            level += min(0, _pull(table, darker, brighter, lux))
            least = darker[1]
        if brighter:
            level += max(0, _pull(table, brighter, darker, lux))
            most = brighter[1]
        return max(least, min(level, most))

    def report(self) -> bytes:
        """The items of `corrections` in `status`."""
        if self._offset:
            sign = b"-" if self._offset < 0 else b""
            return b'{"lux": null, "offset": %s%s}' % (sign, text(abs(self._offset)))
        items = [b'{"lux": %d, "level": %s}' % (lux, text(at)) for lux, at in self._in_force()]
        if self.blind:
            items.append(b'{"lux": null, "level": %s}' % text(self.blind))
        return b", ".join(items)

    def _in_force(self) -> "list[list[int]]":
        """By lux. One that a newer one contradicts is set aside, but only for as long as it does.

        So a key that is held down too far by day does not cost the night its correction.
        """
        if self._heeded is None:
            heeded: list[list[int]] = []
            for point in reversed(self.points):
                for newer in heeded:
                    if point[1] > newer[1] if point[0] < newer[0] else point[1] < newer[1]:
                        break
                else:
                    heeded.append(point)
            self._heeded = sorted(heeded)
        return self._heeded


def _apart(lux: int, other: int) -> int:
    return abs(look_up(_SCALE, lux) - look_up(_SCALE, other))


def _pull(
    table: "Sequence[Sequence[int]]", point: "list[int]", neighbour: "list[int] | None", lux: int
) -> int:
    """What is left at `lux` of a correction, which dies away before the next one."""
    reach = min(_REACH, _apart(point[0], neighbour[0])) if neighbour else _REACH
    return (point[1] - look_up(table, point[0])) * max(0, reach - _apart(point[0], lux)) // reach
