"""Every key of a board file: the common ones, and each family's with the chips that have it."""

from dataclasses import replace

from ..datasheet.keys import COMMON, PIN, SWITCH, WHOLE, WORD, Key
from ..families import DESIGNS
from ..units import CELSIUS, KELVIN, LUX, OHM, PERCENT, SECOND, VOLT

__all__ = ["INPUTS", "KEYS", "PIN", "SWITCH", "TABLES", "TOP", "WHOLE", "WORD", "Key", "path"]

INPUTS: dict[str, dict[str, Key]] = {
    "ambient": {
        "pin": Key(PIN),
        "chip": Key(WORD),
        "sda": Key(PIN),
        "scl": Key(PIN),
        "address": Key(WHOLE),
        "sensor": Key((VOLT, LUX), words=("gl5528",)),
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
        "daylight_override": Key(SWITCH),
    },
    "temperature": {
        "pin": Key(PIN),
        "r25": Key(OHM),
        "beta": Key(KELVIN),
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
    "buttons": dict.fromkeys(("up", "down", "power"), Key(PIN)),
    "knob": dict.fromkeys(("a", "b", "power"), Key(PIN)),
    "ignition": {
        "pin": Key(PIN),
        "off_delay": Key(SECOND, zero=True, most=3600),
    },
}
TOP = ("format", "mcu", "chip", "console")


def _tables() -> dict[str, dict[str, Key]]:
    tables = {table: dict(known) for table, known in COMMON.items()}
    for design in DESIGNS.values():
        for where, key in design.KEYS.items():
            table, name = where.split(".")
            chips = tuple(chip for chip, other in DESIGNS.items() if where in other.KEYS)
            tables[table][name] = replace(key, chips=chips)
    return tables


TABLES = _tables()
KEYS = {name: key for table in TABLES.values() for name, key in table.items()}


def path(name: str) -> str:
    """A key as its table and name, such as "power.r_rt"."""
    return next((f"{table}.{name}" for table, keys in TABLES.items() if name in keys), name)
