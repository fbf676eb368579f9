"""Every key of a board file: its table, its unit, and the chips that it applies to."""

from dataclasses import dataclass

from ..units import (
    AMP,
    CELSIUS,
    FARAD,
    HENRY,
    HERTZ,
    LUX,
    OHM,
    PERCENT,
    PLAIN,
    SECOND,
    THERMAL,
    VOLT,
)

# Kinds of value, beside the units.
WHOLE, SWITCH, WORD, PIN = "whole", "switch", "word", "pin"

_BD81A = ("BD81A76", "BD81A44")
_BUCK_BOOST = (*_BD81A, "BD8113")
_WITH_RT = (*_BUCK_BOOST, "BD82A26")


@dataclass(frozen=True)
class Key:
    kind: str | tuple[str, str]  # a pair is a list of points with those two units
    chips: tuple[str, ...] = ()  # empty for all
    device: bool = False  # the firmware uses it
    words: tuple[str, ...] = ()  # taken in place of a number
    zero: bool = False  # zero is allowed; only a temperature may be negative


TABLES: dict[str, dict[str, Key]] = {
    "power": {
        "topology": Key(WORD, device=True),
        "sync": Key(HERTZ, _WITH_RT, True, ("internal", "spread")),
        "vin_min": Key(VOLT, device=True),
        "vin_max": Key(VOLT),
        "r_rt": Key(OHM, _WITH_RT, True),
        "r_iset": Key(OHM, device=True),
        "r_ovp_top": Key(OHM, _WITH_RT, True),
        "r_ovp_bottom": Key(OHM, _WITH_RT, True),
        "r_cs": Key(OHM),
        "r_cs_high": Key(OHM, ("BD82A26",)),
        "inductor": Key(HENRY),
        "c_out": Key(FARAD, device=True),
        "c_ss": Key(FARAD, _BUCK_BOOST, True),
        "c_pc": Key(FARAD, _BUCK_BOOST, True),
        "r_pc": Key(OHM, _BUCK_BOOST),
        "latch_faults": Key(SWITCH, ("BD6581",), True),
        "discharge_time": Key(SECOND, device=True),
        "i_discharge": Key(AMP, _BD81A, True),
        "c_sscg": Key(FARAD, ("BD81A76",)),
        "c_in": Key(FARAD),
        "c_in_esr": Key(OHM, ("BD8113",), zero=True),
        "c_out_esr": Key(OHM, zero=True),
        "c_vreg": Key(FARAD),
        "c_boot": Key(FARAD, _BD81A),
        "c_reg25": Key(FARAD, ("BD82A26",)),
        "c_vcc": Key(FARAD, ("BD82A26",)),
        "c_cp1": Key(FARAD, ("BD82A26",)),
        "c_cp2": Key(FARAD, ("BD82A26",)),
        "r_iset_low": Key(OHM, ("BD6581",)),
        "r_iset_ground": Key(OHM, ("BD6581",), True),
        "r_signal": Key(OHM, ("BD6581",), zero=True),
        "vbat": Key(VOLT, ("BD6581",)),
        "c_iss": Key(FARAD, _WITH_RT),
        "efficiency": Key(PERCENT),
        "ripple_max": Key(VOLT),
        "ambient_min": Key(CELSIUS),
        "ambient_max": Key(CELSIUS),
        "theta_ja": Key(THERMAL),
    },
    "leds": {
        "strings": Key(WHOLE, device=True),
        "series": Key(WHOLE, device=True),
        "vf": Key(VOLT),
        "vf_tolerance": Key(VOLT, zero=True),
        "short_detection": Key(SWITCH, ("BD81A44",), True),
        "bundled": Key(SWITCH, ("BD82A26",), True),
        "v_sht": Key(VOLT, ("BD82A26",), zero=True),
        "c_led": Key(FARAD, (*_BD81A, "BD82A26"), zero=True),
        "r_unused_top": Key(OHM, ("BD82A26",)),
        "r_unused_bottom": Key(OHM, ("BD82A26",)),
    },
    "dimming": {
        "frequency": Key(HERTZ, device=True),
        "curve": Key(WORD, device=True),
        "gamma": Key(PLAIN, device=True),
        "table": Key((PERCENT, PERCENT), device=True),
        "min_level": Key(PERCENT, device=True, zero=True),
        "max_level": Key(PERCENT, device=True),
        "phase_delay": Key(SWITCH, ("BD82A26",), True),
        "dimsel": Key(WORD, ("BD82A26",), True),
        "input": Key(WORD, ("BD6581",), True),
        "analog_scale": Key(VOLT, ("BD8113", "BD6581"), True),
        "analog_settle": Key(SECOND, ("BD8113", "BD6581"), True, zero=True),
    },
    "recovery": {
        "tries": Key(WHOLE, device=True, zero=True),
        "backoff": Key(SECOND, device=True),
        "on_exhausted": Key(WORD, device=True),
    },
    "startup": {
        "start": Key(WORD, device=True),
        "start_level": Key(PERCENT, device=True),
    },
    "host": {
        "host_timeout": Key(SECOND, device=True, zero=True),
        "host_timeout_level": Key(PERCENT, device=True, zero=True),
    },
}
INPUTS: dict[str, dict[str, Key]] = {
    "ambient": {
        "pin": Key(PIN),
        "sensor": Key((VOLT, LUX)),
        "levels": Key((LUX, PERCENT)),
        "valid_min": Key(VOLT, zero=True),
        "valid_max": Key(VOLT),
        "fallback": Key(PERCENT),
        "panel_lux": Key(LUX, zero=True),
        "auto": Key(SWITCH),
    },
    "illumination": {
        "pin": Key(PIN),
        "night_level": Key(PERCENT),
        "wheel": Key(SWITCH),
    },
    "temperature": {
        "pin": Key(PIN),
        "r25": Key(OHM),
        "beta": Key(PLAIN),
        "r_series": Key(OHM),
        "derate_start": Key(CELSIUS),
        "derate_end": Key(CELSIUS),
        "least_level": Key(PERCENT),
        "fallback": Key(PERCENT),
    },
    "vout": {
        "pin": Key(PIN),
        "r_top": Key(OHM),
        "r_bottom": Key(OHM),
    },
}
TOP = ("format", "mcu", "chip", "console")
KEYS = {name: key for table in TABLES.values() for name, key in table.items()}


def path(name: str) -> str:
    """A key as its table and name, such as "power.r_rt"."""
    return next((f"{table}.{name}" for table, keys in TABLES.items() if name in keys), name)
