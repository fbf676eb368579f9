"""A board, as read from its file."""

from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from backlight import chips
from backlight.chips.base import gpio
from backlight.config import settings
from backlight.config.plan import Plan
from backlight.errors import Refused

from ..datasheet.design import Design
from ..errors import BoardFileError
from ..families import DESIGNS
from . import keys, sensors, vout
from .mcus import Mcu
from .values import Wiring

FORMAT = 1
FAIL_PINS = ("fail1", "fail2")
ADC_INPUTS = ("ambient", "temperature", "vout")
ANALOG_PINS = tuple(pin for design in DESIGNS.values() for pin in design.PINOUT.analog)
CONTACTS = ("up", "down", "power", "knob_a", "knob_b")  # each closes to ground
BUS = ("sda", "scl")
_INTERRUPTING = ("illumination", "knob_a", "knob_b")


class InputPin(NamedTuple):
    name: str  # its table's, or one of up, down, power, knob_a, knob_b, sda and scl
    key: str  # in the board file, with its table
    gpio: int
    invert: bool


@dataclass(frozen=True)
class Board:
    name: str
    mcu: Mcu
    chip: str
    package: str  # from the ordering code, where the file gave one
    console: str
    pins: dict[str, Wiring]
    values: dict[str, Any]  # every other table's keys, in SI units
    inputs: dict[str, dict[str, Any]]

    def changed(self, **values: Any) -> "Board":
        return replace(self, values=self.values | values)

    def gpios(self) -> dict[str, tuple[int, bool]]:
        """(number, inverted) of each chip pin that is on a GPIO, with the enable pin first."""
        wired = {name: gpio(self.pins.get(name)) for name in chips.find(self.chip).PINS}
        return {name: wiring for name, wiring in wired.items() if wiring}

    def input_pins(self) -> list[InputPin]:
        found = []
        for table, given in self.inputs.items():
            for key, kind in keys.INPUTS[table].items():
                if kind.kind == keys.PIN and (wiring := gpio(given.get(key))):
                    name = {"pin": table, "a": "knob_a", "b": "knob_b"}.get(key, key)
                    found.append(InputPin(name, f"{table}.{key}", *wiring))
        return found

    def input_gpios(self) -> dict[str, tuple[int, bool]]:
        """(number, inverted) of each input, by its name."""
        return {pin.name: (pin.gpio, pin.invert) for pin in self.input_pins()}

    def used_gpios(self) -> set[int]:
        return {gpio for gpio, _ in (self.gpios() | self.input_gpios()).values()}

    def watched_gpios(self) -> dict[str, int]:
        """Those that take an interrupt, by their keys."""
        watched = {f"pins.{n}": gpio for n, (gpio, _) in self.gpios().items() if n in FAIL_PINS}
        return watched | {p.key: p.gpio for p in self.input_pins() if p.name in _INTERRUPTING}

    def design(self) -> Design:
        """This board in its datasheet's terms."""
        return DESIGNS[self.chip](self.values | {"gpios": self.gpios()}, self.package)

    def for_device(self) -> dict[str, Any]:
        """The firmware's board.json."""
        device = {"format": FORMAT, "name": self.name[:40], "mcu": self.mcu.name, "chip": self.chip}
        device |= {"console": self.console, "pins": self.pins}
        device |= {key: value for key, value in self.values.items() if keys.KEYS[key].device}
        if "vout" in self.inputs:
            device["vout"] = vout.for_device(self.inputs["vout"], self.design(), self.mcu.adc_mv)
        return device | sensors.for_device(self.inputs, self.mcu.adc_mv)

    def plan(self) -> Plan:
        """What the firmware will make of this board. Raises its `Refused`."""
        return Plan(settings.complete(self.for_device(), {}), self.mcu.counter)

    def runnable_plan(self) -> Plan:
        try:
            return self.plan()
        except Refused as refused:
            raise BoardFileError(f"{self.name}: {refused}; see `backlightctl check`") from refused
