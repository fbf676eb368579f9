"""Changes that would mend one rule, the likeliest first."""

import json
import math
from collections.abc import Iterable, Iterator
from itertools import islice

from .. import units
from . import keys, verdicts
from .circuit import Circuit
from .rule import Rule

_E24 = "10 11 12 13 15 16 18 20 22 24 27 30 33 36 39 43 47 51 56 62 68 75 82 91"
_STANDARD = [float(f"{step}e{power}") for power in range(-13, 7) for step in _E24.split()]
_DECADE = 48  # standard values within a factor of ten, either way
_TRIES = 6  # from each series: one that is further off seldom suits the other rules better


def standard_values(near: float) -> list[float]:
    """The E24 series, nearest first."""
    return sorted(_STANDARD, key=lambda value: abs(math.log(value / (near or 1e-3))))


def precise_values(near: float, each_way: int = 12) -> list[float]:
    """Values of the E96 series, which 1 % resistors come in, in rising order."""
    step = round(96 * math.log10(near))
    return [float(f"{10 ** (n / 96):.3g}") for n in range(step - each_way, step + each_way + 1)]


def remedies(design: Circuit, rule: Rule) -> Iterator[dict[str, str]]:
    """Each as keys with their values, written as for the user."""
    for change in rule.remedies:
        yield {name: json.dumps(value) for name, value in change.items()}
    yield from _topologies(design, rule)
    own = rule.key or rule.of
    read = [name for name in design.reads(rule.of, rule.low, rule.high) if name != own]
    for name in (own, *read):
        key = design.key(name)
        if not key or (key.exact and name != own):
            continue
        # The rule's own key may be far off, but the others are taken as roughly meant.
        for values in islice(_candidates(design, name, key), None if name == own else 1):
            for value in islice(_mending(design, rule, name, values), _TRIES):
                yield {name: units.show(value, design.unit(name))}


def _topologies(design: Circuit, rule: Rule) -> Iterator[dict[str, str]]:
    """Those to which the rule does not apply."""
    for topology in design.chip.TOPOLOGIES:
        if not rule.when(design.at(topology=topology)):
            yield {"topology": json.dumps(topology)}


def _mending(design: Circuit, rule: Rule, name: str, values: list[float]) -> Iterator[float]:
    """Those that hold at every corner, and then the nearest that holds only as marked."""
    # A figure moves one way with each value, so none helps if both ends break the same limit.
    sides = {verdicts.broken_side(design.at(**{name: end(values)}), rule) for end in (min, max)}
    if sides in ({"low"}, {"high"}):
        return
    barely = []
    for value in values:
        changed = design.at(**{name: value})
        if rule.when(changed) and verdicts.holds(changed, rule):
            if verdicts.breaking_corner(changed, rule) is None:
                yield value
            else:
                barely.append(value)
    yield from barely[:1]


def _candidates(design: Circuit, name: str, key: keys.Key) -> Iterator[list[float]]:
    """Series of values for a key, each with the nearest first."""
    now = design.values[name]
    if isinstance(now, bool) or not isinstance(now, int | float):
        return

    def nearest(values: Iterable[float]) -> list[float]:
        return sorted(values, key=lambda value: abs(value - now))

    if key.kind == keys.WHOLE:
        yield nearest(design.chip.STRINGS if name == "strings" else key.choices or range(1, 41))
    elif key.kind == units.CELSIUS:
        yield nearest(range(-40, 151, 5))
    elif key.kind == units.VOLT and key.zero:  # a tolerance or a threshold, not a supply
        yield nearest(steps / 20 for steps in range(2, 31))
    elif key.kind == units.VOLT:
        yield nearest(halves / 2 for halves in range(1, 101))
    else:
        if key.zero and key.kind == units.FARAD:  # no capacitor, before a tiny one
            yield [0]
        standard = standard_values(now)
        yield standard[:_DECADE]
        yield [now * 1e3, now / 1e3]  # a wrong prefix
        yield standard[_DECADE : 3 * _DECADE]
    if key.kind == units.OHM and now:  # E96, as a divider's window can lie between two of E24
        yield nearest(precise_values(now))
