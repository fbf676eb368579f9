"""What a check found."""

from dataclasses import dataclass, field

ERROR, WARNING = "error", "warning"


@dataclass
class Figure:
    name: str
    label: str
    value: float | None  # in SI units; None where `needs` is missing
    unit: str
    section: str
    needs: str | None = None


@dataclass
class Rating:
    """What a part of the power stage must stand."""

    reference: str  # the datasheet's, such as "D2"
    quantity: str  # "voltage", "current" or "power"
    value: float | None  # in SI units; None where `needs` is missing
    unit: str
    needs: str | None = None


@dataclass
class Surge:
    """What a rise of the supply does to each of these, in a sentence."""

    name: str
    volts: float
    chip: str
    parts: str
    strings: str


@dataclass
class Finding:
    severity: str
    rule: str
    key: str
    value: str
    limit: str
    section: str
    suggestion: str
    electrical: bool = True  # `flash --force` may override it; otherwise the firmware cannot run
    # With these values, by "table.key", the file has no error and this finding is gone.
    changes: dict[str, str] = field(default_factory=dict)

    def __str__(self) -> str:
        advice = "Would pass" if self.changes else "Try"
        return (
            f"{self.key} = {self.value}: {self.rule} {self.limit}.\n"
            f"  {advice}: {self.suggestion}. [{self.section}]"
        )


@dataclass
class Skipped:
    rule: str
    needs: str
    section: str


@dataclass
class Report:
    board: str
    chip: str
    mcu: str
    derived: list[Figure] = field(default_factory=list)
    findings: list[Finding] = field(default_factory=list)
    passed: list[str] = field(default_factory=list)
    not_checked: list[Skipped] = field(default_factory=list)
    surges: list[Surge] = field(default_factory=list)
    clamp: str = ""  # what the supply needs against them

    @property
    def errors(self) -> list[Finding]:
        return [finding for finding in self.findings if finding.severity == ERROR]
