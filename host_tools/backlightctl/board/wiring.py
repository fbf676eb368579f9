"""The connections between an MCU and its chip in words, and what else a builder must know."""

from collections.abc import Iterator
from typing import NamedTuple

from .. import units
from ..datasheet.parts import Kind
from ..datasheet.pinout import pulled_up_flags
from . import input_parts, lines, vout
from .model import FAIL_PINS, Board


class Connection(NamedTuple):
    mcu_pin: str
    chip_pin: str
    number: str
    parts: str
    header_pin: str = ""  # of a Pico


def connections(board: Board) -> list[Connection]:
    wires = [
        Connection(line.mcu_pin or "-", line.name, line.number or "-", line.words, line.header_pin)
        for line in lines.of(board)
    ]
    ground = board.design().pinout().numbers["gnd"]
    return [*wires, Connection("GND", "GND", ground, "one common ground", header_ground(board))]


def header_ground(board: Board) -> str:
    return "3" if board.mcu.header else ""


def notes(board: Board) -> list[str]:
    design = board.design()
    pinout, found = design.pinout(), []
    if flags := pulled_up_flags(design):
        found.append(
            f"WARNING: the datasheet, and most driver boards, pull {' and '.join(flags)} up to the "
            "chip's 5 V regulator. 5 V overstresses a 3.3 V GPIO: remove those resistors first."
        )
    found += pinout.caveats
    found += _discharge_notes(board)
    if FAIL_PINS[0] not in pinout.numbers:
        sensed = "vout" in board.inputs
        seen = "are seen by VOUT alone" if sensed else "cannot be seen without a [vout] divider"
        found.append(f"This chip has no FAIL pins: its faults {seen}.")
    on_pico = " (a Pico's pin 36)" if board.mcu.header else ""
    found.append(f"3.3 V is the MCU's own supply{on_pico}, and goes off with it.")
    kinds = {part.kind for line in lines.of(board) for part in line.parts}
    if Kind.FET in kinds:
        found.append("Each N-FET has its source on ground, and must be fully on at 2.5 V.")
    if Kind.AMPLIFIER in kinds:
        found.append("The op-amp must go off with the MCU, and work down to 0 V at both ends.")
    return [*found, *input_parts.notes(board), *pinout.notes(design)]


def _discharge_notes(board: Board) -> Iterator[str]:
    chip, design = board.runnable_plan().chip, board.design()
    if lines.SWITCH in board.gpios():
        highest = units.show(vout.highest_v(design), units.VOLT)
        yield f"The discharge switch and its resistor take a pulse of up to {highest} at each stop."
        if chip.topology == "boost":
            yield (
                "In boost, VOUT cannot fall below the supply, so the discharge resistor loads the "
                "supply for as long as the switch is closed."
            )
    elif not chip.discharges and "vout" in board.inputs:
        safe = units.show(vout.lit_v(design), units.VOLT)
        yield (
            f"Nothing empties VOUT, so a restart waits until VOUT is under {safe}, for at most "
            "1 s. A `discharge` switch shortens that."
        )
    elif not chip.discharges:
        yield (
            f"Nothing empties VOUT, so a restart after {chip.discharge_ms} ms of darkness can "
            "flash. Add a `discharge` switch, or lengthen power.discharge_time."
        )
