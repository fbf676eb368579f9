"""Reads a board file, and refuses what it cannot be sure of."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from pathlib import Path
from typing import Any, TypeVar

from backlight import chips
from backlight.config import settings
from backlight.errors import Refused

from .. import resources
from ..errors import BoardFileError, UsageError, did_you_mean
from . import keys, mcus, sensors, text, values
from .model import FORMAT, Board

T = TypeVar("T")


def load(board: str | Path) -> Board:
    """`board` is the name of a bundled board, or a path."""
    path = _locate(str(board))
    name = "".join(letter if letter.isprintable() else "?" for letter in path.stem)
    try:
        return from_tables(text.read(path), name)
    except BoardFileError as error:
        raise BoardFileError(f"{path.name}: {error}") from error


def _locate(board: str) -> Path:
    names = resources.board_names()
    try:
        if Path(board).is_file():
            return Path(board)
        if board.lower() in names:
            return resources.BOARDS / f"{board.lower()}.toml"
        if Path(board).exists() and not Path(board).is_dir():  # a pipe
            return Path(board)
    except (OSError, ValueError):
        pass
    raise UsageError(
        f"{board[:200]!r} is neither a file nor a bundled board{did_you_mean(board, names)}; "
        "`backlightctl boards` lists them, and `backlightctl init` writes a new one"
    )


def from_tables(tables: dict[str, Any], name: str) -> Board:
    top = text.lower(tables, "")
    _check_format(top)
    for key in ("mcu", "chip"):
        if key not in top:
            raise BoardFileError(f"{key} is missing: add it at the top, before any [table]")
    mcu = mcus.find(values.word(top["mcu"]))
    if not mcu:
        raise BoardFileError(f"mcu = {text.shown(top['mcu'])}: use one of {', '.join(mcus.NAMES)}")
    chip, package = _convert("chip", top["chip"], values.chip)
    console = values.word(top.get("console", "open"))
    if console not in ("open", "locked"):
        raise BoardFileError(f'console = {text.shown(top["console"])}: use "open" or "locked"')
    allowed = (*keys.TOP, "pins", *keys.TABLES, *keys.INPUTS)
    for key in top:
        if key not in allowed:
            raise _unknown("", key, allowed)

    flat: dict[str, Any] = {}
    for table, known in keys.TABLES.items():
        flat |= _table(top, table, known, chip)
    _check_values(flat, chip)
    inputs = {
        table: sensors.complete(table, _table(top, table, known, chip))
        for table, known in keys.INPUTS.items()
        if table in top
    }
    if all("power" in inputs.get(table, {}) for table in ("buttons", "knob")):
        raise BoardFileError("knob.power and buttons.power are the same switch: keep one")
    for key in ("series", "vf"):
        if "vout" in inputs and key not in flat:
            raise BoardFileError(f"[vout] needs leds.{key} to tell lit from dark: add it")
    board = Board(name, mcu, chip, package, console, _pins(top, chip), flat, inputs)
    return replace(board, mcu=mcus.fitted(mcu, board.used_gpios()))


def amended(board: Board, path: str, value: Any) -> Board:
    """The board whose file gave `value` for a key such as "power.r_rt", or for "mcu".

    A pin that is None is left out.
    """
    table, _, name = path.rpartition(".")
    if path == "mcu":
        board = replace(board, mcu=mcus.find(str(value)) or board.mcu)
    elif table == "pins" and value is None:
        board = replace(board, pins={pin: x for pin, x in board.pins.items() if pin != name})
    elif table == "pins":
        board = replace(board, pins=board.pins | _pins({table: {name: value}}, board.chip))
    elif table in keys.INPUTS:
        change = _table({table: {name: value}}, table, keys.INPUTS[table], board.chip)
        completed = sensors.complete(table, board.inputs.get(table, {}) | change)
        board = replace(board, inputs=board.inputs | {table: completed})
    else:
        known = keys.TABLES.get(table, {})
        board = board.changed(**_table({table: {name: value}}, table, known, board.chip))
        _check_values(board.values, board.chip)
    return replace(board, mcu=mcus.fitted(board.mcu, board.used_gpios()))


def _check_values(flat: dict[str, Any], chip: str) -> None:
    """Each setting's range, and the keys that contradict each other."""
    for key in flat.keys() & settings.SETTINGS.keys() - {"strings"}:
        try:
            settings.check(key, flat[key])
        except Refused as refused:
            raise BoardFileError(
                f"{keys.path(key)} = {text.shown(flat[key])}: {refused}"
            ) from refused
    if flat.get("vin_min", 0) > flat.get("vin_max", 1e9):
        raise BoardFileError("power.vin_min is above power.vin_max: swap them")
    if flat.get("vin_max", 0) > flat.get("vin_peak", 1e9):
        raise BoardFileError("power.vin_peak is below power.vin_max: it is the higher of the two")
    if flat.get("vf_tolerance", 0) >= flat.get("vf", 1e9):
        raise BoardFileError("leds.vf_tolerance must be less than leds.vf: give it per LED")
    joined = flat.get("pins_per_string", 1)
    if joined > 1 and not flat.get("bundled"):
        raise BoardFileError("leds.pins_per_string joins LED pins: add bundled = true")
    if flat.get("strings", chips.find(chip).STRINGS[0]) % joined:
        raise BoardFileError(
            "leds.strings counts the LED pins in use: make it a multiple of pins_per_string"
        )


