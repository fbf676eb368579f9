"""Judging one rule: with the marked values, and then at the worst corner of the tolerances."""

import math
from collections.abc import Callable

from .. import units
from .circuit import Circuit
from .report import ERROR, WARNING, Finding, Report
from .rule import Rule

Corner = dict[str, float]  # the factor by which each part is off
MOST_NAMED = 3  # of the keys that set a limit; a longer list says nothing


def limits(design: Circuit, rule: Rule) -> tuple[float | None, float | None]:
    low, high = (getattr(design, x) if isinstance(x, str) else x for x in (rule.low, rule.high))
    return low, high


def holds(design: Circuit, rule: Rule) -> bool:
    return broken_side(design, rule) is None


def broken_side(design: Circuit, rule: Rule) -> str | None:
    """The limit that is broken: "low", "high" or none."""
    value, (low, high) = getattr(design, rule.of), limits(design, rule)
    for limit, sign in ((low, 1), (high, -1)):
        if limit is not None:
            on_it = math.isclose(value, limit, rel_tol=1e-6)
            if rule.strict if on_it else (value - limit) * sign < 0:
                return "low" if sign > 0 else "high"
    return None


def worst_corner(design: Circuit, names: list[str], margin: Callable[[Circuit], float]) -> Corner:
    """Each part at the end of its tolerance that lessens `margin`.

    Every formula moves one way with each part, so the parts can be tried one at a time.
    """
    marked, corner = margin(design), {}
    for name in names:
        if tolerance := design.tolerance(name):
            moved = margin(design.corner({name: 1 + tolerance}))
            if not math.isclose(moved, marked):
                corner[name] = 1 + tolerance if moved < marked else 1 - tolerance
    return corner


def breaking_corner(design: Circuit, rule: Rule) -> Corner | None:
    if not rule.has_corners:
        return None
    names = design.reads(rule.of, rule.low, rule.high)
    for limit, sign in ((rule.low, 1), (rule.high, -1)):
        if limit is None:
            continue

        def margin(at: Circuit, limit: float | str = limit, sign: int = sign) -> float:
            bound = getattr(at, limit) if isinstance(limit, str) else limit
            return float(sign * (getattr(at, rule.of) - bound))

        corner = worst_corner(design, names, margin)
        if not holds(design.corner(corner), rule):
            return corner
    return None


def judge(design: Circuit, rule: Rule, report: Report) -> Finding | None:
    """Add the verdict to the report. Raises `MissingError` where the file lacks a value."""
    corner: Corner | None = {}
    if holds(design, rule):
        report.passed.append(rule.name)
        corner = breaking_corner(design, rule)
    if corner is None:
        return None
    key = rule.key or rule.of
    severity = WARNING if corner else rule.severity
    sentence = _demand(design.corner(corner), rule, severity, key != rule.of or key in corner)
    sentence += _off_by(corner) if corner else _set_by(design, rule, key)
    finding = Finding(
        severity,
        rule.corner_name if corner else rule.name,
        design.path(key),
        units.show(design.values[key], design.unit(key), 4),
        f"{sentence}, {rule.why}" if rule.why else sentence,
        design.cite(rule.section),
        "",
    )
    report.findings.append(finding)
    return finding


def _demand(design: Circuit, rule: Rule, severity: str, with_value: bool) -> str:
    unit = design.unit(rule.of)
    digits = 3 if unit in (units.PERCENT, units.CELSIUS, "V/us") else 4  # these get one more
    low, high = (None if x is None else units.show(x, unit, digits) for x in limits(design, rule))
    above, below = ("above", "below") if rule.strict else ("at least", "at most")
    limit = f"{above} {low}" if low else f"{below} {high}"
    if low and high:
        limit = f"between {low} and {high}" if rule.strict else f"{low} to {high}"
    value = f"is {units.show(getattr(design, rule.of), unit, digits)} and " if with_value else ""
    return f"{value}{'must' if severity == ERROR else 'should'} be {low if low == high else limit}"


def _set_by(design: Circuit, rule: Rule, key: str) -> str:
    """Names the other keys of the file that set the limit."""
    names = [
        name
        for name in design.reads(rule.low, rule.high)
        if name != key and design.values.get(name) not in (None, False, design.defaults.get(name))
    ]
    return f" (set by {listed(names)})" if 0 < len(names) <= MOST_NAMED else ""


def _off_by(corner: Corner) -> str:
    parts = [
        f"{name} {abs(factor - 1) * 100:.2g} % {'high' if factor > 1 else 'low'}"
        for name, factor in corner.items()
    ]
    return f" (with {listed(parts)})"


def listed(words: list[str], joint: str = "and") -> str:
    return f" {joint} ".join(filter(None, (", ".join(words[:-1]), words[-1])))
