"""`boards`, `init` and `wiring`."""

import textwrap
from argparse import Namespace
from pathlib import Path

from .. import board, resources
from ..board import mcus, template, values
from ..board import wiring as wires
from ..errors import BacklightError, UsageError
from .output import emit, table


def list_boards(args: Namespace) -> None:
    rows = [
        {"name": b.name, "mcu": b.mcu.name, "chip": b.chip, "topology": b.values["topology"]}
        for b in map(board.load, resources.board_names())
    ]
    emit(args, rows, table(list(row.values()) for row in rows))


def init(args: Namespace) -> None:
    try:
        chip, package = values.chip(args.chip)
    except ValueError as error:
        raise UsageError(f"{args.chip[:40]!r} {error}") from error
    mcu = mcus.find(args.mcu)
    if not mcu:
        raise UsageError(f"--mcu must be one of {', '.join(mcus.NAMES)}")
    text = template.write(chip, package, mcu)
    if args.output == "-":
        emit(args, {"text": text}, text.rstrip())
        return
    path = Path(args.output or f"{mcu.name}-{chip.lower()}.toml")
    try:
        with path.open("x", encoding="utf-8") as file:
            file.write(text)
    except FileExistsError as error:
        raise BacklightError(f"{path} exists and was left alone: name another with -o") from error
    except OSError as error:
        raise BacklightError(f"cannot write {path} ({error.strerror})") from error
    emit(args, {"path": str(path)}, f"Wrote {path}. Put your own parts in it, then check it.")


def wiring(args: Namespace) -> None:
    target = board.load(args.board)
    connections, notes = wires.connections(target), wires.notes(target)
    data = {"connections": [wire._asdict() for wire in connections], "notes": notes}
    heading = (target.mcu.title, target.chip, "pin", "parts")
    wrapped = [
        textwrap.fill(note, 96, initial_indent="- ", subsequent_indent="  ") for note in notes
    ]
    emit(args, data, table([heading, *connections]) + "\n\n" + "\n".join(wrapped))
