"""The divider from VOUT to an ADC pin, and the thresholds that the firmware gets for it."""

from typing import Any

from ..datasheet.design import Design, MissingError

SUPPLY_V = (9, 16)  # a car's, where the file names none
LEAST_ZERO_V = 0.5
MOST_RATIO = 100  # keeps the firmware's scaling within small integers
MOST_FILTER_S = 0.2e-3  # the firmware samples each millisecond
_FILTERS_F = (10e-9, 4.7e-9, 3.3e-9, 2.2e-9, 1e-9, 470e-12, 100e-12, 10e-12)


def ratio(table: dict[str, Any]) -> float:
    return float((table["r_top"] + table["r_bottom"]) / table["r_bottom"])


def source_ohms(table: dict[str, Any]) -> float:
    return float(table["r_top"] / ratio(table))


def filter_farads(table: dict[str, Any]) -> float:
    """The largest usual capacitor that settles between the samples of a discharge."""
    fitting = (c for c in _FILTERS_F if c * source_ohms(table) < MOST_FILTER_S)
    return next(fitting, _FILTERS_F[-1])


def supply_v(design: Design) -> tuple[float, float]:
    """A default gives way to the other end, where only that is given."""
    given = design.values
    least = given.get("vin_min", min(SUPPLY_V[0], given.get("vin_max", SUPPLY_V[0])))
    return least, given.get("vin_max", max(SUPPLY_V[1], least))


def working_v(design: Design) -> tuple[float, float]:
    """The lowest and the highest VOUT at which the LEDs are lit and regulated."""
    try:
        pin_v = design.led_pin_v
    except MissingError:
        pin_v = design.LED_PIN_V
    spread = design.values.get("vf_tolerance", 0)
    return (
        design.series * (design.vf - spread) + pin_v[0],
        design.series * (design.vf + spread) + pin_v[1],
    )


def lit_v(design: Design) -> float:
    return 0.85 * working_v(design)[0]


def highest_v(design: Design) -> float:
    """An open string drives VOUT to the OVP threshold; with no divider given, to the rating."""
    try:
        return float(design.ovp_trip_max)
    except MissingError:
        return design.RATING_V


def surge_v(design: Design) -> float:
    """What a boost passes on of a load dump, which its OVP cannot stop; else 0."""
    boosts = design.values.get("topology") == "boost"
    return float(design.values.get("vin_peak", 0)) if boosts else 0


def zero_v(table: dict[str, Any], adc_mv: tuple[int, int]) -> float:
    return max(LEAST_ZERO_V, adc_mv[0] / 1000 * ratio(table))


def for_device(table: dict[str, Any], design: Design, adc_mv: tuple[int, int]) -> dict[str, Any]:
    """Millivolts of VOUT. `scale` is the divider's ratio in 256ths."""
    return {
        "pin": table["pin"],
        "scale": round(256 * ratio(table)),
        "zero_mv": round(1000 * zero_v(table, adc_mv)),
        "working_mv": [round(1000 * volts) for volts in working_v(design)],
        "lit_mv": round(1000 * lit_v(design)),
        "high_mv": round(1100 * working_v(design)[1]),
        "most_mv": round(min((adc_mv[1] - 1) * ratio(table), 1100 * highest_v(design))),
        "supply_mv": [round(1000 * volts) for volts in supply_v(design)],
    }
