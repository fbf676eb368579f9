"""The input tables of a board file, and the integer tables that the firmware gets for them."""

import math
from itertools import pairwise
from typing import Any

from backlight.brightness import levels
from backlight.chips.base import gpio
from backlight.inputs.meter import CHIPS as I2C_SENSORS

from ..errors import BoardFileError
from . import vout

SUPPLY_V = 3.3
MOST_LUX = 100_000  # keeps the firmware's interpolation within small integers
NTC_RANGE_C = (-45, 150)
# Volts and lux of that photoresistor, in the circuit that `wiring` gives for it.
GL5528 = [[0.29, 0], [0.47, 10], [0.95, 100], [1.31, 300], [1.69, 1e3], [1.94, 3e3], [2.1, 10e3]]
_ANALOG_KEYS = ("pin", "sensor", "valid_min", "valid_max")
_I2C_KEYS = ("chip", "sda", "scl", "address")
# The same on every MCU: where the ADC ends lower, sunshine may be what saturates it.
_VALID_V = {"valid_min": 0.15, "valid_max": 3.05}
_NTC = {
    "r25": 10e3,
    "beta": 3435,
    "r_series": 10e3,
    "derate_start": 70,
    "derate_end": 90,
    "least_level": 20,
    "fallback": 60,
}

Table = dict[str, Any]


def complete(name: str, given: Table) -> Table:
    """A table with its defaults filled in. Raises for one that cannot work."""
    try:
        for key in ("night_level", "fallback", "least_level"):
            _require(given.get(key, 1) >= 0.01, f"{key} must be 0.01 to 100")
        return _COMPLETERS[name](given)
    except BoardFileError as error:
        raise BoardFileError(f"{name}.{error}") from error


def _require(good: object, problem: str) -> None:
    if not good:
        raise BoardFileError(problem)


def _require_gpios(table: Table, *names: str, invertible: bool = False) -> None:
    for name in names:
        _require(gpio(table.get(name)), f"{name} must be given, as a GPIO")
        _require(invertible or isinstance(table[name], int), f"{name} cannot be inverted")


def _ambient(given: Table) -> Table:
    lux_levels = given.get("levels", [])
    for lux, level in lux_levels:
        _require(lux <= MOST_LUX, f"levels goes past {MOST_LUX} lux: end it there")
        _require(level > 0, "levels has a level of 0, a dark dashboard: use 0.01 or more")
    rising = all(a[1] <= b[1] for a, b in pairwise(lux_levels))
    _require(rising, "levels must not fall as the lux rises; each point is [lux, level]")
    _require(given.get("panel_lux", 0) <= MOST_LUX, f"panel_lux must be at most {MOST_LUX}")
    return _i2c_sensor(given) if given.keys() & _I2C_KEYS else _analog_sensor(given)


def _analog_sensor(given: Table) -> Table:
    table: Table = _VALID_V | given
    if table.get("sensor") == "gl5528":
        table["sensor"] = GL5528
    if "pin" in table:
        _require_gpios(table, "pin")
        _require(
            "sensor" in table, 'sensor is missing: give "GL5528" or [["0.3V", 0], ["3V", 900]]'
        )
    _require(table["valid_min"] < table["valid_max"], "valid_min must be below valid_max")
    for volts, lux in table.get("sensor", []):
        inside = table["valid_min"] <= volts <= min(table["valid_max"], SUPPLY_V)
        _require(inside, f"sensor has {volts:g} V, outside valid_min to valid_max: widen them")
        _require(lux <= MOST_LUX, f"sensor goes past {MOST_LUX} lux: end it there")
    return table


def _i2c_sensor(given: Table) -> Table:
    chip = given.get("chip", "").upper().removesuffix("FVI").replace("-", "")
    names = " or ".join(f'"{name}"' for name in I2C_SENSORS)
    _require(chip in I2C_SENSORS, f"chip must name the sensor on the I2C bus: use {names}")
    for key in _ANALOG_KEYS:
        _require(key not in given, f"{key} is for an analog sensor, not a {chip}: remove it")
    _require_gpios(given, "sda", "scl")
    addresses = I2C_SENSORS[chip]
    table = {"address": addresses[0]} | given | {"chip": chip}
    choices = " or ".join(f"0x{address:02X}" for address in addresses)
    _require(table["address"] in addresses, f"address must be {choices} for a {chip}")
    return table


def _car_wire(given: Table) -> Table:
    """With no pin, the host tells what the wire would."""
    _require_gpios(given, *given.keys() & {"pin"}, invertible=True)
    return given


