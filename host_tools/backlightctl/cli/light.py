"""The commands that talk to a running board."""

import re
import sys
from argparse import Namespace
from typing import Any

from .. import units
from ..client import Backlight, fade_words
from ..errors import RefusedError, UsageError, did_you_mean
from .output import emit, fault_line, fields, plain

_LEVEL = re.compile(r"([-+]?)(\d{1,9}(?:\.\d{0,2})?|\.\d{1,2})0*%?([-+]?)", re.A)


def _request(args: Namespace, *words: str) -> dict[str, Any]:
    with Backlight(args.port, args.timeout) as light:
        return light.request(*words)


def _target(args: Namespace, *words: str) -> None:
    reply = _request(args, *words)
    emit(args, reply, plain(reply["target"]))
    _warn(reply)


def _warn(reply: dict[str, Any]) -> None:
    if "warning" in reply:
        print(f"backlightctl: {reply['warning']}", file=sys.stderr)


def _quantity(name: str, text: str, unit: str) -> float:
    try:
        number = units.parse(text, unit)
    except ValueError as error:
        raise UsageError(f"{name} {text.strip()[:40]!r} {error}") from error
    if not 0 <= number < 1e9:
        raise UsageError(f"{name} {text.strip()!r} is out of range")
    return number


def _fade(args: Namespace) -> list[str]:
    return fade_words(_quantity("--fade", args.fade, units.SECOND))


def set_level(args: Namespace) -> None:
    match = _LEVEL.fullmatch("".join(args.level.split()).replace(",", "."))
    if not match or (match[1] and match[3]) or re.search(r",\d{3}", args.level):
        raise UsageError(
            f"{args.level.strip()[:40]!r} is not a level: give 0 to 100 with up to two decimals, "
            "such as 40, 40%, +10% or 10%-"
        )
    _target(args, "set", match[1] + match[3] + match[2], *_fade(args))


def switch(args: Namespace) -> None:
    _target(args, args.verb, *_fade(args))


def get(args: Namespace) -> None:
    _target(args, "get")


def status(args: Namespace) -> None:
    reply = _request(args, "status")
    shown = dict(reply)
    if not shown.pop("faults_visible"):
        shown["flags"] = "driver faults cannot be seen: no FAIL pin is read"
    if shown.get("lit") is None:
        shown["lit"] = "cannot be told"
    if "corrections" in shown:
        shown["corrections"] = [_correction(correction) for correction in shown["corrections"]]
    emit(args, reply, fields(shown))


def _correction(correction: dict[str, Any]) -> str:
    if "offset" in correction:
        return f"{correction['offset']:+g} in any light"
    light = "with no reading" if correction["lux"] is None else f"at {correction['lux']} lx"
    return f"{plain(correction['level'])} {light}"


def info(args: Namespace) -> None:
    reply = _request(args, "info")
    emit(args, reply, fields(dict(sorted(reply.items()))))


def faults(args: Namespace) -> None:
    reply = _request(args, "faults")
    lines = []
    for fault in reply["faults"]:
        age = reply["boot"] - fault["boot"]
        boot = f"{age} boot{'s' * (age > 1)} ago, " if age else ""
        lines.append(f"{boot}at {fault['time_ms'] / 1000:.3f} s: {fault_line(fault)}")
    emit(args, reply, "\n".join(lines) or "no faults logged")


def crash(args: Namespace) -> None:
    reply = _request(args, "crash")
    emit(args, reply, reply["traceback"] or "no crash recorded")


def clear(args: Namespace) -> None:
    emit(args, _request(args, "clear"), "")


def config(args: Namespace) -> None:
    words = [] if args.key is None else [args.key.strip().rpartition(".")[2]]
    if args.value:
        words.append("".join("".join(args.value).split()))
    try:
        reply = _request(args, "config", *words)
    except RefusedError as error:
        from backlight.config.settings import SETTINGS  # here, so that `set` starts fast

        hint = did_you_mean(words[0], SETTINGS) if words and error.code == "unknown" else ""
        raise RefusedError(error.code, f"{error}{hint}") from None
    shown = {key: value for key, value in reply.items() if key != "warning"}
    emit(args, reply, plain(*shown.values()) if words and shown else fields(shown))
    if "warning" in reply:
        print(f"backlightctl: warning: {reply['warning']}", file=sys.stderr)


def auto(args: Namespace) -> None:
    reply = _request(args, "auto", *filter(None, [args.mode]))
    emit(args, reply, "on" if reply["auto"] else "off")
    _warn(reply)


def ambient(args: Namespace) -> None:
    emit(args, _request(args, "ambient", f"{_quantity('LUX', args.lux, units.LUX):.1f}"), "")
