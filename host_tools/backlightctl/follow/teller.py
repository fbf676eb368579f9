"""Decides what the board is to be told next. It is given the time, and does no I/O."""

import math
from collections.abc import Sequence

from .. import words
from .feed import SWITCHES, Feed

LUX_LEAST_GAP_S = 0.2  # the board waits longer than this before it follows a change
LUX_REPEAT_S = 1.0  # half of the shortest `lux_timeout`
LUX_STALE_S = 3.0
FIRST_WORD_S = 2.0  # in which a car that is awake has sent each of its messages
DAYLIGHT_LUX = 1000  # under this, the night ceiling is never lifted

Request = tuple[str, ...]


class Teller:
    def __init__(self, feeds: Sequence[Feed]) -> None:
        self._feeds = {feed.table: feed for feed in feeds}
        self._told: dict[str, Request] = {}  # by verb
        self._lux_at = -math.inf
        self._level_since = math.inf

    def due(self, now: float) -> list[Request]:
        """The lamps come before a level that they cap, and the ignition last, as `set` lights."""
        wanted = self._lamps(), self._lux(now), self._level(now), self._ignition()
        return [request for request in wanted if request and self._is_news(request, now)]

    def told(self, request: Request, now: float) -> None:
        self._told[request[0]] = request
        if request[0] == "ambient":
            self._lux_at = now

    def forget(self, except_level: bool) -> None:
        """The board has been reset."""
        self._told = {"set": self._told.get("set", ())} if except_level else {}

    def _is_news(self, request: Request, now: float) -> bool:
        changed = request != self._told.get(request[0])
        if request[0] == "ambient":
            return now - self._lux_at >= (LUX_LEAST_GAP_S if changed else LUX_REPEAT_S)
        return changed

    def _value(self, table: str) -> float | None:
        return self._feeds[table].value if table in self._feeds else None

    def _lamps(self) -> Request:
        on, wheel = self._value("lamps"), self._value("wheel")
        if on and wheel is not None:
            return "lamps", "on", words.level(wheel)
        return () if on is None else ("lamps", words.switch("lamps", on))

    def _lux(self, now: float) -> Request:
        """When readings stop, the board falls back as it does for a sensor of its own.

        That could brighten it, which a bus must not do by going to sleep, so there a dim reading
        stands. Daylight never does, as it would keep the night ceiling lifted.
        """
        lux = self._value("lux")
        if lux is None:
            return ()
        feed = self._feeds["lux"]
        stands = now - feed.read_at < LUX_STALE_S or (feed.source.on_bus and lux < DAYLIGHT_LUX)
        return ("ambient", words.lux(lux)) if stands else ()

    def _level(self, now: float) -> Request:
        """A level from the bus waits for the ignition, as it would light a parked car's panel.

        The first level also waits to hear of the lamps and the ignition, or it would flash.
        """
        level = self._value("level")
        if level is None:
            return ()
        self._level_since = min(self._level_since, now)
        switches = [feed for feed in self._feeds.values() if feed.table in SWITCHES]
        unheard = any(feed.source.on_bus and feed.value is None for feed in switches)
        too_soon = unheard and now - self._level_since < FIRST_WORD_S
        parked = self._value("ignition") == 0 and self._feeds["level"].source.on_bus
        return () if too_soon or parked else ("set", words.level(level))

    def _ignition(self) -> Request:
        on = self._value("ignition")
        return () if on is None else ("ignition", words.switch("ignition", on))
