"""`follow`, which runs until it is stopped or its log ends."""

import contextlib
import signal
import sys
from argparse import Namespace
from functools import partial
from pathlib import Path

from ..errors import UsageError
from ..follow import config
from ..follow.link import Link
from ..follow.notes import Notes
from ..follow.service import Outlet, Service
from ..follow.teller import Teller
from ..ports import wanted
from .output import emit, warn

ON_A_SERIAL_PORT = ("robotell", "seeedstudio", "serial", "slcan")


def follow(args: Namespace) -> None:
    log = None if args.replay is None else Path(args.replay)
    setup, notes = config.load(Path(args.file), needs_bus=not log), Notes(warn)
    if log and not setup.signals:
        raise UsageError(f"--replay stands in for a bus, and {args.file} names no signal")
    if log and not log.is_file():  # before any wait for a board
        raise UsageError(f"--replay: {log} is not a file")
    if setup.bus.get("interface") in ON_A_SERIAL_PORT and not (args.dry_run or wanted(args.port)):
        raise UsageError(
            "this CAN adapter could be taken for the board, and be sent its requests: give "
            "--port the board's id: from `backlightctl ports`"
        )
    link = Link(args.port, args.timeout, notes)
    outlet: Outlet = partial(_show, args) if args.dry_run else link.tell
    service = Service(setup, outlet, notes)
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    with contextlib.suppress(KeyboardInterrupt), contextlib.closing(link):
        if log and args.dry_run:
            service.rush(log)
        else:
            service.run(log)


def _show(args: Namespace, teller: Teller, now: float) -> bool:
    for request in teller.due(now):
        line = " ".join(request)
        emit(args, {"time_ms": round(now * 1000), "request": line}, f"{now:9.3f} s  {line}")
        sys.stdout.flush()
        teller.told(request, now)
    return True
