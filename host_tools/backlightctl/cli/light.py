"""The commands that talk to a running board."""

from argparse import Namespace
from typing import Any

from .. import units, words
from ..client import Backlight
from ..errors import RefusedError, UsageError, did_you_mean
from .output import emit, fault_line, fields, plain, warn


def _request(args: Namespace, *request: str) -> dict[str, Any]:
    with Backlight(args.port, args.timeout) as light:
        return light.request(*request)


def _target(args: Namespace, *request: str) -> None:
    reply = _request(args, *request)
    emit(args, reply, plain(reply["target"]))
    _warn(reply)


def _tell(args: Namespace, *request: str) -> None:
    """Quiet, as a light that is held down is what these requests are for."""
    emit(args, _request(args, *request), "")


def _warn(reply: dict[str, Any]) -> None:
    if "warning" in reply:
        warn(reply["warning"])


def _quantity(name: str, text: str, unit: str) -> float:
    try:
        number = units.parse(text, unit)
    except ValueError as error:
        raise UsageError(f"{name} {text.strip()[:40]!r} {error}") from error
    if not 0 <= number < 1e9:
        raise UsageError(f"{name} {text.strip()!r} is out of range")
    return number


def _fade(args: Namespace) -> list[str]:
    return words.fade(_quantity("--fade", args.fade, units.SECOND))


def _level(text: str, advice: str) -> str:
    try:
        number = units.parse(text, units.PERCENT) if text[:1] not in "+-" else None
    except ValueError:
        number = None
    if number is None:
        raise UsageError(f"{text[:40]!r} is not a level: give 0 to 100, such as {advice}")
    return words.level(number)


def set_level(args: Namespace) -> None:
    text, sign = args.level.strip(), ""
    if text.startswith(("+", "-")):
        text, sign = text[1:].strip(), text[0]
    elif text.endswith(("+", "-")):
        text, sign = text[:-1], text[-1]
    _target(args, "set", sign + _level(text, "40, 40%, +10% or 10%-"), *_fade(args))


def dim(args: Namespace) -> None:
    text = args.level.strip().lower()
    level = text if text == "off" else _level(text, "5, or off to end the dimming")
    _tell(args, "dim", level, *_fade(args))


def lamps(args: Namespace) -> None:
    wheel = [] if args.wheel is None else [_level(args.wheel.strip(), "60 or 60%")]
    _tell(args, "lamps", args.mode, *wheel)


def ignition(args: Namespace) -> None:
    _tell(args, "ignition", args.mode)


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
    _tell(args, "clear")


def config(args: Namespace) -> None:
    request = [] if args.key is None else [args.key.strip().rpartition(".")[2]]
    if args.value:
        request.append("".join("".join(args.value).split()))
    try:
        reply = _request(args, "config", *request)
    except RefusedError as error:
        from backlight.config.settings import SETTINGS  # here, so that `set` starts fast

        if not request or error.code != "unknown" or request[0].lower() in SETTINGS:
            raise
        raise RefusedError(error.code, f"{error}{did_you_mean(request[0], SETTINGS)}") from None
    shown = {key: value for key, value in reply.items() if key != "warning"}
    emit(args, reply, plain(*shown.values()) if request and shown else fields(shown))
    if "warning" in reply:
        warn(f"warning: {reply['warning']}")


def auto(args: Namespace) -> None:
    reply = _request(args, "auto", *filter(None, [args.mode]))
    emit(args, reply, "on" if reply["auto"] else "off")
    _warn(reply)


def ambient(args: Namespace) -> None:
    _tell(args, "ambient", words.lux(_quantity("LUX", args.lux, units.LUX)))
