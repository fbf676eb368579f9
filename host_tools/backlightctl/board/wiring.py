"""The connections between an MCU and its chip, with the parts that go on each."""

from typing import NamedTuple

from backlight import chips

from .. import units
from .model import ANALOG_PINS, FAIL_PINS, Board

# From each datasheet's pin table. The BD81A44's are those of the MUV package.
_NUMBERS = {
    "BD81A76": "en 29, pwm 8, sync 5, fail1 9, fail2 10, leden1 11, leden2 12, gnd 7",
    "BD81A44": "en 17, pwm 26, sync 23, fail1 27, fail2 28, leden1 1, leden2 2, shdeten 24, gnd 25",
    "BD81A44EFV": "en 27, leden1 11, leden2 12",  # our copy of its table is garbled at pins 2 to 10
    "BD82A26": "en 29, pwm 5, sync 4, fail1 25, fail2 22, pd 20, gnd 8",
    "BD8113": "en 4, pwm 8, sync 6, fail1 9, fail2 10, leden 11, vdac 15, gnd 7",
    "BD6581": "rstb D1, pwmdrv C5, pwmpow C2, failsel D3, iseth B4, gnd B5",
}
_REGULATOR_LIMITED = ("leden1", "leden2", "shdeten", "pd")
_MAY_BE_LEFT_OUT = (*FAIL_PINS, *ANALOG_PINS, "discharge")
_NOTES = {
    "BD82A26": [
        "With the pull-ups on 3.3 V, a chip that is unpowered or in TSDREG leaves both flags high, "
        "and looks healthy.",
        "DIMSEL, PLSET and SHT are set by resistors, and must not be open. An unused LED pin needs "
        "100k to REG50 and 20k to ground.",
    ],
    "BD8113": [
        "No input may be driven before VCC is up, so power the driver no later than the MCU.",
        "Leave an unused LED pin open.",
    ],
    "BD6581": [
        "No input may be driven above VBAT, so power the driver no later than the MCU.",
        "With dimming on PWMDRV, fit the ISETL resistor: without its starting current the boost "
        "is unstable. With VBAT at 5.5 V or less, join VBAT and VREG.",
        "Ground every unused LED pin. This chip has no FAIL pins: its faults cannot be seen.",
    ],
}


class Connection(NamedTuple):
    mcu_pin: str
    chip_pin: str
    number: str
    parts: str


def connections(board: Board) -> list[Connection]:
    regulator = "REG50" if board.chip == "BD82A26" else "VREG"
    prefix = "GP" if board.mcu.platform == "rp2" else "GPIO"
    gpios, wires = board.gpios(), []
    for name, (gpio, invert) in gpios.items():
        parts = _parts(board, name, gpio, invert, regulator)
        wires.append(Connection(f"{prefix}{gpio}", name.upper(), _number(board, name), parts))
    for name in chips.find(board.chip).PINS:
        if name not in gpios and (name in board.pins or name not in _MAY_BE_LEFT_OUT):
            high = "3.3 V" if name == "pwmpow" else regulator  # PWMPOW low turns VREG off
            tie = f"tie to {high if board.pins.get(name) == 'high' else 'ground'}"
            wires.append(Connection("-", name.upper(), _number(board, name), tie))
    for name, (gpio, invert) in board.input_gpios().items():
        parts = {
            "ambient": "light sensor, 0 to 3.3 V; 100n and 1M to ground, so an open wire reads 0 V",
            "illumination": f"12 V wire through a clamped divider or an optocoupler; "
            f"lights on is {'low' if invert else 'high'}",
            "temperature": f"NTC and 100n to ground, {_ohms(board, name)} to 3.3 V",
            "vout": "divider from VOUT",
        }[name]
        wires.append(Connection(f"{prefix}{gpio}", f"({name})", "-", parts))
    return [*wires, Connection("GND", "GND", _number(board, "gnd"), "one common ground")]


def notes(board: Board) -> list[str]:
    found = []
    if board.chip != "BD6581":
        found.append(
            "WARNING: the datasheet, and most driver boards, pull FAIL1 and FAIL2 up to the chip's "
            "5 V regulator. 5 V overstresses a 3.3 V GPIO: remove those resistors first."
        )
    if board.chip == "BD81A44" and board.package != "MUV":
        found.append(
            "Pin numbers are for the MUV package, or the EFV where marked. The EFV's pins 2 to 10 "
            "are not given, as our copy of that table is garbled: see your datasheet's drawing."
        )
    chip = board.runnable_plan().chip
    if not chip.discharges:
        found.append(
            f"Nothing empties VOUT, so a restart after {chip.discharge_ms} ms of darkness can "
            "flash. Add a `discharge` switch, or lengthen power.discharge_time."
        )
    elif "discharge" not in board.gpios():
        found.append("Connect VDISC to VOUT: the wait before a restart counts on it.")
    return found + _NOTES.get(board.chip, ["Leave unused LED pins open."])


def _number(board: Board, pin: str) -> str:
    def of(table: str) -> str:
        return dict(pair.split() for pair in _NUMBERS[table].split(", ")).get(pin, "?")

    if pin == "discharge":
        return "-"
    if board.chip != "BD81A44" or board.package == "MUV":
        return of(board.chip)
    efv = f"EFV {of('BD81A44EFV')}"
    return efv if board.package == "EFV" else f"{of(board.chip)} ({efv})"


def _ohms(board: Board, sensor: str) -> str:
    return units.show(board.inputs[sensor].get("r_series", 0), units.OHM)


def _parts(board: Board, name: str, gpio: int, invert: bool, regulator: str) -> str:
    if name in FAIL_PINS:
        return "through an inverter to 3.3 V" if invert else "100k pull-up to 3.3 V, never to 5 V"
    if name == "discharge":
        return "gate of the switch that empties VOUT through a resistor; 10k pull-down"
    if name in ANALOG_PINS:
        source = "the DAC" if gpio in board.mcu.dac else "PWM filtered by 1k and 2.2u"
        return f"{source}, buffered, through r_iset" if name == "iseth" else source
    if invert and name in (*_REGULATOR_LIMITED, "leden", "failsel"):
        # 100k would lose to the pin's own pull-down, which can be as low as 50k.
        return f"to an N-FET's gate, 10k gate pull-down; drain to the pin, 10k up to {regulator}"
    if invert:
        return "through an inverter on 3.3 V, with a 10k pull-up on its input"
    if name in _REGULATOR_LIMITED:
        return f"direct, so it must stay low; to drive it high, use an N-FET up to {regulator}"
    series = "220 ohms in series, " if board.chip == "BD6581" else ""
    return series + "10k pull-down"