def _temperature(given: Table) -> Table:
    table = _NTC | given
    _require_gpios(table, "pin")
    ordered = NTC_RANGE_C[0] < table["derate_start"] < table["derate_end"] < NTC_RANGE_C[1]
    _require(ordered, "derate_start must be below derate_end, and both within -45 to 150 C")
    _require(1000 <= table["beta"] <= 10_000, "beta must be 1000 to 10000")
    swing_v = ntc_volts(table, table["derate_start"]) - ntc_volts(table, table["derate_end"])
    _require(swing_v >= 0.02, "r_series leaves under 20 mV for the derating: bring it near r25")
    return table


def _vout(given: Table) -> Table:
    _require_gpios(given, "pin")
    _require("r_top" in given, "r_top is missing: give the resistor from VOUT to the pin")
    _require("r_bottom" in given, "r_bottom is missing: give the one from the pin to ground")
    sane = vout.ratio(given) <= vout.MOST_RATIO
    _require(sane, f"r_top divides by more than {vout.MOST_RATIO}: check both prefixes")
    return given


def _buttons(given: Table) -> Table:
    _require(given, "up, down or power must be given, as a GPIO")
    _require_gpios(given, *given)
    return given


def _knob(given: Table) -> Table:
    _require_gpios(given, "a", "b", *given)
    return given


def _ignition(given: Table) -> Table:
    return {"off_delay": 10} | _car_wire(given)


_COMPLETERS = {
    "ambient": _ambient,
    "illumination": _car_wire,
    "temperature": _temperature,
    "vout": _vout,
    "buttons": _buttons,
    "knob": _knob,
    "ignition": _ignition,
}


def range_v(ambient: dict[str, Any], adc_mv: tuple[int, int]) -> tuple[float, float]:
    """What a light sensor must keep to, so that it is read truly and never passes for broken."""
    return max(ambient["valid_min"], adc_mv[0] / 1000), min(ambient["valid_max"], adc_mv[1] / 1000)


def ntc_volts(table: dict[str, Any], celsius: float) -> float:
    ohms = table["r25"] * math.exp(table["beta"] * (1 / (celsius + 273.15) - 1 / 298.15))
    return float(SUPPLY_V * ohms / (ohms + table["r_series"]))


def for_device(inputs: dict[str, dict[str, Any]], adc_mv: tuple[int, int]) -> dict[str, Any]:
    """Millivolts, lux, tenths of a degree and hundredths of a level."""
    device: dict[str, Any] = {}
    if (table := inputs.get("ambient")) is not None:
        device["ambient"] = _ambient_for_device(table)
        device["auto"] = table.get("auto", "pin" in table or "chip" in table)
    if table := inputs.get("illumination"):
        if "pin" in table:
            device["illumination"] = {"pin": table["pin"], "wheel": table.get("wheel", False)}
        device |= {key: table[key] for key in ("night_level", "daylight_override") if key in table}
    if table := inputs.get("temperature"):
        degrees = (150, 135, 120, 110, 100, 90, 80, 70, 60, 50, 35, 15, 0, -15, -30, -45)
        points = [[_mv(ntc_volts(table, celsius)), celsius * 10] for celsius in degrees]
        device["temperature"] = {
            "pin": table["pin"],
            "sensor": points,
            "valid_mv": [max(points[0][0], adc_mv[0]), min(points[-1][0], adc_mv[1])],
            "ceilings": [
                [round(table["derate_start"] * 10), levels.FULL],
                [round(table["derate_end"] * 10), levels.from_number(table["least_level"])],
            ],
            "fallback": levels.from_number(table["fallback"]),
        }
    return device | _controls_for_device(inputs)


def _ambient_for_device(table: Table) -> Table:
    ambient = {key: table[key] for key in ("pin", *_I2C_KEYS) if key in table}
    if ambient:
        ambient["panel_lux"] = round(table.get("panel_lux", 0))
    if "pin" in table:
        ambient["sensor"] = [[_mv(volts), round(lux)] for volts, lux in table["sensor"]]
        ambient["valid_mv"] = [_mv(table["valid_min"]), _mv(table["valid_max"])]
    if "levels" in table:
        ambient["levels"] = [[round(x), levels.from_number(y)] for x, y in table["levels"]]
    if "fallback" in table:
        ambient["fallback"] = levels.from_number(table["fallback"])
    return ambient


def _controls_for_device(inputs: dict[str, Table]) -> Table:
    device: Table = {}
    buttons = dict(inputs.get("buttons", {}))
    if knob := inputs.get("knob"):
        device["knob"] = {"a": knob["a"], "b": knob["b"]}
        if "power" in knob:
            buttons["power"] = knob["power"]
    if buttons:
        device["buttons"] = buttons
    if table := inputs.get("ignition"):
        device["ignition"] = {key: table[key] for key in ("pin",) if key in table}
        device["ignition"]["off_delay_ms"] = round(table["off_delay"] * 1000)
    return device


def _mv(volts: float) -> int:
    return round(volts * 1000)
