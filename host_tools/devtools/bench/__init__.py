"""`make bench`. Each job returns figures by the names that the tables in `sections` use."""

import tomllib
from typing import Any

from backlightctl import resources
from backlightctl.board import Board
from backlightctl.board.reader import from_tables

Figures = dict[str, float]


def tables(name: str) -> dict[str, Any]:
    return tomllib.loads((resources.BOARDS / f"{name}.toml").read_text(encoding="utf-8"))


def changed(name: str, table: str, values: dict[str, Any]) -> Board:
    """A reference board with some keys of one table set."""
    found = tables(name)
    return from_tables(found | {table: found.get(table, {}) | values}, name)
