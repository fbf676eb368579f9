"""A chip's whole datasheet: its figures, with its pins and rules."""

from collections.abc import Iterable, Iterator
from typing import Any, ClassVar

from . import verdicts
from .circuit import Circuit, Derived, derived
from .keys import MissingError
from .pinout import Pinout
from .remedies import remedies, standard_values
from .report import Figure, Rating, Report, Skipped
from .rule import Limit, Rule

__all__ = ["Derived", "Design", "Limit", "MissingError", "Rule", "derived", "standard_values"]


class Design(Circuit):
    """A circuit that can be judged."""

    PINOUT: ClassVar[Pinout]
    RULES: ClassVar[tuple[Rule, ...]]
    RATING_V: ClassVar[float]  # the most that the output may reach
    SUPPLY_RATING_V: ClassVar[float]  # the absolute maximum
    LED_A: ClassVar[tuple[float, float]]  # the least and the most that one LED pin can be set to
    LED_PIN_V: ClassVar[tuple[float, float]]  # least and greatest in regulation, with any parts
    CHOICES: ClassVar[dict[str, tuple[Any, ...]]] = {}  # to advise for a key or pin that is refused
    PARTS_LIST: ClassVar[dict[str, float]]  # the datasheet's, from which a new design starts
    VARIANTS: ClassVar[tuple[dict[str, Any], ...]] = ()  # for a new design, if they mend a finding
    TO_MEASURE: ClassVar[dict[str, str]] = {}  # rules that no arithmetic settles, with sections
    OVERDRIVEN: ClassVar[tuple[str, str] | None] = None  # severity and limit of a direct strap

    def ratings(self) -> list[Rating]:
        """The least ratings of the power stage's parts."""
        found = []
        for reference, quantity, figure in self.rated():
            value, needs = self._work_out(figure)
            found.append(Rating(reference, quantity, value, self.unit(figure), needs))
        return found

    def rated(self) -> Iterator[tuple[str, str, str]]:
        """Each rating as the part's reference, the quantity, and the figure that it must exceed."""
        raise NotImplementedError

    def pinout(self) -> Pinout:
        return self.PINOUT

    def pulsed_pin(self) -> str:
        return self.PINOUT.dimming[0]

    def judge(self, report: Report, advise: bool = True) -> None:
        """The advice here mends one rule. `rules.check` holds it against all the others."""
        self.list_figures(report)
        self.apply_rules(report, self.RULES, advise)

    def list_figures(self, report: Report) -> None:
        for name, figure in self._figures().items():
            if figure.label:
                self._list(name, figure, report)

    def apply_rules(self, report: Report, rules: Iterable[Rule], advise: bool = False) -> None:
        for rule in rules:
            try:
                finding = verdicts.judge(self, rule, report) if rule.when(self) else None
            except MissingError as missing:
                skipped = Skipped(rule.name, self.path(str(missing)), self.cite(rule.section))
                report.not_checked.append(skipped)
                continue
            if finding and advise:
                change = next(remedies(self, rule), {})
                finding.suggestion = ", ".join(f"{key} = {text}" for key, text in change.items())
        for name, section in self.TO_MEASURE.items():
            report.not_checked.append(Skipped(name, "a measurement", self.cite(section)))

    def _list(self, name: str, figure: Derived, report: Report) -> None:
        value, needs = self._work_out(name)
        if value is not None or needs:
            section = self.cite(figure.section)
            report.derived.append(Figure(name, figure.label, value, figure.unit, section, needs))

    def _work_out(self, figure: str) -> tuple[float | None, str | None]:
        """Its value, or the key that it lacks."""
        try:
            return getattr(self, figure), None
        except MissingError as missing:
            return None, self.path(str(missing))
