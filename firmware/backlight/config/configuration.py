"""A board's values under the settings that were changed since, and the plan of the two.

Changed settings are kept as the text that was typed. A board that has none does not load this.
"""

from ..errors import Refused
from . import settings
from .plan import Plan
from .settings import HERTZ, NUMBER, POINTS, SECONDS, SETTINGS, SWITCH, WHOLE

if False:
    from typing import Any

    from ..ports.timebase import Ledc, Slice

_SHAPING = ("frequency", "curve", "gamma", "table", "min_level", "max_level")
_UNITS = {
    HERTZ: (("mhz", 1e6), ("khz", 1e3), ("hz", 1), ("k", 1e3), ("", 1)),
    SECONDS: (("ms", 1e-3), ("min", 60), ("h", 3600), ("s", 1)),
    NUMBER: (("%", 1), ("", 1)),
    WHOLE: (("", 1),),
}


def _number(text: str, kind: int) -> "float | None":
    for unit, scale in _UNITS[kind]:
        digits = text[: len(text) - len(unit)]
        if text.endswith(unit) and len(digits) < 12 and digits.replace(".", "", 1).isdigit():
            value = float(digits) * scale
            if kind == WHOLE and value % 1:
                return None
            return int(value + 0.5) if kind in (WHOLE, HERTZ) else value
    return None


def _parse(key: str, text: str) -> "Any":
    """The value of a setting from lower-case text."""
    kind = SETTINGS[key][0]
    value: Any = text
    if kind == SWITCH and text in ("true", "on", "yes", "1", "false", "off", "no", "0"):
        value = text in ("true", "on", "yes", "1")
    elif kind == SECONDS and text in ("off", "0"):
        value = 0
    elif kind == POINTS:
        pairs = [[_number(word, NUMBER) for word in pair.split(":")] for pair in text.split(",")]
        value = () if any([None in pair for pair in pairs]) else pairs
    elif kind in _UNITS and text not in SETTINGS[key][4]:
        value = _number(text, kind)
    settings.check(key, value)
    return value


def _as_json(key: str, value: "Any") -> str:
    """A setting's value in JSON, in a form that `change` takes back."""
    kind = SETTINGS[key][0]
    if kind == SWITCH:
        return "true" if value else "false"
    if kind == POINTS:
        return '"%s"' % ",".join(["%g:%g" % (level, duty) for level, duty in value])
    if kind == SECONDS:
        return '"%gs"' % value
    if isinstance(value, str):
        return '"%s"' % value
    return ("%g" if kind == NUMBER else "%d") % value


def _offers(plan: Plan, key: str) -> bool:
    return key not in settings.CHIP_SETTINGS or key in plan.chip.SETTINGS


class Configuration:
    """`stored` holds settings as text; any that this board does not allow is kept but unused."""

    def __init__(
        self, board: "dict[str, Any]", counter: "Slice | Ledc", stored: "dict[str, str]"
    ) -> None:
        self._board = board
        self._counter = counter
        self._changed: dict[str, str] = {}
        self.ignored: dict[str, str] = {}
        self.plan = self._first_plan(stored)

    def names(self) -> "list[str]":
        return [key for key in sorted(SETTINGS) if _offers(self.plan, key)]

    def require(self, key: str) -> None:
        if key not in SETTINGS:
            raise Refused("unknown", "no such setting; config lists them", key)
        if not _offers(self.plan, key):
            name = self.plan.chip.NAME
            raise Refused("unsupported", "no pin of the %s can change %s" % (name, key), key)

    def change(self, key: str, text: str) -> None:
        """Change one setting, or with "default" give it back to the board file."""
        if text != "default" or key not in self.ignored:
            self.require(key)
            changed = dict(self._changed)
            changed[key] = text
            if text == "default":
                del changed[key]
            self.plan = self._plan(changed)
            self._changed = changed
        self.ignored.pop(key, "")

    def fields(self, keys: "list[str]") -> "list[str]":
        """These settings, as the members of a JSON object."""
        return ['"%s": %s' % (key, _as_json(key, self.plan.config[key])) for key in keys]

    def warning(self, key: str) -> str:
        """What would be noticed on the panel, for someone who has just changed this setting."""
        if key not in _SHAPING:
            return ""
        from .cautions import cautions

        return "; ".join(["%s %s: lower %s" % caution for caution in cautions(self.plan)])

    def stored(self) -> "dict[str, str]":
        stored = dict(self.ignored)
        stored.update(self._changed)
        return stored

    def _plan(self, changed: "dict[str, str]") -> Plan:
        values = {key: _parse(key, changed[key]) for key in changed if key in SETTINGS}
        plan = Plan(settings.complete(self._board, values), self._counter)
        for key in changed:
            if key not in SETTINGS or not _offers(plan, key):
                raise Refused("unsupported", "no such setting on this board", key)
        for pin in plan.chip.overdriven:
            # Only the board file may take this risk, and `check` has warned of it there.
            if (
                changed
                and pin not in type(plan.chip)(settings.complete(self._board, {})).overdriven
            ):
                raise Refused("tied", "a GPIO may not drive %s high directly: add an N-FET" % pin)
        return plan

    def _first_plan(self, stored: "dict[str, str]") -> Plan:
        """A new board file can rule out stored settings. Keep all those that still fit."""
        try:
            plan = self._plan(stored)
            self._changed = stored
            return plan
        except Refused:
            plan = self._plan({})
        self.ignored = dict(stored)
        for key in sorted(stored) * 2:  # twice, as one setting can depend on a later one
            changed = dict(self._changed)
            changed[key] = stored[key]
            try:
                plan = self._plan(changed)
            except Refused:
                continue
            self._changed = changed
            self.ignored.pop(key, "")
        return plan
