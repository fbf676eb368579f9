"""Brightness curves: from a level to an amount of light."""

from array import array

from ..errors import Refused
from . import levels

if False:
    from collections.abc import Callable
    from typing import Any

NAMES = ("cie1931", "gamma", "log", "linear", "table")


def _cie1931(x: float) -> float:
    if x <= 0.08:
        return x / 9.033
    root = (x + 0.16) / 1.16
    return root * root * root


def _shape(config: "dict[str, Any]", ratio: float) -> "Callable[[float], float]":
    """The curve as a function from 0..1 to 0..1, where 0 is the floor and 1 is `ratio` floors."""
    name = config["curve"]
    if name == "cie1931":
        return _cie1931
    if name == "gamma":
        return lambda x: x ** config["gamma"]
    if name == "log":
        return lambda x: (ratio**x - 1) / (ratio - 1)
    if name == "linear":
        return lambda x: x
    if not config["table"]:
        raise Refused("conflict", "curve table needs its points: set table first", "table")
    from ..tables import look_up

    points = [(0.0, 100 / ratio)] + [point for point in config["table"] if point[0]]
    return lambda x: max(0, look_up(points, x * 100, False) * ratio / 100 - 1) / (ratio - 1)


class Curve:
    """One knot per whole level, joined by straight lines, so that a look-up needs no floats."""

    def __init__(self, config: "dict[str, Any]", floor: int, full: int) -> None:
        least = levels.from_number(config["min_level"])
        most = levels.from_number(config["max_level"])
        if least >= most:
            raise Refused("conflict", "min_level must be below max_level", "min_level")
        first = least / levels.FULL if least > levels.FLOOR else 0.0
        step = (most / levels.FULL - first) / 100
        shape, span = _shape(config, full / floor), full - floor
        self._knots = knots = array("i", bytes(4 * 101))
        light = floor
        for index in range(101):
            knot = floor + int(span * shape(first + step * index))
            if knot > light:  # rounding must neither dent the curve nor overshoot it,
                light = knot if knot < full else full
            knots[index] = light
        if light >= full - 1 - (full >> 16):  # nor cost it the steady-high top
            knots[100] = full

    def light(self, level: int) -> int:
        """Between `floor` and `full`; never less for a higher level."""
        knots = self._knots
        if level <= levels.FLOOR:
            return knots[0]
        index, part = level // 100, level % 100
        light = knots[index]
        return light + (knots[index + 1] - light) * part // 100 if part else light
