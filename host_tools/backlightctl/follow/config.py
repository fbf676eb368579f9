"""Reads the file that says what to follow, and refuses what it cannot be sure of."""

import os
from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ..board import text
from ..board.values import word
from ..errors import BoardFileError, FollowFileError, did_you_mean
from . import values
from .feed import MOST, SWITCHES, TABLES, Feed, Source
from .files import File

if TYPE_CHECKING:
    from .dbc import Dbc, Signal

KEYS = ("file", "signal", "mask", "valid", "map", "on")
CAN_KEYS = ("interface", "channel", "bitrate", "options", "dbc", "mask")
_WHOLE_ID = 0x1FFF_FFFF
_SWITCH_BITS = 4  # a wider signal may be a dimmer's
_START = "begin with a table such as [level], and under it a file or a signal"


@dataclass
class Setup:
    feeds: list[Feed] = field(default_factory=list)
    signals: list[tuple["Signal", Feed]] = field(default_factory=list)  # those from the bus
    bus: dict[str, Any] = field(default_factory=dict)  # for python-can


class _Table:
    """Its keys in lower case. Each error names the key and its value."""

    def __init__(self, name: str, written: Any, known: Iterable[str]) -> None:
        self.name, self.keys = name, text.lower(written, name)
        for key in self.keys.keys() - set(known):
            kind = "key" if name else "table"
            advice = did_you_mean(key, known) or f"; the {kind}s here are {', '.join(known)}"
            raise FollowFileError(f"{name}.{key[:60]} is not a known {kind}{advice}".lstrip("."))

    def get(self, key: str, convert: Any, *more: Any, default: Any = None) -> Any:
        if key not in self.keys:
            return default
        try:
            return convert(self.keys[key], *more)
        except ValueError as error:
            shown = text.shown(self.keys[key])
            raise FollowFileError(f"{self.name}.{key} = {shown} {error}") from error

    def refuse(self, key: str, why: str) -> None:
        if key in self.keys:
            raise FollowFileError(f"{self.name}.{key} {why}: remove it")


def load(path: Path, needs_bus: bool = True) -> Setup:
    """Without `needs_bus`, as for a log, [can] need not name a channel."""
    try:
        top = _Table("", text.read(path, "file for `follow`", _START), (*TABLES, "can")).keys
        return _setup(top, Path(os.path.abspath(path)).parent, needs_bus)
    except (BoardFileError, FollowFileError) as error:
        raise FollowFileError(f"{path.name}: {error}") from error


def _setup(top: dict[str, Any], home: Path, needs_bus: bool) -> Setup:
    tables = [_Table(name, top[name], KEYS) for name in TABLES if name in top]
    can = _Table("can", top.get("can", {}), CAN_KEYS)
    if not tables:
        raise FollowFileError(f"has nothing to follow: {_START}")
    if "wheel" in top and "lamps" not in top:
        raise FollowFileError(
            "[wheel] dims only while the lamps are on: add [lamps], or use [level]"
        )
    setup, dbc = Setup(), None
    for table in tables:
        if ("file" in table.keys) == ("signal" in table.keys):
            raise FollowFileError(f"[{table.name}] needs one source: give either file or signal")
        if "file" in table.keys:
            table.refuse("mask", "is for a signal")
            setup.feeds.append(_feed(table, File(table.get("file", values.path, home))))
        else:
            dbc = dbc or _dbc(can, home)
            signal = _signal(table, can, dbc)
            setup.feeds.append(feed := _feed(table, signal))
            _require_a_word_on_zero(feed, signal)
            setup.signals.append((signal, feed))
    if dbc and needs_bus:
        setup.bus = _bus(can)
    return setup


def _feed(table: _Table, source: Source) -> Feed:
    valid = table.get("valid", values.ranges, source.names, default=())
    if table.name not in SWITCHES:
        table.refuse("on", "is for [lamps] and [ignition]")
        points = table.get("map", values.points, source.names, MOST[table.name], default=())
        return Feed(table.name, source, valid, points=points)
    table.refuse("map", "has no use where `on` says which values mean on")
    if "on" not in table.keys:
        return Feed(table.name, source, valid or [(0, 1)], on=[(1, 1)])
    return Feed(table.name, source, valid, on=table.get("on", values.ranges, source.names))


def _require_a_word_on_zero(feed: Feed, signal: "Signal") -> None:
    """Only the user knows whether it is a dimmer, whose 0 would lift the night ceiling."""
    if feed.table != "lamps" or signal.bits <= _SWITCH_BITS or feed.valid:
        return
    if signal.sound(0) and not any(low <= 0 <= high for low, high in feed.on):
        raise FollowFileError(
            "lamps.valid is missing: a dimmer may read 0 as the car shuts down, which would "
            "brighten the panel. Give the values that count, like valid = [1, 18], and include "
            "0 only if it means that the lamps are off"
        )


def _dbc(can: _Table, home: Path) -> "Dbc":
    try:
        from .dbc import Dbc
    except ImportError as error:
        raise FollowFileError(
            f"a signal needs python-can and cantools ({error}). Install them with `pipx inject "
            "backlightctl python-can cantools`, or in the checkout with `pip install '.[can]'`"
        ) from error
    if "dbc" not in can.keys:
        raise FollowFileError('a signal needs a DBC file: add dbc = "my-car.dbc" under [can]')
    return Dbc(can.get("dbc", values.path, home))


def _signal(table: _Table, can: _Table, dbc: "Dbc") -> "Signal":
    mask = table.get("mask", values.whole) or can.get("mask", values.whole, default=_WHOLE_ID)
    signal: Signal = table.get("signal", lambda name: dbc.signal(values.text(name), mask))
    if table.name in SWITCHES and signal.bits > 1 and "on" not in table.keys:
        named = f", of {', '.join(list(signal.names)[:20])}" if signal.names else ""
        raise FollowFileError(f"{table.name}.on is missing: say which values mean on{named}")
    return signal


def _interface(value: Any) -> str:
    from can import VALID_INTERFACES

    if word(value) not in VALID_INTERFACES:
        raise ValueError(f"is not one of python-can's: {', '.join(sorted(VALID_INTERFACES))}")
    return word(value)


def _bus(can: _Table) -> dict[str, Any]:
    if "channel" not in can.keys:
        raise FollowFileError('can.channel is missing: add it, like channel = "can0"')
    given = {
        "interface": can.get("interface", _interface, default="socketcan"),
        "channel": can.get("channel", values.channel),
        "bitrate": can.get("bitrate", values.whole),
    }
    options: dict[str, Any] = can.get("options", values.table, default={})
    return options | {key: value for key, value in given.items() if value is not None}
