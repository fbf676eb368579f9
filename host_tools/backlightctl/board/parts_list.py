"""What to buy for a board: the power stage, and everything on its wires."""

import math
from collections.abc import Iterator
from typing import NamedTuple

from .. import units
from ..datasheet.design import Design
from ..datasheet.parts import RESISTORS, Kind, Part
from . import lines
from .model import Board

_NOUNS = {
    **dict.fromkeys(RESISTORS, "resistor"),
    **dict.fromkeys((Kind.DIODE, Kind.CATCH_DIODE, Kind.ZENER), "diode"),
    **dict.fromkeys((Kind.FET, Kind.HIGH_SWITCH, Kind.LOW_SWITCH), "N-FET"),
    Kind.LOAD_SWITCH: "P-FET",
    Kind.CAPACITOR: "capacitor",
    Kind.COIL: "coil",
    Kind.FUSE: "fuse",
    Kind.PHOTORESISTOR: "photoresistor",
    Kind.INVERTER: "logic inverter",
    Kind.AMPLIFIER: "op-amp",
}
_UNITS = dict.fromkeys(RESISTORS, units.OHM) | {Kind.CAPACITOR: units.FARAD, Kind.COIL: units.HENRY}


class Item(NamedTuple):
    reference: str
    value: str
    quantity: int
    ratings: str  # the least
    purpose: str


def items(board: Board) -> list[Item]:
    """Parts that are alike in value, ratings and purpose share a row."""
    design = board.design()
    worked_out = _worked_out(design)
    references: dict[tuple[str, str, str], dict[str, None]] = {}
    places: dict[tuple[str, str, str], dict[str, None]] = {}
    for place, part in _placed(board):
        alike = _value(part), _ratings(part, worked_out.get(part.reference, [])), part.purpose
        references.setdefault(alike, {})[part.reference] = None
        # A reference such as RISET says where its part goes, and one such as R4 does not.
        places.setdefault(alike, {})[place if part.reference[1:].isdigit() else ""] = None
    found = [
        Item("IC1", board.chip + board.package, 1, "", "the LED driver"),
        Item("MCU", f"{board.mcu.title} board", 1, "", "runs the firmware"),
    ]
    for alike, names in references.items():
        value, ratings, purpose = alike
        where = ", ".join(filter(None, places[alike]))
        purpose = f"{where}: {purpose}" if where else purpose
        found.append(Item(", ".join(names), value, len(names), ratings, purpose))
    return found


def notes(board: Board) -> list[str]:
    design = board.design()
    pinout = design.pinout()
    return [
        "The ratings are the least that will do, with no margin. A ceramic capacitor loses much of "
        "its value at its working voltage.",
        "In a car, feed VIN from a fused, switched circuit, through protection against a reversed "
        "battery. The MCU needs a regulator of its own that stands the same peaks.",
        *pinout.stage(design).notes,
        *pinout.caveats,
        "The chip's other pins are in `wiring`. Follow the datasheet's layout, and measure the "
        "loop's stability.",
    ]


def _placed(board: Board) -> Iterator[tuple[str, Part]]:
    """Each part that can be bought, with the wire that it is on."""
    design = board.design()
    wires, powered = lines.with_stage(board)
    yield from (("", part) for part in design.pinout().stage(design).path if part.reference)
    for line in (*powered, *wires):
        place = line.name.strip("()").replace("_", " ")
        yield from ((place, part) for part in line.parts if part.reference)


def _value(part: Part) -> str:
    noun = _NOUNS.get(part.kind, "")
    if part.kind in _UNITS:
        return f"{units.show(part.value, _UNITS[part.kind], 4)} {noun}" if part.value else noun
    return f"{part.label} {noun}".strip()


def _worked_out(design: Design) -> dict[str, list[str]]:
    """By reference. A least rating is rounded up."""
    found: dict[str, list[str]] = {}
    for rating in design.ratings():
        words = f"{rating.quantity} needs {rating.needs}"
        if rating.value:
            step = 10 ** (math.floor(math.log10(rating.value)) - 2)
            words = units.show(math.ceil(rating.value / step - 1e-6) * step, rating.unit)
            words += " without saturating" * rating.quantity.startswith("saturation")
        found.setdefault(rating.reference, []).append(words)
    return found


def _ratings(part: Part, worked_out: list[str]) -> str:
    needs = f"needs {part.needs}" if part.needs else ""
    return ", ".join(filter(None, (*worked_out, part.rating, needs)))
