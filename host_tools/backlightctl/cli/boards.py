"""`boards` and `wiring`."""

import textwrap
from argparse import Namespace
from pathlib import Path

from .. import board, resources, rules
from ..board import wiring as wires
from ..errors import BoardFileError, UsageError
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
    data: dict[str, object] = {"connections": [w._asdict() for w in connections], "notes": notes}
    heading = (target.mcu.title, target.chip, "pin", "parts")
    wrapped = [
        textwrap.fill(note, 96, initial_indent="- ", subsequent_indent="  ") for note in notes
    ]
    text = table([heading, *connections]) + "\n\n" + "\n".join(wrapped)
    if args.svg is not None:
        _draw(target, notes, Path(args.svg))
        data["svg"], text = args.svg, f"{text}\n\nWrote {args.svg}."
    emit(args, data, text)


def _objections(target: board.Board) -> list[str]:
    """A note of what `check` refuses. Raises where that is in the wires themselves."""
    report = rules.check(target)
    if errors := unsafe(target, report):
        raise BoardFileError(
            "\n".join([f"{target.name} cannot be wired safely:", *map(str, errors)])
        )
    keys = ", ".join(dict.fromkeys(error.key for error in report.errors))
    return [f"WARNING: `check` refuses {keys}. Mend that before you build."] if keys else []


def _draw(target: board.Board, notes: list[str], path: Path) -> None:
    from ..board import schematic  # its library is slow to load

    if path.suffix.lower() == ".toml":
        raise UsageError(f"{path} looks like a board file, and was left alone: name another")
    picture = schematic.svg(target, notes)
    try:
        path.write_text(picture, encoding="utf-8")
    except OSError as error:
        raise UsageError(f"cannot write {path} ({error.strerror})") from error