def _check_format(top: dict[str, Any]) -> None:
    version = str(top.get("format", "")).strip()
    if version.isdecimal() and len(version) < 9 and int(version) > FORMAT:
        raise BoardFileError(
            f"format = {version} is too new, as this backlightctl reads {FORMAT}: upgrade it"
        )
    if version != str(FORMAT):
        raise BoardFileError(f"format is missing or wrong: begin the file with format = {FORMAT}")


def _pins(top: dict[str, Any], chip: str) -> dict[str, values.Wiring]:
    known = chips.find(chip).PINS
    pins = {}
    for name, value in text.lower(top.get("pins", {}), "pins").items():
        if name not in known:
            raise _unknown("pins", name, known, f"; the {chip} has {', '.join(known)}")
        pins[name] = _convert(f"pins.{name}", value, values.wiring)
    return pins


def _table(
    top: dict[str, Any], table: str, known: dict[str, keys.Key], chip: str
) -> dict[str, Any]:
    converted = {}
    for name, value in text.lower(top.get(table, {}), table).items():
        if name not in known:
            raise _unknown(table, name, known)
        if known[name].chips and chip not in known[name].chips:
            raise BoardFileError(f"{table}.{name} does not apply to the {chip}: remove it")
        converted[name] = _convert(f"{table}.{name}", value, values.convert, known[name])
    return converted


def _convert(key: str, value: Any, convert: Callable[..., T], *more: Any) -> T:
    try:
        return convert(value, *more)
    except ValueError as error:
        raise BoardFileError(f"{key} = {text.shown(value)} {error}") from error


def _unknown(table: str, key: str, known: Iterable[str], more: str = "") -> BoardFileError:
    where = f"{table}.{key[:60]}".lstrip(".")
    homes = [name for name, names in (keys.TABLES | keys.INPUTS).items() if key in names]
    if key in keys.TOP:
        return BoardFileError(f"{where} belongs at the top of the file, before any [table]")
    if homes:
        return BoardFileError(f"{where} belongs under [{homes[0]}]")
    if key in ("r_ovp1", "r_ovp2", "rovp1", "rovp2"):
        advice = "the datasheets number these both ways: use r_ovp_top and r_ovp_bottom"
        return BoardFileError(f"{where} is ambiguous, as {advice}")
    known = list(known)
    advice = did_you_mean(key, known) or more or f"; the keys here are {', '.join(known)}"
    return BoardFileError(f"{where} is not a known key{advice}")
