"""`boards`, `wiring`, `parts` and `export`."""

import csv
import io
import sys
import textwrap
from argparse import Namespace
from collections.abc import Mapping, Sequence
from itertools import zip_longest
from pathlib import Path

from .. import board, resources, rules, units
from ..board import parts_list
from ..board import wiring as wires
from ..errors import BoardFileError, UsageError, printable
from ..rules.wiring import unsafe
from .output import emit, table


def list_boards(args: Namespace) -> None:
    rows = [
        {"name": b.name, "mcu": b.mcu.name, "chip": b.chip, "topology": b.values["topology"]}
        for b in map(board.load, resources.board_names())
    ]
    emit(args, rows, table(list(row.values()) for row in rows))


def wiring(args: Namespace) -> None:
    target = board.load(args.board)
    notes = [*_objections(target), *wires.notes(target)]
    connections = wires.connections(target)
    data = {"connections": [wire._asdict() for wire in connections], "notes": notes}
    rows = [(target.mcu.title, "Pico pin", target.chip, "pin", "parts")]
    rows += [(w.mcu_pin, w.header_pin or "-", w.chip_pin, w.number, w.parts) for w in connections]
    text = _wrapped([row if target.mcu.header else (row[0], *row[2:]) for row in rows], 62)
    _report(args, data, f"{text}\n\n{_listed(notes)}", _draw(args, "wiring", target, notes))


def parts(args: Namespace) -> None:
    if args.csv and args.json:
        raise UsageError("--csv and --json are two forms of one list: give one of them")
    target = board.load(args.board)
    objections = _objections(target)
    notes = [*objections, *parts_list.notes(target)]
    items = parts_list.items(target)
    drawn = _draw(args, "power_stage", target, notes)
    if args.csv:
        _warn(objections)
        print(_csv(items), end="")
        return
    rows = [("reference", "value", "quantity", "least ratings", "purpose"), *items]
    data = {"parts": [item._asdict() for item in items], "notes": notes}
    _report(args, data, f"{_wrapped(rows, 44, first=14)}\n\n{_listed(notes)}", drawn)


def export(args: Namespace) -> None:
    target = board.load(args.board)
    report = rules.check(target)
    if report.errors:
        lines = [f"{target.name} does not pass `check`:", *map(str, report.errors)]
        raise BoardFileError("\n".join(lines))
    _warn([f"warning: {finding}" for finding in report.findings])
    device = target.for_device()
    lines = ["# Made by `backlightctl export`. Change the board file, and export it again."]
    lines += ["BOARD = {", *(f"    {key!a}: {value!a}," for key, value in device.items()), "}"]
    emit(args, device, "\n".join(lines))


def _objections(target: board.Board) -> list[str]:
    """A note of what `check` refuses. Raises where that is in the wires themselves."""
    report = rules.verdict(target)
    if unsafe(target, report):
        errors = unsafe(target, rules.check(target))  # with their advice
        raise BoardFileError(
            "\n".join([f"{target.name} cannot be wired safely:", *map(str, errors)])
        )
    keys = ", ".join(dict.fromkeys(error.key for error in report.errors))
    return [f"WARNING: `check` refuses {keys}. Mend that before you build."] if keys else []


def _warn(warnings: list[str]) -> None:
    """Apart from the output, which goes into a file."""
    for warning in warnings:
        print(printable(warning), file=sys.stderr)


def _wrapped(rows: Sequence[Sequence[object]], last: int, first: int = 99) -> str:
    """A table whose first and last columns wrap at those widths."""
    lines: list[Sequence[str]] = []
    for row in rows:
        head, *middle, tail = map(str, row)
        cells = textwrap.wrap(head, first), *([cell] for cell in middle), textwrap.wrap(tail, last)
        lines += zip_longest(*cells, fillvalue="")
    return table(lines)


def _listed(notes: list[str]) -> str:
    return "\n".join(
        textwrap.fill(x, 96, initial_indent="- ", subsequent_indent="  ") for x in notes
    )


def _report(args: Namespace, data: Mapping[str, object], text: str, drawn: bool) -> None:
    if drawn:
        data, text = {**data, "svg": args.svg}, f"{text}\n\nWrote {args.svg}."
    emit(args, data, text)


def _csv(items: list[parts_list.Item]) -> str:
    """In ASCII, as spreadsheets guess at encodings. No cell holds a user's text, only numbers."""
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows([parts_list.Item._fields, *items])
    return text.getvalue().replace(units.OHM, "Ohm")


def _draw(args: Namespace, picture: str, target: board.Board, notes: list[str]) -> bool:
    """Return whether --svg asked for it."""
    if args.svg is None:
        return False
    from ..board import schematic  # its library is slow to load

    path = Path(args.svg)
    if path.suffix.lower() == ".toml":
        raise UsageError(f"{path} looks like a board file, and was left alone: name another")
    svg = getattr(schematic, picture)(target, notes)
    try:
        path.write_text(svg, encoding="utf-8")
    except OSError as error:
        raise UsageError(f"cannot write {path} ({error.strerror})") from error
    return True
