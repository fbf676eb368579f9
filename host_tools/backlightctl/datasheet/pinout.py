"""A chip's pins, and what must be said to someone who wires them."""

from dataclasses import dataclass, field


@dataclass(frozen=True)
class Pinout:
    numbers: dict[str, str]  # by the board file's pin names, and "gnd"
    regulator: str = "VREG"  # what a pin that is "high" is tied to
    dimming: tuple[str, ...] = ("pwm",)  # the first is the usual one
    analog: tuple[str, ...] = ()
    straps: tuple[str, ...] = ()
    limited: tuple[str, ...] = ()  # straps that only the regulator may take high
    high_to: dict[str, str] = field(default_factory=dict)  # where that is not the regulator
    in_series: str = ""  # on each line that a GPIO drives directly
    after_analog: str = ""  # between the analog source and its pin
    caveats: tuple[str, ...] = ()  # of the numbers
    notes: tuple[str, ...] = ("Leave unused LED pins open.",)


def numbered(table: str) -> dict[str, str]:
    """From a datasheet's pin table, written like "en 29, pwm 8"."""
    return dict(pair.split() for pair in table.split(", "))
