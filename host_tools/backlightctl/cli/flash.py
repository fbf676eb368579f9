"""`flash`."""

import sys
from argparse import Namespace
from dataclasses import asdict
from pathlib import Path

from rich.console import Console
from rich.progress import BarColumn, DownloadColumn, Progress, TextColumn

from .. import board, rules
from ..deploy import flash as deploy
from ..errors import BacklightError, UsageError
from .output import emit

REPLACE = "The board has its own main.py. Keep it as main_user.py and replace it?"


def flash(args: Namespace) -> None:
    if args.erase and not args.micropython:
        raise UsageError("--erase takes MicroPython away too: add --micropython IMAGE")
    target, port = board.load(args.board), args.port

    def may_erase(name: str) -> bool:
        print(
            f"--erase wipes all of the flash on {name}: its firmware, every file, the stored "
            "settings and fault log, and any Wi-Fi keys. That cannot be undone.",
            file=sys.stderr,
        )
        return args.yes or _ask("Erase it?")

    _require_passing(target, args.force)
    if args.micropython:
        print(f"Installing {args.micropython}", file=sys.stderr)
        drive = Path(args.drive) if args.drive else None
        port = deploy.install_micropython(
            target,
            Path(args.micropython),
            port,
            args.timeout,
            drive,
            may_erase if args.erase else None,
        )

    columns = TextColumn("Sending"), BarColumn(), DownloadColumn()
    bar = Progress(*columns, console=Console(stderr=True), redirect_stdout=False, disable=args.json)
    task = bar.add_task("")

    def advance(done: int, total: int) -> None:
        bar.start()  # not before, so that it does not draw over the question about main.py
        bar.update(task, completed=done, total=total)

    try:
        outcome, info = deploy.flash(
            target, port, args.timeout, lambda: args.yes or _ask(REPLACE), advance
        )
    finally:
        if bar.live.is_started:
            bar.stop()
    lines = [f"Kept your {old} as {new}." for old, new in outcome.kept.items()]
    lines.append(
        f"{len(outcome.sent)} files sent and verified, {len(outcome.unchanged)} unchanged."
    )
    if info["ignored_settings"]:
        lines.append(
            f"Stored settings that do not fit this board: {', '.join(info['ignored_settings'])}."
        )
    lines.append(
        f"{info['board']} answers: firmware {info['firmware']}, MicroPython {info['micropython']}."
    )
    emit(args, asdict(outcome) | {"info": info}, "\n".join(lines))


def _require_passing(target: board.Board, force: bool) -> None:
    report = rules.check(target)
    for finding in report.findings:
        print(f"{finding.severity}: {finding}", file=sys.stderr)
    if any(not error.electrical for error in report.errors):
        raise BacklightError(f"{target.name} cannot run as it is: mend the errors above")
    if report.errors and not force:
        raise BacklightError(
            f"{target.name} fails its check: mend the errors above, or use --force"
        )


def _ask(question: str) -> bool:
    if not sys.stdin or not sys.stdin.isatty():
        return False
    print(f"{question} [y/N] ", end="", file=sys.stderr, flush=True)
    return sys.stdin.readline().strip().lower() in ("y", "yes")
