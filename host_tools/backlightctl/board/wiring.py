"""The connections between an MCU and its chip, with the parts that go on each."""

from typing import NamedTuple

from backlight import chips

from .. import units
from ..datasheet.pinout import Pinout
from . import vout
from .model import FAIL_PINS, Board


class Connection(NamedTuple):
    mcu_pin: str
    chip_pin: str
    number: str
    parts: str


def connections(board: Board) -> list[Connection]:
    pinout = board.design().pinout()
    numbers = pinout.numbers | {"discharge": "-"}
    may_be_left_out = (*FAIL_PINS, *pinout.analog, "discharge")
    prefix = "GP" if board.mcu.platform == "rp2" else "GPIO"
    gpios, wires = board.gpios(), []
    for name, (gpio, invert) in gpios.items():
        parts = _parts(board, name, gpio, invert, pinout)
        wires.append(Connection(f"{prefix}{gpio}", name.upper(), numbers[name], parts))
    for name in chips.find(board.chip).PINS:
        if name not in gpios and (name in board.pins or name not in may_be_left_out):
            high = pinout.high_to.get(name, pinout.regulator)
            tie = f"tie to {high if board.pins.get(name) == 'high' else 'ground'}"
            wires.append(Connection("-", name.upper(), numbers[name], tie))
    for name, (gpio, invert) in board.input_gpios().items():
        parts = _input_parts(board, name, invert)
        wires.append(Connection(f"{prefix}{gpio}", f"({name})", "-", parts))
    return [*wires, Connection("GND", "GND", numbers["gnd"], "one common ground")]


def notes(board: Board) -> list[str]:
    pinout, found = board.design().pinout(), []
    if FAIL_PINS[0] in pinout.numbers:
        found.append(
            "WARNING: the datasheet, and most driver boards, pull FAIL1 and FAIL2 up to the chip's "
            "5 V regulator. 5 V overstresses a 3.3 V GPIO: remove those resistors first."
        )
    found += pinout.caveats
    chip = board.runnable_plan().chip
    sensed = "vout" in board.inputs
    if sensed and not chip.discharges:
        safe = units.show(vout.lit_v(board.design()), units.VOLT)
        found.append(
            f"Nothing empties VOUT, so a restart waits until VOUT is under {safe}, for at most "
            "1 s. A `discharge` switch shortens that."
        )
    elif not chip.discharges:
        found.append(
            f"Nothing empties VOUT, so a restart after {chip.discharge_ms} ms of darkness can "
            "flash. Add a `discharge` switch, or lengthen power.discharge_time."
        )
    elif "discharge" not in board.gpios():
        found.append("Connect VDISC to VOUT: the wait before a restart counts on it.")
    if FAIL_PINS[0] not in pinout.numbers:
        seen = "are seen by VOUT alone" if sensed else "cannot be seen without a [vout] divider"
        found.append(f"This chip has no FAIL pins: its faults {seen}.")
    if board.mcu.pull_down:
        found.append(
            f"An input of the {board.mcu.title} can stick near 2.2 V on its internal pull-down "
            f"(erratum E9), so one that rests low needs {board.mcu.pull_down} or less to ground."
        )
    return [*found, *pinout.notes]


def _input_parts(board: Board, name: str, invert: bool) -> str:
    table = board.inputs[name]

    def ohms(key: str) -> str:
        return units.show(table[key], units.OHM)

    if name == "ambient":
        return "light sensor, 0 to 3.3 V; 100n and 1M to ground, so an open wire reads 0 V"
    if name == "temperature":
        return f"NTC and 100n to ground, {ohms('r_series')} to 3.3 V"
    if name == "vout":
        capacitor = units.show(vout.filter_farads(table), units.FARAD)
        return f"{ohms('r_top')} to VOUT; at the pin, {ohms('r_bottom')} and {capacitor} to ground"
    level = "low" if invert else "high" + _pull_down(board)
    return f"12 V wire through a clamped divider or an optocoupler; lights on is {level}"


def _pull_down(board: Board) -> str:
    """For an input that rests low."""
    return f"; {board.mcu.pull_down} or less to ground" if board.mcu.pull_down else ""


def _parts(board: Board, name: str, gpio: int, invert: bool, pinout: Pinout) -> str:
    regulator = pinout.regulator
    if name in FAIL_PINS and invert:
        return "through an inverter to 3.3 V" + _pull_down(board)
    if name in FAIL_PINS:
        return "100k pull-up to 3.3 V, never to 5 V"
    if name == "discharge":
        return "gate of the switch that empties VOUT through a resistor; 10k pull-down"
    if name in pinout.analog:
        source = "the DAC" if gpio in board.mcu.dac else "PWM filtered by 1k and 2.2u"
        return source + pinout.after_analog
    if invert and name in pinout.straps:
        # 100k would lose to the pin's own pull-down, which can be as low as 50k.
        return f"to an N-FET's gate, 10k gate pull-down; drain to the pin, 10k up to {regulator}"
    if invert:
        return "through an inverter on 3.3 V, with a 10k pull-up on its input"
    if name in pinout.limited:
        return f"direct, so it must stay low; to drive it high, use an N-FET up to {regulator}"
    return pinout.in_series + "10k pull-down"
