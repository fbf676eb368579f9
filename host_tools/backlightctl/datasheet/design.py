"""How a datasheet's arithmetic and rules are written down, and how they are judged."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any, ClassVar

from backlight import chips
from backlight.config.settings import SETTINGS

from .. import units
from . import keys
from .pinout import Pinout
from .report import ERROR, Figure, Finding, Report, Skipped

_E24 = "10 11 12 13 15 16 18 20 22 24 27 30 33 36 39 43 47 51 56 62 68 75 82 91"
Limit = float | str | None  # a number, or the name of a figure


class MissingError(Exception):
    """The board file lacks the key that is this error's argument."""


def standard_values(near: float) -> list[float]:
    """The E24 series, nearest first."""
    standard = (float(f"{step}e{power}") for power in range(-13, 7) for step in _E24.split())
    return sorted(standard, key=lambda value: abs(math.log(value / (near or 1e-3))))


class Derived:
    """A figure of a design. One with a label is listed; a value of the same name replaces it."""

    def __init__(
        self, compute: Callable[[Any], float | None], label: str, unit: str, section: str
    ) -> None:
        self.compute, self.label, self.unit, self.section = compute, label, unit, section

    def __get__(self, design: "Design", _owner: type) -> Any:
        name = self.compute.__name__
        return design.values[name] if name in design.values else self.compute(design)


def derived(label: str = "", unit: str = "", section: str = "") -> Callable[[Any], Derived]:
    """The function returns None where the figure does not apply."""
    return lambda compute: Derived(compute, label, unit, section)


@dataclass(frozen=True)
class Rule:
    """`of` must lie from `low` to `high`; if it does not, `key` is the part to change."""

    name: str
    of: str
    low: Limit
    high: Limit
    section: str
    key: str = ""  # `of` itself by default
    severity: str = ERROR
    strict: bool = False  # the limits themselves fail
    when: Callable[[Any], object] = lambda _design: True


