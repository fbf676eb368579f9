"""A power stage as a whole board: its pins, its VOUT divider, and the text of its file."""

import json
import textwrap
import tomllib
from dataclasses import dataclass, replace
from itertools import product
from typing import Any

from backlight.errors import Refused

from .. import units
from ..board import Board, keys, vout
from ..board.mcus import Mcu
from ..board.model import FAIL_PINS, FORMAT
from ..board.reader import from_tables
from ..board.template import COMMENTS
from ..datasheet.design import Design
from ..datasheet.remedies import precise_values, standard_values

R_BOTTOM = 10e3  # of the VOUT divider
ADC_MARGIN = 1.05  # for its two resistors, and the ADC's own error
_PARTS_LAST = {units.OHM: 1, units.HENRY: 2, units.FARAD: 3}
_COMMENTS = COMMENTS | {
    "strings": "LED pins in use",
    "vf_tolerance": "of one LED",
    "ripple_max": "what c_out was chosen for",
    "r_cs_high": "the input's current sense resistor",
    "r_pc": "with c_pc, the loop's compensation",
    "v_sht": "raises the voltage that counts as a short, as the strings may differ",
}


@dataclass(frozen=True)
class Draft:
    design: Design
    mcu: Mcu
    pins: dict[str, Any]

    def changed(self, **values: Any) -> "Draft":
        return replace(self, design=self.design.at(**values))

    def board(self) -> Board:
        """As `check` will read it."""
        return from_tables(tomllib.loads(self.text()), "new")

    def text(self) -> str:
        design = self.design
        lines = [
            *textwrap.wrap(self._heading(), 96, initial_indent="# ", subsequent_indent="# "),
            f"format = {FORMAT}",
            f'mcu = "{self.mcu.full_name}"',
            f'chip = "{design.CHIP}{design.package}"',
            '\n[pins]  # a GPIO, or "low" or "high" where the pin is tied',
            *(f"{name} = {json.dumps(wiring)}" for name, wiring in self.pins.items()),
        ]
        for table, known in keys.TABLES.items():
            if names := [name for name in known if self._is_written(name)]:
                names.sort(key=lambda name: _PARTS_LAST.get(design.unit(name), 0))
                lines += [f"\n[{table}]", *map(self._line, names)]
        lines += [
            "\n[vout]  # a divider, by which the firmware tells a dark panel from a lit one",
            f"pin = {_adc_pin(self.mcu, list(self.pins.values()))}",
            f"r_top = {written(_r_top(design, self.mcu), units.OHM)}",
            f"r_bottom = {written(R_BOTTOM, units.OHM)}",
        ]
        return "\n".join(lines) + "\n"

    def _heading(self) -> str:
        return (
            f"{self.mcu.title} and {self.design.CHIP}, {summary(self.design)}. The parts follow "
            "the datasheet's procedure. The loop's stability must still be measured on the real "
            "board, as no arithmetic settles it. Run `backlightctl check` after any change."
        )

    def _is_written(self, name: str) -> bool:
        values = self.design.values
        said = name in ("topology", "strings", "frequency")  # even where it is the default
        return name in values and (said or values[name] != self.design.defaults.get(name))

    def _line(self, name: str) -> str:
        line = f"{name} = {written(self.design.values[name], self.design.unit(name))}"
        if name == "r_iset" and not _is_preferred(self.design.r_iset):
            return f"{line}  # the end of the chip's range; two resistors in series can make it"
        return f"{line}  # {_COMMENTS[name]}" if name in _COMMENTS else line


def draft(design: Design, mcu: Mcu) -> Draft:
    """With a GPIO for each pin that must have one, and every other pin tied."""
    pinout, chip = design.pinout(), design.chip
    driven = dict.fromkeys((design.pulsed_pin(), chip.ENABLE_PIN, *pinout.dimming, *FAIL_PINS))
    pins: dict[str, Any] = dict(zip(filter(chip.PINS.count, driven), mcu.good, strict=False))
    pins |= {pin: design.CHOICES[pin][0] for pin in pinout.analog if pin in design.CHOICES}
    straps = [pin for pin in chip.PINS if pin == "sync" or pin in pinout.straps]
    board = Draft(design, mcu, pins).board()
    for levels in product(("low", "high"), repeat=len(straps)):
        tied = pins | dict(zip(straps, levels, strict=True))
        try:
            replace(board, pins=tied).plan()
        except Refused:
            continue
        return Draft(design, mcu, tied)
    return Draft(design, mcu, pins)  # the check then says what the firmware refuses


def summary(design: Design) -> str:
    strings = design.strings // design.pins_joined
    return (
        f"as a {design.topology} for {strings} x {design.series} LEDs "
        f"at {units.show(design.i_string, units.AMP)}"
    )


def written(value: Any, unit: str) -> str:
    """A value as a board file has it, in ASCII."""
    if isinstance(value, str | bool) or unit == units.PLAIN:
        return json.dumps(value)
    text = units.show(value, unit, 6).replace(" ", "").replace("°", "").removesuffix(units.OHM)
    return json.dumps(text)


def _is_preferred(ohms: float) -> bool:
    return ohms in (standard_values(ohms)[0], *precise_values(ohms, 0))


def _r_top(design: Design, mcu: Mcu) -> float:
    """The smallest that keeps the pin within the ADC's range, so that a dim output still shows."""
    highest_v = max(vout.highest_v(design), design.output_rating)
    least = R_BOTTOM * max(1, ADC_MARGIN * highest_v / (mcu.adc_mv[1] / 1000) - 1)
    return next(ohms for ohms in standard_values(least) if ohms >= least)


def _adc_pin(mcu: Mcu, used: list[Any]) -> int:
    """One that can only be an input is of least use to anything else."""
    taken = (used, mcu.flash, mcu.console, mcu.strapping, mcu.reserved)
    free = [n for n in range(64) if n in mcu.adc and not any(n in pins for pins in taken)]
    return next((n for n in free if n in mcu.input_only), free[0])
