"""A chip's pins, and what must be said to someone who wires them."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from .circuit import Circuit
from .parts import GROUND, Part, tie


class Fixed(NamedTuple):
    """A pin that no GPIO reaches. Its parts run towards it."""

    name: str
    number: str
    parts: tuple[Part, ...]
    remark: str = ""


Pins = dict[str, tuple[Part, ...]]  # by the pin's name, the parts that run towards it


class Stage(NamedTuple):
    """A converter: what lies between the supply and the LEDs, and the chip's pins in it."""

    path: tuple[Part, ...]
    pins: Pins
    notes: tuple[str, ...] = ()


class Harm(NamedTuple):
    """What a tie does that no wiring can make safe."""

    effect: str
    section: str


def _nothing(_design: Circuit) -> tuple[()]:
    return ()


@dataclass(frozen=True)
class Pinout:
    numbers: dict[str, str]  # by the board file's pin names, and "gnd"
    regulator_number: str
    stage: Callable[[Any], Stage]
    stage_numbers: dict[str, str]
    regulator: str = "VREG"  # what a pin that is "high" is tied to
    regulator_farads: float = 2.2e-6  # as the datasheet advises
    dimming: tuple[str, ...] = ("pwm",)  # the first is the usual one
    analog: tuple[str, ...] = ()
    straps: tuple[str, ...] = ()
    limited: tuple[str, ...] = ()  # straps that only the regulator may take high
    high_to: dict[str, str] = field(default_factory=dict)  # where that is not the regulator
    harmful: dict[tuple[str, str], Harm] = field(default_factory=dict)  # by pin and tie
    series_ohms: float = 0  # on each input that the MCU's supply can drive,
    series_key: str = ""  # unless the board file gives this key
    # Of an analog pin that sets a current: the parts from its source, or from ground, to it.
    current_setting: Callable[[Any], tuple[Part, ...]] = _nothing
    fixed: Callable[[Any], Iterable[Fixed]] = _nothing
    caveats: tuple[str, ...] = ()  # of the numbers
    notes: Callable[[Any], Iterable[str]] = _nothing


def numbered(table: str) -> dict[str, str]:
    """From a datasheet's pin table, written like "en 29, pwm 8"."""
    return dict(pair.split() for pair in table.split(", "))


def grounded(table: str) -> list[Fixed]:
    """The pins of such a table, each tied to ground."""
    pairs = (pair.split() for pair in table.split(", "))
    return [Fixed(name.upper(), number, (tie(GROUND),)) for name, number in pairs]


def pulled_up_flags(design: Circuit) -> list[str]:
    """The FAIL pins that go straight to a GPIO, and so are pulled up to the MCU's supply."""
    gpios = design.values["gpios"].items()
    return [
        name.upper() for name, (_, invert) in gpios if name in ("fail1", "fail2") and not invert
    ]
