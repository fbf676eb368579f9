"""The parts that go on a wire or in the power stage, and the words for them."""

from collections.abc import Iterable
from enum import Enum, auto
from typing import NamedTuple

from .. import units

GROUND, LOGIC, VOUT = "ground", "3.3 V", "VOUT"  # rails; LOGIC is the MCU's own supply
LOGIC_V = 3.3


class Kind(Enum):
    SERIES = auto()  # a resistor in the wire
    PULL = auto()  # a resistor from the wire to a rail
    CAPACITOR = auto()  # from the wire to a rail
    THERMISTOR = auto()  # from the wire to ground
    PHOTORESISTOR = auto()  # from the wire to a rail
    ZENER = auto()  # from ground to the wire; its value is its voltage
    CONTACT = auto()  # a switch from the wire to ground
    FET = auto()  # an N-FET with its source on ground, so it inverts
    INVERTER = auto()  # a logic gate on LOGIC
    AMPLIFIER = auto()  # its value is its gain; a negative one turns 0 to LOGIC_V upside down
    BLOCK = auto()  # a circuit in the wire that is only named
    TIE = auto()  # the wire begins at a rail
    OPEN = auto()  # the wire begins nowhere
    DEVICE = auto()  # the wire begins at something that is only named
    # The rest belong to the power stage. A switch is a FET with its gate on the pin `to`.
    NET = auto()  # no part: the wire is called `to` here
    FUSE = auto()
    COIL = auto()
    DIODE = auto()  # in the wire
    CATCH_DIODE = auto()  # from ground to the wire
    HIGH_SWITCH = auto()  # in the wire
    LOAD_SWITCH = auto()  # in the wire, and P-channel
    LOW_SWITCH = auto()  # from the wire to ground
    SENSE = auto()  # a resistor under the low switch before it, read by the pin `to`


RESISTORS = (Kind.SERIES, Kind.PULL, Kind.SENSE)


class Part(NamedTuple):
    kind: Kind
    value: float = 0  # ohms, farads, henries, volts or a gain
    to: str = GROUND
    name: str = ""  # shown in place of its value
    reference: str = ""  # the same on each wire that one part is on
    purpose: str = ""
    rating: str = ""  # beside those that the design works out
    needs: str = ""  # the key for want of which its value or its rating is not known

    @property
    def label(self) -> str:
        """Its value, as a schematic has it."""
        if self.name:
            return self.name
        if self.kind is Kind.AMPLIFIER:
            return "buffer" if self.value == 1 else f"gain {self.value:.3g}"
        if self.kind is Kind.CAPACITOR:
            return units.show(self.value, units.FARAD).replace(" ", "").removesuffix("F")
        if self.kind is Kind.COIL:
            return units.show(self.value, units.HENRY).replace(" ", "")
        if self.kind is Kind.ZENER:
            return f"{self.value:g} V Zener"
        if self.kind not in RESISTORS:
            return ""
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
            case Kind.CAPACITOR | Kind.THERMISTOR | Kind.PHOTORESISTOR | Kind.ZENER | Kind.CONTACT:
                return f"{self.label} to {self.to}"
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
            case _:
                return self.label

    def used(self, purpose: str, rating: str = "") -> "Part":
        return self._replace(purpose=purpose, rating=rating or self.rating)


FET = Part(Kind.FET, purpose="inverts", rating="fully on at 2.5 V")
INVERTER, OPEN = Part(Kind.INVERTER, purpose="inverts"), Part(Kind.OPEN)


def series(ohms: float) -> Part:
    return Part(Kind.SERIES, ohms, purpose="limits the current")


def pull(ohms: float, to: str = GROUND) -> Part:
    return Part(Kind.PULL, ohms, to, purpose="sets the resting level")


def capacitor(farads: float) -> Part:
    return Part(Kind.CAPACITOR, farads, purpose="filters noise", rating="10 V")


def tie(to: str) -> Part:
    return Part(Kind.TIE, to=to)


def in_words(parts: Iterable[Part]) -> str:
    """In order, as it matters on which side of a series resistor a pull sits."""
    parts = list(parts)
    if [part.kind for part in parts] == [Kind.TIE, Kind.SERIES]:
        return f"{parts[1].label} to {parts[0].to}"
    return ", then ".join(map(str, parts))
