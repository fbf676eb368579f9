"""One rule of a datasheet."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from .report import ERROR

Limit = float | str | None  # a number, or the name of a figure


@dataclass(frozen=True)
class Rule:
    """`of` must lie from `low` to `high`; if it does not, `key` is the part to change.

    A rule that holds for the marked values is judged again with every part that it reads at the
    worse end of its tolerance. Failing only there is a warning.
    """

    name: str
    of: str
    low: Limit
    high: Limit
    section: str
    key: str = ""  # `of` itself by default
    severity: str = ERROR
    strict: bool = False  # the limits themselves fail
    when: Callable[[Any], object] = lambda _design: True
    why: str = ""  # ends the finding's sentence
    remedies: tuple[dict[str, Any], ...] = ()  # to advise before any other change
    toleranced: bool | None = None  # by default, all but a plain range for one key

    @property
    def has_corners(self) -> bool:
        if self.toleranced is not None:
            return self.toleranced
        return bool(self.key) or isinstance(self.low, str) or isinstance(self.high, str)

    @property
    def corner_name(self) -> str:
        return f"{self.name} over the tolerances"
