"""One value of the file, from what was written to what it means.

Each function raises ValueError with the rest of a sentence that begins with the key and value.
"""

import os
import re
from pathlib import Path
from typing import Any

from .. import units
from ..board.values import word
from ..errors import did_you_mean
from .feed import Names, Ranges


def text(value: Any) -> str:
    if not isinstance(value, str) or not value.strip() or "\0" in value:
        raise ValueError("must be text in quotes")
    return value.strip()


def path(value: Any, home: Path) -> Path:
    return home / os.path.expanduser(text(value))


def channel(value: Any) -> str | int:
    return value if type(value) is int else text(value)


def table(value: Any) -> dict[str, Any]:
    if not isinstance(value, dict):
        raise ValueError("must be a table, like { fd = true }")
    return value


def whole(value: Any) -> int:
    number = _number(value, {}, units.HERTZ)  # for a bit rate such as "500k"
    if number <= 0 or number % 1:
        raise ValueError("must be a whole number above zero")
    return int(number)


def ranges(value: Any, names: Names) -> Ranges:
    """A value, a range as two numbers, or a list of values and ranges."""
    items = value if isinstance(value, list) and not _is_range(value, names) else [value]
    found = []
    for item in items:
        if _is_name(item, names):
            found += [(number, number) for number in names[word(item)]]
        else:
            low, high = item if isinstance(item, list) and len(item) == 2 else (item, item)
            found.append((_number(low, names), _number(high, names)))
    if not found or any(low > high for low, high in found):
        raise ValueError(
            "must be a value, a range from low to high like [1, 12], or a list of them"
        )
    return found


def points(value: Any, names: Names, most: float) -> list[tuple[float, float]]:
    pairs = isinstance(value, list) and all(isinstance(p, list) and len(p) == 2 for p in value)
    if not pairs or len(value) < 2:
        raise ValueError("must be two or more pairs, like [[30, 1], [255, 100]]")
    unit = units.PERCENT if most == 100 else units.LUX
    found = sorted((_number(x, names), _number(y, {}, unit)) for x, y in value)
    if len({x for x, _ in found}) < len(found):
        raise ValueError("has two points in one place: keep one")
    if not all(0 <= y <= most for _, y in found):
        raise ValueError(f"must give 0 to {most}: the second of each pair is what the board gets")
    return found


def _is_range(items: list[Any], names: Names) -> bool:
    return len(items) == 2 and not any(isinstance(x, list) or _is_name(x, names) for x in items)


def _is_name(value: Any, names: Names) -> bool:
    return isinstance(value, str) and word(value) in names


def _number(value: Any, names: Names, unit: str = units.PLAIN) -> float:
    if _is_name(value, names):
        return names[word(value)][0]
    if isinstance(value, str) and re.fullmatch(r"0x[\da-f]{1,16}", word(value)):
        return int(word(value), 16)
    try:
        return units.parse(value, unit)
    except ValueError as error:
        if not (names and isinstance(value, str)):
            raise ValueError(f"must be made of numbers, and {value!r:.40} is not one") from error
        advice = did_you_mean(value, names) or f"; it has {', '.join(list(names)[:20])}"
        raise ValueError(f"names {value!r:.40}, which this signal lacks{advice}") from error
