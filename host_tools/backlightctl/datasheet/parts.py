"""The small parts that go on a wire, and the words for them."""

from collections.abc import Iterable
from enum import Enum, auto
from typing import NamedTuple

from .. import units

GROUND, LOGIC, VOUT = "ground", "3.3 V", "VOUT"  # rails; LOGIC is the MCU's own supply
LOGIC_V = 3.3


class Kind(Enum):
    SERIES = auto()  # a resistor in the wire
    PULL = auto()  # a resistor from the wire to a rail
    CAPACITOR = auto()  # from the wire to ground
    THERMISTOR = auto()  # from the wire to ground
    FET = auto()  # an N-FET with its source on ground, so it inverts
    INVERTER = auto()  # a logic gate on LOGIC
    AMPLIFIER = auto()  # its value is its gain; a negative one turns 0 to LOGIC_V upside down
    BLOCK = auto()  # a circuit in the wire that is only named
    TIE = auto()  # the wire begins at a rail
    OPEN = auto()  # the wire begins nowhere
    DEVICE = auto()  # the wire begins at something that is only named


class Part(NamedTuple):
    kind: Kind
    value: float = 0  # ohms, farads or a gain
    to: str = GROUND
    name: str = ""  # a block's or a device's, or the key that would give a value that is not known

    @property
    def label(self) -> str:
        """Its value, as a schematic has it."""
        if self.name:
            return self.name
        if self.kind is Kind.AMPLIFIER:
            return "buffer" if self.value == 1 else f"gain {self.value:.3g}"
        if self.kind is Kind.CAPACITOR:
            return units.show(self.value, units.FARAD).replace(" ", "").removesuffix("F")
        number, unit = units.show(self.value, units.OHM).split()
        return f"{number} ohms" if unit == units.OHM else number + unit[0]

    def __str__(self) -> str:
        match self.kind:
            case Kind.SERIES:
                return f"{self.label} in series"
            case Kind.PULL if self.to == GROUND:
                return f"{self.label} pull-down"
            case Kind.PULL:
                return f"{self.label} pull-up to {self.to}"
            case Kind.CAPACITOR | Kind.THERMISTOR:
                return f"{self.label} to ground"
            case Kind.FET:
                return "an N-FET"
            case Kind.INVERTER:
                return f"an inverter on {LOGIC}"
            case Kind.AMPLIFIER if self.value == 1:
                return "an op-amp buffer"
            case Kind.AMPLIFIER if self.value < 0:
                return f"an op-amp of {self.label} that gives 0 V for {LOGIC}"
            case Kind.AMPLIFIER:
                return f"an op-amp of {self.label}"
            case Kind.TIE:
                return f"tie to {self.to}"
            case Kind.OPEN:
                return "leave open"
            case Kind.BLOCK | Kind.DEVICE:
                return self.name


FET, INVERTER, OPEN = Part(Kind.FET), Part(Kind.INVERTER), Part(Kind.OPEN)


def series(ohms: float) -> Part:
    return Part(Kind.SERIES, ohms)


def pull(ohms: float, to: str = GROUND) -> Part:
    return Part(Kind.PULL, ohms, to)


def capacitor(farads: float) -> Part:
    return Part(Kind.CAPACITOR, farads)


def tie(to: str) -> Part:
    return Part(Kind.TIE, to=to)


def in_words(parts: Iterable[Part]) -> str:
    """In order, as it matters on which side of a series resistor a pull sits."""
    parts = list(parts)
    if [part.kind for part in parts] == [Kind.TIE, Kind.SERIES]:
        return f"{parts[1].label} to {parts[0].to}"
    return ", then ".join(map(str, parts))
