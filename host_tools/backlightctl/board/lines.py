"""Each wire of a board, with the parts that keep it safe.

Safe means in three states: the MCU in reset, when its pins float; the MCU unpowered; and the
driver unpowered. So each pull that decides a resting level sits where it works without the MCU,
and whatever the MCU's supply can drive into the chip passes the chip's series resistor.
"""

from collections.abc import Iterator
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
from ..errors import BoardFileError
from . import sensors, vout
from .model import FAIL_PINS, Board

SWITCH = "discharge"
_FIRM = 10e3  # wins against a pull inside the MCU or the chip, which can be as low as 45k
_WEAK = 100e3  # a FAIL pin is specified at 0.1 mA, and a DAC is to carry no load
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


def harms(board: Board) -> dict[str, Harm]:
    """By pin, the ties that no wiring makes safe."""
    known = _HARMFUL | board.design().pinout().harmful
    ties = (item for item in board.pins.items() if isinstance(item[1], str))
    return {name: known[name, str(level)] for name, level in ties if (name, level) in known}


def of(board: Board) -> list[Line]:
    """The GPIOs' wires, the enable pin first, and then the chip's other pins."""
    for name, harm in harms(board).items():
        raise BoardFileError(f'{board.name}: pins.{name} = "{board.pins[name]}" {harm.effect}')
    return list(_Wirer(board).lines())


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
        prefix = "GP" if board.mcu.platform == "rp2" else "GPIO"
        for name, (gpio, invert) in gpios.items():
            parts, remark = self._driven(name, gpio, invert)
            number = self.pinout.numbers.get(name, "")
            yield _line(f"{prefix}{gpio}", name.upper(), number, parts, remark)
        for name in chips.find(board.chip).PINS:
            if name not in gpios and name != SWITCH:
                yield _line("", name.upper(), self.pinout.numbers[name], self._tied(name))
        regulator, farads = self.pinout.regulator, self.pinout.regulator_farads
        buffer = (capacitor(board.values.get("c_vreg", farads)),)
        yield _line("", regulator, self.pinout.regulator_number, buffer, "the chip's own 5 V")
        for fixed in self.pinout.fixed(self.design):
            yield _line("", *fixed)
        for name, (gpio, invert) in board.input_gpios().items():
            yield Line(f"{prefix}{gpio}", f"({name})", "", *self._input(name, invert))

    def _driven(self, name: str, gpio: int, invert: bool) -> tuple[tuple[Part, ...], str]:
        pinout = self.pinout
        if name in FAIL_PINS and invert:
            parts = pull(_FIRM, LOGIC), FET, pull(_WEAK, pinout.regulator)
            return parts, "the gate is on the chip's side"
        if name in FAIL_PINS:
            return (pull(_WEAK, LOGIC),), "never to 5 V"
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
            return (*resting, FET, self._load()), "the gate is on the MCU's side"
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
            parts += [series(1e3), capacitor(2.2e-6)]
            if gain == 1 and not setting:
                return tuple(parts)  # the filter's resistor guards the pin
        if gain != 1 or setting:
            parts.append(Part(Kind.AMPLIFIER, gain))
        return (*parts, *(setting or self.guard))

    def _load(self) -> Part:
        """The largest usual resistor that empties VOUT, to a twentieth, in the discharge time."""
        if "c_out" not in self.config:
            return Part(Kind.PULL, to=VOUT, name="a load")
        farads = self.config["c_out"] * CAPACITOR_TOLERANCE
        most_ohms = self.config["discharge_time"] / (3 * farads)
        return pull(next((r for r in standard_values(most_ohms) if r <= most_ohms), 0), VOUT)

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

    def _input(self, name: str, invert: bool) -> tuple[tuple[Part, ...], str]:
        parts: tuple[Part, ...]
        if name in ("sda", "scl"):
            sensor = f"{name.upper()} of the {self.board.inputs['ambient']['chip']}"
            parts = pull(4.7e3, LOGIC), Part(Kind.DEVICE, name=sensor)
            return parts, in_words(parts)
        if name not in self.board.inputs:
            return (Part(Kind.DEVICE, name="switch to ground"),), "switch to ground"
        table = self.board.inputs[name]

        def ohms(key: str) -> str:
            return units.show(table[key], units.OHM)

        if name == "ambient":
            span = "{:g} to {:g} V".format(*sensors.range_v(table, self.board.mcu.adc_mv))
            parts = capacitor(100e-9), pull(1e6), Part(Kind.DEVICE, name=f"light sensor, {span}")
            words = "100n and 1M to ground, so an open wire reads 0 V"
            return parts, f"light sensor on 3.3 V that keeps within {span}; {words}"
        if name == "temperature":
            ntc = Part(Kind.THERMISTOR, name=f"{pull(table['r25']).label} NTC")
            parts = capacitor(100e-9), pull(table["r_series"], LOGIC), ntc
            return parts, f"NTC and 100n to ground, {ohms('r_series')} to 3.3 V"
        if name == "vout":
            farads = vout.filter_farads(table)
            divider = pull(table["r_bottom"]), series(table["r_top"]), tie(VOUT)
            at_pin = f"{ohms('r_bottom')} and {units.show(farads, units.FARAD)} to ground"
            return (capacitor(farads), *divider), f"{ohms('r_top')} to VOUT; at the pin, {at_pin}"
        level = "low" if invert else "high"
        words = f"12 V wire through a clamped divider or an optocoupler; lights on is {level}"
        block = Part(Kind.BLOCK, name="clamped divider or optocoupler")
        source = block, Part(Kind.DEVICE, name=f"12 V wire; the pin is {level} at night")
        if invert or not self.board.mcu.pull_down_ohms:
            return source, words
        rest = pull(self.board.mcu.pull_down_ohms)
        return (rest, *source), f"{words}; {rest.label} or less to ground"


def _line(mcu_pin: str, name: str, number: str, parts: tuple[Part, ...], remark: str = "") -> Line:
    return Line(mcu_pin, name, number, parts, "; ".join(filter(None, (in_words(parts), remark))))