class Design:
    """A board's values by name, with a chip's figures and rules on top."""

    CHIP: ClassVar[str]
    KEYS: ClassVar[dict[str, keys.Key]]  # beyond the common ones, each as "table.name"
    PINOUT: ClassVar[Pinout]
    RULES: ClassVar[tuple[Rule, ...]]
    RATING_V: ClassVar[float]  # the most that the output may reach
    LED_PIN_V: ClassVar[tuple[float, float]]  # least and greatest in regulation, with any parts
    DEFAULTS: ClassVar[dict[str, Any]] = {}
    CHOICES: ClassVar[dict[str, tuple[Any, ...]]] = {}  # to advise for a key or pin that is refused
    SECTIONS: ClassVar[dict[str, str]] = {}  # where the datasheet treats each shared topic
    TO_MEASURE: ClassVar[dict[str, str]] = {}  # rules that no arithmetic settles, with sections
    OVERDRIVEN: ClassVar[tuple[str, str] | None] = None  # severity and limit of a direct strap

    def __init__(self, values: dict[str, Any], package: str = "") -> None:
        chip = chips.find(self.CHIP)
        self.chip: Any = chip  # the firmware's class, for its limits and formulas
        implied = {"strings": chip.STRINGS[0]} | {k: SETTINGS[k][1] for k in ("sync", "frequency")}
        if len(chip.TOPOLOGIES) == 1:
            implied["topology"] = chip.TOPOLOGIES[0]
        self.values: dict[str, Any] = implied | self.DEFAULTS | values
        self.package = package
        self._keys = keys.PATHS | self.KEYS
        self._paths = {path.partition(".")[2]: path for path in self._keys}

    def __getattr__(self, key: str) -> Any:
        if key not in self.values:
            raise MissingError(key)
        return self.values[key]

    def pinout(self) -> Pinout:
        return self.PINOUT

    def pulsed_pin(self) -> str:
        return self.PINOUT.dimming[0]

    def judge(self, report: Report) -> None:
        for name, figure in self._figures().items():
            if figure.label:
                value, needs = None, None
                try:
                    value = getattr(self, name)
                except MissingError as missing:
                    needs = self._path(str(missing))
                if value is not None or needs:
                    section = self.cite(figure.section)
                    report.derived.append(
                        Figure(name, figure.label, value, figure.unit, section, needs)
                    )
        for rule in self.RULES:
            section = self.cite(rule.section)
            try:
                if not rule.when(self):
                    continue
                if self._holds(rule):
                    report.passed.append(rule.name)
                else:
                    report.findings.append(self._finding(rule, section))
            except MissingError as missing:
                report.not_checked.append(Skipped(rule.name, self._path(str(missing)), section))
        for name, section in self.TO_MEASURE.items():
            report.not_checked.append(Skipped(name, "a measurement", self.cite(section)))

    def cite(self, topic: str) -> str:
        return f"{self.CHIP} {self.SECTIONS.get(topic, topic)}"

    def _figures(self) -> dict[str, Derived]:
        members = {name: m for cls in type(self).__mro__[::-1] for name, m in vars(cls).items()}
        return {name: member for name, member in members.items() if isinstance(member, Derived)}

    def _limits(self, rule: Rule) -> tuple[float | None, float | None]:
        low, high = (getattr(self, x) if isinstance(x, str) else x for x in (rule.low, rule.high))
        return low, high

    def _holds(self, rule: Rule) -> bool:
        value, (low, high) = getattr(self, rule.of), self._limits(rule)
        for limit, sign in ((low, 1), (high, -1)):
            if limit is not None:
                on_it = math.isclose(value, limit, rel_tol=1e-6)
                if rule.strict if on_it else (value - limit) * sign < 0:
                    return False
        return True

    def _failing(self) -> set[str]:
        failing = set()
        for rule in self.RULES:
            try:
                if rule.when(self) and not self._holds(rule):
                    failing.add(rule.name)
            except MissingError:
                pass
        return failing

    def _finding(self, rule: Rule, section: str) -> Finding:
        key = rule.key or rule.of
        figure = self._figures().get(rule.of)
        unit = figure.unit if figure else self._unit(rule.of)
        low, high = (None if x is None else units.show(x, unit, 4) for x in self._limits(rule))
        above, below = ("above", "below") if rule.strict else ("at least", "at most")
        limit = f"{above} {low}" if low else f"{below} {high}"
        if low and high:
            limit = f"between {low} and {high}" if rule.strict else f"{low} to {high}"
        measured = (
            f"is {units.show(getattr(self, rule.of), unit, 4)} and " if key != rule.of else ""
        )
        verb = "must" if rule.severity == ERROR else "should"
        return Finding(
            rule.severity,
            rule.name,
            self._path(key),
            units.show(getattr(self, key), self._unit(key), 4),
            f"{measured}{verb} be {limit}",
            section,
            self._suggest(rule, key),
        )

    def _suggest(self, rule: Rule, key: str) -> str:
        """The nearest standard value that passes, and if it can be, breaks no other rule."""
        others = [name for name in self.values if name in self._paths and name != key]
        failing = self._failing() - {rule.name}
        for name in (key, *others):
            best = None
            for value in self._candidates(name):
                design = type(self)(self.values | {name: value}, self.package)
                if rule.when(design) and design._holds(rule):
                    best = value if best is None else best
                    if design._failing() <= failing:
                        best = value
                        break
            if best is not None:
                return f"{name} = {units.show(best, self._unit(name))}"
        return "no one value does; mend the other findings first"

    def _candidates(self, key: str) -> Iterator[float]:
        now, kind = self.values[key], self._keys[self._path(key)].kind
        if isinstance(now, bool) or not isinstance(now, int | float):
            return
        if key == "strings":
            yield from sorted(self.chip.STRINGS, key=lambda value: abs(value - now))
        elif kind in (keys.WHOLE, units.CELSIUS):
            span = range(1, 41) if kind == keys.WHOLE else range(-40, 151, 5)
            yield from sorted(span, key=lambda value: abs(value - now))
        else:
            yield from (x for x in standard_values(now) if kind != units.PERCENT or x <= 100)
            if self._keys[self._path(key)].zero:
                yield 0

    def _path(self, key: str) -> str:
        return self._paths.get(key, key)

    def _unit(self, key: str) -> str:
        kind = self._keys[self._path(key)].kind
        return units.PLAIN if kind == keys.WHOLE else str(kind)
