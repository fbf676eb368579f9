"""Every key of a board file: the common ones, and each family's with the chips that have it."""

from dataclasses import replace

from ..datasheet.keys import COMMON, INPUTS, PIN, SWITCH, TOP, WHOLE, WORD, Key
from ..families import DESIGNS

__all__ = ["INPUTS", "KEYS", "PIN", "SWITCH", "TABLES", "TOP", "WHOLE", "WORD", "Key", "path"]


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
