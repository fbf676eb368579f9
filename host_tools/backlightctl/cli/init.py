"""`init`."""

from argparse import Namespace
from pathlib import Path

from ..board import mcus, template, values
from ..errors import BacklightError, UsageError
from .output import emit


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
