"""Brings a board's files up to a bundle, so that a cut at any point does no harm."""

import base64
import hashlib
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

from backlight import HOME

from ..errors import BacklightError
from .bundle import Bundle

CHUNK_BYTES = 3072
CURRENT, STAGING, NEXT = (f"{HOME}/{slot}" for slot in ("current", "staging", "next"))
SCRATCH = f"{HOME}/scratch"
Call = Callable[..., Any]  # runs a function of firmware/installer.py on the board
Progress = Callable[[int, int], None]  # bytes done, of all


@dataclass
class Outcome:
    sent: list[str] = field(default_factory=list)
    unchanged: list[str] = field(default_factory=list)
    kept: dict[str, str] = field(default_factory=dict)  # the user's files, and their new names


def _digest(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()[:16]


def install(
    call: Call, bundle: Bundle, may_replace_main: Callable[[], bool], progress: Progress
) -> Outcome:
    if call("is_foreign", "/main.py") and not may_replace_main():
        raise BacklightError(
            "the board has a main.py of its own, and nothing was changed. "
            "Pass --yes to keep it as main_user.py and go on"
        )
    outcome = Outcome()
    call("settle", HOME)
    _install_slot(call, bundle.slot, outcome, progress)
    for name, data in bundle.root.items():
        path = f"/{name}"
        if call("digests", path) == {path: _digest(data)}:
            outcome.unchanged.append(name)
            continue
        if call("is_foreign", path):
            kept = path.removesuffix(".py") + "_user"
            call("keep_as", path, kept, SCRATCH)
            outcome.kept[name] = kept[1:] + ".py"
        _send(call, SCRATCH, data, lambda _count: None)
        _verify(call, SCRATCH, {SCRATCH: _digest(data)})
        call("rename", SCRATCH, path)
        outcome.sent.append(name)
    return outcome


def _install_slot(
    call: Call, files: dict[str, bytes], outcome: Outcome, progress: Progress
) -> None:
    def under(slot: str) -> dict[str, str]:
        return {f"{slot}/{path}": _digest(data) for path, data in files.items()}

    current, wanted = call("digests", CURRENT), under(STAGING)
    if current == under(CURRENT):
        call("remove", STAGING)
        outcome.unchanged += files
        return
    staged = call("digests", STAGING)  # from a run that was cut
    for path in staged.keys() - wanted.keys():
        call("remove", path)
    for path, data in files.items():
        if staged.get(f"{STAGING}/{path}") == _digest(data):
            outcome.unchanged.append(path)
        elif current.get(f"{CURRENT}/{path}") == _digest(data):
            call("copy", f"{CURRENT}/{path}", f"{STAGING}/{path}")
            outcome.unchanged.append(path)
        else:
            outcome.sent.append(path)
    done, total = 0, sum(len(files[path]) for path in outcome.sent)

    def advance(count: int) -> None:
        nonlocal done
        done += count
        progress(done, total)

    for path in outcome.sent:
        _send(call, f"{STAGING}/{path}", files[path], advance)
    _verify(call, STAGING, wanted)
    call("rename", STAGING, NEXT)
    call("settle", HOME)


def _send(call: Call, path: str, data: bytes, advance: Callable[[int], None]) -> None:
    for start in range(0, len(data) or 1, CHUNK_BYTES):
        chunk = data[start : start + CHUNK_BYTES]
        call("write", path, "ab" if start else "wb", base64.b64encode(chunk).decode())
        advance(len(chunk))


def _verify(call: Call, path: str, wanted: dict[str, str]) -> None:
    wrong = sorted(name for name, _ in call("digests", path).items() ^ wanted.items())
    if wrong:
        raise BacklightError(
            f"{wrong[0]} did not arrive intact, so it was not put to use: check the cable, "
            "then flash again"
        )
