"""Each wire of a board, with the parts that keep it safe.

Safe means in three states: the MCU in reset, when its pins float; the MCU unpowered; and the
driver unpowered. So each pull that decides a resting level sits where it works without the MCU,
and whatever the MCU's supply can drive into the chip passes the chip's series resistor.
"""

from collections import Counter
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from backlight import chips
from backlight.chips.base import CAPACITOR_TOLERANCE

from .. import units
from ..datasheet.design import standard_values
from ..datasheet.parts import (
    FET,
    GROUND,
    INVERTER,
    LOGIC,
    LOGIC_V,
    OPEN,
    VOUT,
    Kind,
    Part,
    capacitor,
    in_words,
    pull,
    series,
    tie,
)
from ..datasheet.pinout import Harm
from ..datasheet.stage import small_capacitor
from ..errors import BoardFileError
from . import input_parts, vout
from .model import FAIL_PINS, Board

SWITCH = "discharge"
_FIRM = 10e3  # wins against a pull inside the MCU or the chip, which can be as low as 45k
_WEAK = 100e3  # a FAIL pin is specified at 0.1 mA, and a DAC is to carry no load
# It soaks up what the converter's edges couple into a wire. A FAIL pin, of 2k at the most, empties
# it within 0.4 us, which is less than one cycle of the fastest converter.
_FLAG_FILTER = capacitor(100e-12)
_PREFIXES = {
    Kind.SERIES: "R",
    Kind.PULL: "R",
    Kind.CAPACITOR: "C",
    Kind.ZENER: "Z",
    Kind.CONTACT: "S",
    Kind.FET: "Q",
    Kind.INVERTER: "U",
    Kind.AMPLIFIER: "U",
}
_HARMFUL = {
    **{
        (name, "high"): Harm("shorts that supply through the pin whenever it flags a fault", "pins")
        for name in FAIL_PINS
    },
    (SWITCH, "high"): Harm("keeps the switch closed, as a load on VOUT for good", ""),
}


class Line(NamedTuple):
    mcu_pin: str  # empty where no GPIO is on it
    name: str
    number: str  # of the chip's pin; empty where the wire ends elsewhere
    parts: tuple[Part, ...]  # from the MCU's end
    words: str
    header_pin: str = ""  # of a Pico


def harms(board: Board) -> dict[str, Harm]:
    """By pin, the ties that no wiring makes safe."""
    known = _HARMFUL | board.design().pinout().harmful
    ties = (item for item in board.pins.items() if isinstance(item[1], str))
    return {name: known[name, str(level)] for name, level in ties if (name, level) in known}


def of(board: Board) -> list[Line]:
    """The GPIOs' wires, the enable pin first, and then the chip's other pins."""
    return with_stage(board)[0]


def with_stage(board: Board) -> tuple[list[Line], list[Line]]:
    """The wires, and the chip's pins in the power stage, with no reference given twice."""
    for name, harm in harms(board).items():
        raise BoardFileError(f'{board.name}: pins.{name} = "{board.pins[name]}" {harm.effect}')
    wires, design = list(_Wirer(board).lines()), board.design()
    pinout = design.pinout()
    pins = pinout.stage(design).pins.items()
    powered = [
        Line("", name, pinout.stage_numbers[name.lower()], parts, "") for name, parts in pins
    ]
    both = _numbered([*wires, *powered])
    return both[: len(wires)], both[len(wires) :]


