"""The keys of a board file that are no one family's own, each with its table and unit."""

from dataclasses import dataclass

from ..units import (
    AMP,
    CELSIUS,
    FARAD,
    HENRY,
    HERTZ,
    OHM,
    PERCENT,
    PLAIN,
    SECOND,
    THERMAL,
    VOLT,
)

# Kinds of value, beside the units.
WHOLE, SWITCH, WORD, PIN = "whole", "switch", "word", "pin"


class MissingError(Exception):
    """The board file lacks the key that is this error's argument."""


@dataclass(frozen=True)
class Key:
    kind: str | tuple[str, str]  # a pair is a list of points with those two units
    chips: tuple[str, ...] = ()  # empty for all; filled in from the families that have it
    device: bool = False  # the firmware uses it
    words: tuple[str, ...] = ()  # taken in place of a number
    zero: bool = False  # zero is allowed; only a temperature may be negative
    choices: tuple[int, ...] = ()  # the only whole numbers allowed
    most: float | None = None
    exact: bool = False  # a fact or an estimate: it has no tolerance, and advice leaves it alone


_TOLERANCE = Key(PERCENT, zero=True, most=50, exact=True)

# The settings of the firmware that no datasheet rule reads.
BEHAVIOUR: dict[str, dict[str, Key]] = {
    "recovery": {
        "tries": Key(WHOLE, device=True, zero=True),
        "backoff": Key(SECOND, device=True),
        "retry_interval": Key(SECOND, device=True),
        "on_exhausted": Key(WORD, device=True),
    },
    "startup": {
        "start": Key(WORD, device=True),
        "start_level": Key(PERCENT, device=True),
    },
    "host": {
        "host_timeout": Key(SECOND, device=True, zero=True),
        "host_timeout_level": Key(PERCENT, device=True, zero=True),
        "lux_timeout": Key(SECOND, device=True),
    },
}

COMMON: dict[str, dict[str, Key]] = {
    "power": {
        "topology": Key(WORD, device=True),
        "vin_min": Key(VOLT, device=True),
        "vin_max": Key(VOLT),
        "vin_peak": Key(VOLT),
        "r_iset": Key(OHM, device=True),
        "r_cs": Key(OHM),
        "inductor": Key(HENRY),
        "c_out": Key(FARAD, device=True),
        "discharge_time": Key(SECOND, device=True),
        "c_in": Key(FARAD, zero=True),
        "c_out_esr": Key(OHM, zero=True, exact=True),
        "c_vreg": Key(FARAD),
        "efficiency": Key(PERCENT, exact=True),
        "diode_vf": Key(VOLT, zero=True, exact=True),
        "resistor_tolerance": _TOLERANCE,
        "capacitor_tolerance": _TOLERANCE,
        "inductor_tolerance": _TOLERANCE,
        "ripple_max": Key(VOLT, exact=True),
        "ambient_min": Key(CELSIUS),
        "ambient_max": Key(CELSIUS),
        "theta_ja": Key(THERMAL, exact=True),
    },
    "leds": {
        "strings": Key(WHOLE, device=True),
        "series": Key(WHOLE, device=True),
        "current": Key(AMP, exact=True),
        "vf": Key(VOLT, exact=True),
        "vf_tolerance": Key(VOLT, zero=True),
    },
    "dimming": {
        "frequency": Key(HERTZ, device=True),
        "curve": Key(WORD, device=True),
        "gamma": Key(PLAIN, device=True),
        "table": Key((PERCENT, PERCENT), device=True),
        "min_level": Key(PERCENT, device=True, zero=True),
        "max_level": Key(PERCENT, device=True),
    },
    **BEHAVIOUR,
}
PATHS = {f"{table}.{name}": key for table, keys in COMMON.items() for name, key in keys.items()}

# Keys that several families have. A family takes these into its own `KEYS`.
OSCILLATOR = {
    "power.sync": Key(HERTZ, device=True, words=("internal", "spread")),
    "power.r_rt": Key(OHM, device=True),
}
OVP_DIVIDER = dict.fromkeys(("power.r_ovp_top", "power.r_ovp_bottom"), Key(OHM, device=True))
GATE = {"power.c_iss": Key(FARAD, exact=True)}
COMPENSATION = {"power.c_pc": Key(FARAD, device=True), "power.r_pc": Key(OHM)}
LOOP = {"power.c_ss": Key(FARAD, device=True), **COMPENSATION}
BOOTSTRAP = {"power.c_boot": Key(FARAD)}
BUNDLES = {
    "leds.bundled": Key(SWITCH, device=True),
    "leds.pins_per_string": Key(WHOLE, choices=(1, 2, 3, 4, 5, 6), exact=True),
}
LED_CAPACITOR = {"leds.c_led": Key(FARAD, zero=True)}
ANALOG = {
    "dimming.analog_scale": Key(VOLT, device=True),
    "dimming.analog_settle": Key(SECOND, device=True, zero=True),
}
