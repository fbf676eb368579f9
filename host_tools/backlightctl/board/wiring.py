"""The connections between an MCU and its chip, with the parts that go on each."""

from typing import NamedTuple

from backlight import chips

from .. import units
from ..datasheet.pinout import Pinout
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
        parts = {
            "ambient": "light sensor, 0 to 3.3 V; 100n and 1M to ground, so an open wire reads 0 V",
            "illumination": f"12 V wire through a clamped divider or an optocoupler; "
            f"lights on is {'low' if invert else 'high'}",
            "temperature": f"NTC and 100n to ground, {_ohms(board, name)} to 3.3 V",
            "vout": "divider from VOUT",
        }[name]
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
    if not chip.discharges:
        found.append(
            f"Nothing empties VOUT, so a restart after {chip.discharge_ms} ms of darkness can "
            "flash. Add a `discharge` switch, or lengthen power.discharge_time."
        )
    elif "discharge" not in board.gpios():
        found.append("Connect VDISC to VOUT: the wait before a restart counts on it.")
    return [*found, *pinout.notes]


def _ohms(board: Board, sensor: str) -> str:
    return units.show(board.inputs[sensor].get("r_series", 0), units.OHM)


def _parts(board: Board, name: str, gpio: int, invert: bool, pinout: Pinout) -> str:
    regulator = pinout.regulator
    if name in FAIL_PINS:
        return "through an inverter to 3.3 V" if invert else "100k pull-up to 3.3 V, never to 5 V"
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