class _Wirer:
    def __init__(self, board: Board) -> None:
        self.board = board
        self.config = board.runnable_plan().config
        self.design = board.design()
        self.pinout = pinout = self.design.pinout()
        ohms = board.values.get(pinout.series_key, pinout.series_ohms)
        self.guard = (series(ohms),) if ohms else ()

    def lines(self) -> Iterator[Line]:
        board, gpios = self.board, self.board.gpios()
        for name, (gpio, invert) in gpios.items():
            parts, remark = self._driven(name, gpio, invert)
            number = self.pinout.numbers.get(name, "")
            yield self._on(gpio, _line("", name.upper(), number, parts, remark))
        for name in chips.find(board.chip).PINS:
            if name not in gpios and name != SWITCH:
                yield _line("", name.upper(), self.pinout.numbers[name], self._tied(name))
        regulator, farads = self.pinout.regulator, self.pinout.regulator_farads
        purpose = "keeps the regulator stable"
        buffer = (small_capacitor(self.design, f"C{regulator}", "c_vreg", purpose, farads),)
        yield _line("", regulator, self.pinout.regulator_number, buffer, "the chip's own 5 V")
        for fixed in self.pinout.fixed(self.design):
            yield _line("", *fixed)
        for pin in board.input_pins():
            parts, remark = input_parts.of(board, pin)
            yield self._on(pin.gpio, _line("", f"({pin.name})", "", parts, remark))

    def _on(self, gpio: int, line: Line) -> Line:
        mcu = self.board.mcu
        prefix = "GP" if mcu.platform == "rp2" else "GPIO"
        return line._replace(mcu_pin=f"{prefix}{gpio}", header_pin=str(mcu.header.get(gpio, "")))

    def _driven(self, name: str, gpio: int, invert: bool) -> tuple[tuple[Part, ...], str]:
        pinout = self.pinout
        if name in FAIL_PINS and invert:
            parts = pull(_FIRM, LOGIC), FET, _FLAG_FILTER, pull(_WEAK, pinout.regulator)
            return parts, "the gate is on the chip's side"
        if name in FAIL_PINS:
            return (_FLAG_FILTER, pull(_WEAK, LOGIC)), "never to 5 V"
        if name in pinout.analog:
            return self._analog(gpio, invert), "from the DAC" if gpio in self.board.mcu.dac else ""
        if invert and name in pinout.straps:
            return (
                pull(_FIRM),
                FET,
                pull(_FIRM, pinout.regulator),
            ), "the gate is on the MCU's side"
        # The inverter is on the MCU's supply, so that its output cannot be high without the MCU.
        resting = (pull(_FIRM, LOGIC), INVERTER, pull(_FIRM)) if invert else (pull(_FIRM),)
        if name == SWITCH:
            return (*resting, *self._discharger()), "the gate is on the MCU's side"
        if name in pinout.limited:
            return resting, "it must stay low: to take it high, use an N-FET and invert = true"
        return (*resting, *self.guard), ""

    def _analog(self, gpio: int, invert: bool) -> tuple[Part, ...]:
        setting = self.pinout.current_setting(self.design)
        gain = self.config["analog_scale"] / LOGIC_V
        parts = [pull(_WEAK)]
        if gpio in self.board.mcu.dac:
            if invert:
                parts, gain = [pull(_WEAK, LOGIC)], -gain
        else:
            if invert:
                parts = [pull(_FIRM, LOGIC), INVERTER, pull(_WEAK)]
            parts += [part.used("smooths the PWM") for part in (series(1e3), capacitor(2.2e-6))]
            if gain == 1 and not setting:
                return tuple(parts)  # the filter's resistor guards the pin
        if gain != 1 or setting:
            parts.append(Part(Kind.AMPLIFIER, gain, purpose="scales", rating="rail to rail"))
        return (*parts, *(setting or self.guard))

    def _discharger(self) -> tuple[Part, Part]:
        """A FET, and the largest usual resistor that empties VOUT to a twentieth in time."""
        volts, purpose = max(vout.highest_v(self.design), vout.surge_v(self.design)), "empties VOUT"
        switch = FET.used(purpose, f"{units.show(volts, units.VOLT)}, {FET.rating}")
        if "c_out" not in self.config:
            return switch, Part(Kind.PULL, 0, VOUT, "a load", purpose=purpose, needs="power.c_out")
        farads = self.config["c_out"] * CAPACITOR_TOLERANCE
        most_ohms = self.config["discharge_time"] / (3 * farads)
        ohms = next((r for r in standard_values(most_ohms) if r <= most_ohms), most_ohms)
        pulse = f"a pulse of {units.show(volts**2 / ohms, units.WATT)}"
        return switch, pull(ohms, VOUT).used(purpose, pulse)

    def _tied(self, name: str) -> tuple[Part, ...]:
        level = self.board.pins.get(name)
        if level == "high":
            rail = self.pinout.high_to.get(name, self.pinout.regulator)
            return (tie(rail), *self.guard) if rail == LOGIC else (tie(rail),)
        if name in FAIL_PINS and not level:
            return (OPEN,)
        if name in self.pinout.analog:
            return (tie(GROUND), *self.pinout.current_setting(self.design))
        return (tie(GROUND),)


def _line(mcu_pin: str, name: str, number: str, parts: tuple[Part, ...], remark: str = "") -> Line:
    return Line(mcu_pin, name, number, parts, "; ".join(filter(None, (in_words(parts), remark))))


def _numbered(lines: Iterable[Line]) -> list[Line]:
    """With a reference on each part that has none, such as R1 and C1."""
    counts: Counter[str] = Counter()

    def named(part: Part) -> Part:
        prefix = _PREFIXES.get(part.kind)
        if part.reference or not prefix:
            return part
        counts[prefix] += 1
        return part._replace(reference=f"{prefix}{counts[prefix]}")

    return [line._replace(parts=tuple(map(named, line.parts))) for line in lines]
