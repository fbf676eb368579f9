"""The settings: their defaults and their limits."""

from ..brightness import curves
from ..errors import Refused

if False:
    from typing import Any

WHOLE, NUMBER, HERTZ, SECONDS, SWITCH, WORD, POINTS = range(7)
MOST_POINTS = 32

# name: (kind, default, least, most, words). A chip narrows the limits of its own settings.
SETTINGS: "dict[str, tuple[int, Any, float, float, tuple[str, ...]]]" = {
    "strings": (WHOLE, None, 1, 6, ()),
    "short_detection": (SWITCH, True, 0, 0, ()),
    "phase_delay": (SWITCH, False, 0, 0, ()),
    "latch_faults": (SWITCH, False, 0, 0, ()),
    "sync": (HERTZ, "internal", 1, 100_000_000, ("internal", "spread")),
    "frequency": (HERTZ, 200, 1, 100_000_000, ()),
    "curve": (WORD, "cie1931", 0, 0, curves.NAMES),
    "gamma": (NUMBER, 2.2, 0.5, 5, ()),
    "table": (POINTS, (), 0, 0, ()),
    "min_level": (NUMBER, 0.01, 0, 100, ()),
    "max_level": (NUMBER, 100, 1, 100, ()),
    "tries": (WHOLE, 3, 0, 10, ()),
    "backoff": (SECONDS, 1, 0.1, 60, ()),
    "retry_interval": (SECONDS, 600, 600, 86400, ()),
    "on_exhausted": (WORD, "degraded", 0, 0, ("degraded", "off")),
    "start": (WORD, "last", 0, 0, ("last", "fixed", "off")),
    "start_level": (NUMBER, 30, 0.01, 100, ()),
    "host_timeout": (SECONDS, 0, 0, 86400, ()),
    "host_timeout_level": (NUMBER, 30, 0, 100, ()),
    "lux_timeout": (SECONDS, 10, 2, 3600, ()),
    "night_level": (NUMBER, 30, 0.01, 100, ()),
    "daylight_override": (SWITCH, True, 0, 0, ()),
}
CHIP_SETTINGS = ("strings", "short_detection", "phase_delay", "latch_faults", "sync")


def complete(board: "dict[str, Any]", changed: "dict[str, Any]") -> "dict[str, Any]":
    """The defaults, under a board's values, under the settings that were changed since."""
    config: dict[str, Any] = {"analog_scale": 3.3, "analog_settle": 0.02}
    config.update(board)
    for key, setting in SETTINGS.items():
        if key in changed:
            config[key] = changed[key]
        elif key in board:
            check(key, board[key])
        elif setting[1] is not None:
            config[key] = setting[1]
    return config


def expected(key: str) -> str:
    kind, _, least, most, words = SETTINGS[key]
    if kind == SWITCH:
        return "true or false"
    if kind == POINTS:
        return "2 to %d level:duty points with whole levels, rising to level 100" % MOST_POINTS
    if kind == HERTZ:
        words += ("a frequency in Hz or kHz",)
    elif kind == SECONDS:
        words = ("%gs to %gs, with its unit" % (least, most),)
    elif kind != WORD:
        words = (("a whole number, %g to %g" if kind == WHOLE else "%g to %g") % (least, most),)
    return " or ".join(words)


def check(key: str, value: "Any") -> None:
    kind, _, least, most, words = SETTINGS[key]
    if kind == SWITCH:
        good = isinstance(value, bool)
    elif kind == POINTS:
        good = _rising(value)
    elif isinstance(value, str):
        good = value in words
    else:
        number = isinstance(value, int if kind in (WHOLE, HERTZ) else (int, float))
        good = kind != WORD and number and least * 0.9999 <= value <= most
    if not good:
        raise Refused("range", "%s must be %s" % (key, expected(key)), key)


def _rising(points: "Any") -> bool:
    level, duty = -1, 0
    for point in points:
        if len(point) != 2 or point[0] % 1 or point[0] <= level or not duty <= point[1] <= 100:
            return False
        level, duty = point
    return 2 <= len(points) <= MOST_POINTS and level == 100 and duty > 0
