"""A board's values under the settings that were changed since, and the plan of the two."""

from ..errors import Refused
from . import settings
from .plan import Plan

if False:
    from typing import Any

    from ..ports.timebase import Ledc, Slice

_SHAPING = ("frequency", "curve", "gamma", "table", "min_level", "max_level")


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
        self.changes = 0
        self.plan = self._first_plan(stored)

    def names(self) -> "list[str]":
        return [key for key in sorted(settings.SETTINGS) if _offers(self.plan, key)]

    def require(self, key: str) -> None:
        if key not in settings.SETTINGS:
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
        self.changes += 1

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
        plan = Plan(settings.complete(self._board, changed), self._counter)
        for key in changed:
            if key not in settings.SETTINGS or not _offers(plan, key):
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
