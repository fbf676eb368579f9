"""The one place that decides the level: request or automatic level, under every ceiling."""

from ..chips.base import ms
from .levels import FLOOR, FULL, from_number

if False:
    from typing import Any

SILENCE_FADE_MS = 2000
DERATE_EVERY_MS = 250
DERATE_DOWN = 100  # 4 levels a second
DERATE_UP = 25
DERATE_LEAST = 2000  # 3 % duty: still readable, and no heat worth saving


class Arbiter:
    """`target` is what was asked for, `goal` what the light is to do, and `limit` the reason."""

    def __init__(self, config: "dict[str, Any]") -> None:
        self.on = False
        self.request = from_number(config["start_level"])  # kept while off
        self.auto = False
        self.offset = 0
        self.night = False
        self.target = self.goal = 0
        self.limit = "request"
        self.changes = 0  # of what is to be remembered; it wraps
        self.wishes = 0  # for more light, by a person or a program; it wraps
        self._fade_ms = -1
        self._auto_level = 0  # 0 while there is none
        self._auto_least = FLOOR
        self._wheel = self._panel_ceiling = FULL
        self._chip_ceiling = FULL
        self._derate_ms = self._silent_ms = 0
        self._silent = False
        self.use(config)

    def use(self, config: "dict[str, Any]") -> None:
        self._night_level = from_number(config["night_level"])
        self._timeout_ms = ms(config["host_timeout"])
        self._timeout_level = from_number(config["host_timeout_level"])
        self._update(500)

    def restore(self, on: bool, request: int, auto: bool, offset: int) -> None:
        self.request, self.auto, self.offset = request, auto, offset
        self._switch(on, 0)

    def set(self, level: int, fade_ms: int) -> None:
        """In auto the level becomes an offset from the automatic one."""
        if level > self.target:
            self._wish()
        if level:
            self.request = level
            if self.auto and self._auto_level:
                self.offset = level - self._auto_level
        self._switch(level > 0, fade_ms)

    def nudge(self, change: int, fade_ms: int) -> None:
        """A relative step, which turns the light neither off nor on."""
        if change > 0:
            self._wish()
        if self.on:
            self.set(max(FLOOR, min(self.target + change, FULL)), fade_ms)

    def switch(self, on: bool, fade_ms: int) -> None:
        if on:
            self._wish()
        self._switch(on, fade_ms)

    def _wish(self) -> None:
        self.wishes = self.wishes + 1 & 0xFFFFFF

    def _switch(self, on: bool, fade_ms: int) -> None:
        self.on = on
        self.changes = self.changes + 1 & 0xFFFFFF
        self._decide()
        self._fade_ms = fade_ms

    def set_auto(self, auto: bool) -> None:
        """Leaving auto keeps the level as it is; entering it drops any offset."""
        if self.on and not auto:
            self.request = self.target
        self.auto = auto
        self.offset = 0
        self.changes = self.changes + 1 & 0xFFFFFF
        self._update(1000)

    def follow_ambient(self, level: int, least: int, fade_ms: int) -> None:
        """The automatic level, and the least that an offset may make of it."""
        self._auto_level, self._auto_least = level, least
        self._update(fade_ms)

    def follow_night(self, night: bool, fade_ms: int) -> None:
        self.night = night
        self._update(fade_ms)

    def follow_wheel(self, share: int, fade_ms: int) -> None:
        """The part of the night ceiling that the dimmer wheel leaves, out of FULL."""
        self._wheel = share
        self._update(fade_ms)

    def follow_panel_heat(self, ceiling: int, fade_ms: int) -> None:
        self._panel_ceiling = ceiling
        self._update(fade_ms)

    def take_move(self) -> int:
        """The fade in ms of a move to `goal` that is new since the last call, or else -1."""
        fade_ms, self._fade_ms = self._fade_ms, -1
        return fade_ms

    def heard_host(self) -> None:
        self._silent_ms = 0
        if self._silent:
            self._silent = False
            self._update(500)

    def forget_heat(self) -> None:
        self._chip_ceiling = FULL
        self._update(1000)

    def step(self, elapsed_ms: int, hot: bool) -> None:
        if self._timeout_ms and not self._silent:
            self._silent_ms += elapsed_ms
            if self._silent_ms >= self._timeout_ms:
                self._silent = True
                self._update(SILENCE_FADE_MS)
        if hot or self._chip_ceiling < FULL:
            self._derate_ms += elapsed_ms
            if self._derate_ms >= DERATE_EVERY_MS:
                self._derate_ms = 0
                if hot:
                    lower = min(self._chip_ceiling, self.goal or FULL) - DERATE_DOWN
                    self._chip_ceiling = max(DERATE_LEAST, lower)
                else:
                    self._chip_ceiling = min(FULL, self._chip_ceiling + DERATE_UP)
                self._update(DERATE_EVERY_MS)

    def _update(self, fade_ms: int) -> None:
        """Follow a change of circumstances, without disturbing a fade that is still right."""
        before = self.goal
        self._decide()
        if self.goal != before:
            self._fade_ms = fade_ms

    def _decide(self) -> None:
        level, limit = self.request, "request"
        if not self.on:
            level = 0
        elif self.auto and self._auto_level:
            # An offset taken by day must not turn the night's level into darkness.
            least = min(self._auto_least, self.request)
            level, limit = max(least, min(self._auto_level + self.offset, FULL)), "auto"
        self.target = level
        if self._silent and level:
            level, limit = self._timeout_level, "host_timeout"
        if self.night:
            ceiling = max(FLOOR, self._night_level * self._wheel // FULL)
            if level > ceiling:
                level, limit = ceiling, "night"
        if level > self._chip_ceiling or level > self._panel_ceiling:
            level, limit = min(self._chip_ceiling, self._panel_ceiling), "temperature"
        self.goal = level
        self.limit = limit
