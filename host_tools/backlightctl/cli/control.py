"""`inject`, `heal` and `play`, which reach into a running `sim`."""

import contextlib
import json
import time
from argparse import Namespace

from .. import ports
from ..errors import NoBoardError, RefusedError, UsageError
from .output import emit, fields, table


def control(args: Namespace) -> None:
    line = " ".join(" ".join([args.verb, *args.words]).split())
    if not (line.isascii() and line.isprintable()) or len(line) > 100:
        raise UsageError(f"{args.verb} takes a few plain words")
    virtual_only = f"{args.verb} is for a virtual board: give --port the URL that `sim` prints"
    try:
        name = ports.choose(args.port)
    except NoBoardError:
        raise NoBoardError(virtual_only) from None  # plugging a board in would not help
    if not name.startswith("socket://"):
        raise UsageError(virtual_only)
    port, received = ports.open_port(name, args.timeout), b"\n"
    deadline = time.monotonic() + args.timeout
    with contextlib.suppress(OSError):
        port.write(f"!{line}\n".encode())
        while b"\n" not in received.partition(b"\n!")[2] and time.monotonic() < deadline:
            received += ports.read_waiting(port)
    ports.close_port(port)
    kind, _, rest = received.partition(b"\n!")[2].partition(b"\r")[0].decode().partition(" ")
    if kind == "err":
        raise RefusedError("virtual", rest)
    if kind != "ok":
        raise NoBoardError(f"{name} does not answer as a virtual board")
    seen = json.loads(rest)
    if line == "inject":
        heading = "Use `inject FAULT [STRING]`, and `heal` to undo it. This board's faults:"
        faults, mistakes = (table(seen[key].items(), "  ") for key in ("faults", "mistakes"))
        wiring = "Wiring mistakes for `selftest` to find, as `inject MISTAKE [PIN [PIN]]`:"
        emit(args, seen, "\n".join((heading, faults, wiring, mistakes)))
    else:
        emit(args, seen, fields(seen) if line == "play" else "")
