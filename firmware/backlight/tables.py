"""Look-up in a table of (x, y) points, sorted by x."""

if False:
    from collections.abc import Sequence
    from typing import TypeVar

    Number = TypeVar("Number", int, float)


def look_up(points: "Sequence[Sequence[Number]]", x: "Number", whole: bool = True) -> "Number":
    """Straight lines between the points, level beyond them. With `whole`, integers alone."""
    before = points[0]
    if x <= before[0]:
        return before[1]
    for point in points:
        if x <= point[0]:
            rise = (point[1] - before[1]) * (x - before[0])
            run = point[0] - before[0]
            return before[1] + (rise // run if whole else rise / run)  # type: ignore[return-value]
        before = point
    return before[1]
