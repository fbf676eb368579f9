"""From a panel's figures to a board file that passes the check."""

from collections.abc import Iterator
from dataclasses import dataclass

from .. import rules
from ..board.mcus import Mcu
from ..datasheet.remedies import standard_values
from ..datasheet.report import Finding
from ..families import DESIGNS
from .drafts import Draft, draft, summary
from .procedure import NoFitError, Values, best, errors, power_stage, reason, usual_values

__all__ = ["Fit", "NoFitError", "fit"]

_PLAINEST_FIRST = ("boost", "buck", "buck-boost")


@dataclass(frozen=True)
class Fit:
    """A design with no error."""

    draft: Draft
    warnings: list[Finding]

    @property
    def rank(self) -> tuple[int, int, int]:
        """The best has the fewest warnings, then the dimmest floor, then the fewest LED pins."""
        chip = self.draft.design.chip
        return len(self.warnings), chip.MIN_ON_NS, max(chip.STRINGS)

    def __str__(self) -> str:
        count = len(self.warnings)
        warnings = f"{count or 'no'} warning{'s' if count > 1 else ''}"
        return f"fits {summary(self.draft.design)}, with {warnings}"


def fit(chip: str, package: str, mcu: Mcu, needs: Values) -> Fit:
    """The chip's best design for the panel and the car in `needs`. Raises `NoFitError`."""
    fits, refusal = [], NoFitError()
    for topology in filter(DESIGNS[chip]({}).chip.TOPOLOGIES.count, _PLAINEST_FIRST):
        try:
            fits.append(_design(chip, package, mcu, needs | {"topology": topology}))
        except NoFitError as error:
            refusal = error  # the last topology suits the most panels, so its reason is the cause
            continue
        if not fits[-1].warnings:
            break
    if not fits:
        raise refusal
    return min(fits, key=lambda found: found.rank)


def _design(chip: str, package: str, mcu: Mcu, needs: Values) -> Fit:
    first = draft(power_stage(DESIGNS[chip], needs, package), mcu)
    chosen, findings = best(_compensations(first), lambda option: rules.findings(option.board()))
    if broken := errors(findings):
        raise NoFitError(reason(broken))
    return Fit(chosen, findings)


def _compensations(first: Draft) -> Iterator[Draft]:
    """The datasheet's, and then quicker ones with the same zero, for a start that would flash."""
    yield first
    if "c_pc" in first.design.values:
        listed, seconds = first.design.c_pc, first.design.c_pc * first.design.r_pc
        for farads in reversed(usual_values(listed / 10, 6)):
            yield first.changed(c_pc=farads, r_pc=standard_values(seconds / farads)[0])
