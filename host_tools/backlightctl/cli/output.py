"""Printing, for people and with --json for programs."""

import json
import sys
from argparse import Namespace
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from ..errors import printable

# What the board did about a fault, where its word on the wire would puzzle or mislead.
ACTIONS = {
    "passed": "went away by itself",
    "waiting": "waiting for the supply",
    "fallback": "going on without it",
    "defaults": "using the defaults",
}


def emit(args: Namespace, data: object, text: str) -> None:
    if args.json:
        print(json.dumps(data))
    elif text:
        print(printable(text))


def warn(text: str) -> None:
    print(printable(f"backlightctl: {text}"), file=sys.stderr, flush=True)


def plain(value: Any) -> str:
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, float):
        return f"{value:g}"
    if isinstance(value, dict):
        value = [f"{key} {plain(item)}" for key, item in value.items()]
    if isinstance(value, list):
        value = ", ".join(map(plain, value))
    return "none" if value in (None, "") else str(value)


def table(rows: Iterable[Sequence[str]], indent: str = "") -> str:
    rows = list(rows)
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    lines = ("  ".join(map(str.ljust, row, widths)).rstrip() for row in rows)
    return "\n".join(indent + line for line in lines)


def fields(data: Mapping[str, Any]) -> str:
    return table((key, plain(value)) for key, value in data.items())


def fault_line(fault: Mapping[str, Any]) -> str:
    flags = f" ({', '.join(fault['flags'])})" if fault["flags"] else ""
    action = ACTIONS.get(fault["action"], fault["action"].replace("_", " "))
    row = f" [policy row: {fault['row']}]" if fault.get("row") else ""
    return (
        f"{fault['fault']}{flags}: {action}, count {fault['count']}; "
        f"possible causes: {'; '.join(fault['causes']) or 'unknown'}{row}"
    )
