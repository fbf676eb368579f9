"""The input tables of a board file, and the integer tables that the firmware gets for them."""

import math
from itertools import pairwise
from typing import Any

from backlight.brightness import levels
from backlight.chips.base import gpio

from ..errors import BoardFileError
from . import vout

SUPPLY_V = 3.3
MOST_LUX = 100_000  # keeps the firmware's interpolation within small integers
NTC_RANGE_C = (-45, 150)
_DEFAULTS: dict[str, dict[str, Any]] = {
    # The same on every MCU: where the ADC ends lower, sunshine may be what saturates it.
    "ambient": {"valid_min": 0.15, "valid_max": 3.05},
    "illumination": {},
    "vout": {},
    "temperature": {
        "r25": 10e3,
        "beta": 3435,
        "r_series": 10e3,
        "derate_start": 70,
        "derate_end": 90,
        "least_level": 20,
        "fallback": 60,
    },
}


def complete(name: str, given: dict[str, Any]) -> dict[str, Any]:
    """A table with its defaults filled in. Raises for one that cannot work."""
    table = _DEFAULTS[name] | given

    def require(good: object, problem: str) -> None:
        if not good:
            raise BoardFileError(f"{name}.{problem}")

    if name != "ambient" or "pin" in table:
        require(gpio(table.get("pin")), "pin must be given, as a GPIO")
        require(name == "illumination" or isinstance(table["pin"], int), "pin cannot be inverted")
    for key in ("night_level", "fallback", "least_level"):
        require(table.get(key, 1) >= 0.01, f"{key} must be 0.01 to 100")
    if name == "ambient":
        sensor, lux_levels = table.get("sensor", []), table.get("levels", [])
        require(sensor or "pin" not in table, 'sensor is missing: give [["0.3V", 0], ["3V", 9000]]')
        require(table["valid_min"] < table["valid_max"], "valid_min must be below valid_max")
        for volts, lux in sensor:
            inside = table["valid_min"] <= volts <= min(table["valid_max"], SUPPLY_V)
            require(inside, f"sensor has {volts:g} V, outside valid_min to valid_max: widen them")
            require(lux <= MOST_LUX, f"sensor goes past {MOST_LUX} lux: end it there")
        for lux, level in lux_levels:
            require(lux <= MOST_LUX, f"levels goes past {MOST_LUX} lux: end it there")
            require(level > 0, "levels has a level of 0, a dark dashboard: use 0.01 or more")
        rising = all(a[1] <= b[1] for a, b in pairwise(lux_levels))
        require(rising, "levels must not fall as the lux rises; each point is [lux, level]")
        require(table.get("panel_lux", 0) <= MOST_LUX, f"panel_lux must be at most {MOST_LUX}")
    if name == "temperature":
        ordered = NTC_RANGE_C[0] < table["derate_start"] < table["derate_end"] < NTC_RANGE_C[1]
        require(ordered, "derate_start must be below derate_end, and both within -45 to 150 C")
        require(1000 <= table["beta"] <= 10_000, "beta must be 1000 to 10000")
        swing_v = ntc_volts(table, table["derate_start"]) - ntc_volts(table, table["derate_end"])
        require(swing_v >= 0.02, "r_series leaves under 20 mV for the derating: bring it near r25")
    if name == "vout":
        require("r_top" in table, "r_top is missing: give the resistor from VOUT to the pin")
        require("r_bottom" in table, "r_bottom is missing: give the one from the pin to ground")
        sane = vout.ratio(table) <= vout.MOST_RATIO
        require(sane, f"r_top divides by more than {vout.MOST_RATIO}: check both prefixes")
    return table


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
        ambient = device["ambient"] = {}
        device["auto"] = table.get("auto", "pin" in table)
        if "pin" in table:
            ambient["pin"] = table["pin"]
            ambient["sensor"] = [[_mv(volts), round(lux)] for volts, lux in table["sensor"]]
            ambient["valid_mv"] = [_mv(table["valid_min"]), _mv(table["valid_max"])]
            ambient["panel_lux"] = round(table.get("panel_lux", 0))
        if "levels" in table:
            ambient["levels"] = [[round(x), levels.from_number(y)] for x, y in table["levels"]]
        if "fallback" in table:
            ambient["fallback"] = levels.from_number(table["fallback"])
    if table := inputs.get("illumination"):
        device["illumination"] = {"pin": table["pin"], "wheel": table.get("wheel", False)}
        if "night_level" in table:
            device["night_level"] = table["night_level"]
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
    return device


def _mv(volts: float) -> int:
    return round(volts * 1000)
