"""The one place that decides the level: request or automatic level, under every ceiling."""

from .chips.base import ms
from .levels import FLOOR, FULL, from_number

TYPE_CHECKING = False
if TYPE_CHECKING:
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
        # Set by the inputs, which then call `update`.
        self.auto_level = 0  # 0 while there is none
        self.auto_least = FLOOR
        self.night = False
        self.wheel = FULL
        self.panel_ceiling = FULL

        self.target = self.goal = 0
        self.limit = "request"
        self.fade_ms = -1  # of a move that the dimmer has yet to be told of
        self.unsaved = False
        self._chip_ceiling = FULL
        self._derate_ms = self._silent_ms = 0
        self._silent = False
        self.use(config)

    def use(self, config: "dict[str, Any]") -> None:
        self._night_level = from_number(config["night_level"])
        self._timeout_ms = ms(config["host_timeout"])
        self._timeout_level = from_number(config["host_timeout_level"])
        self.update(500)

    def set(self, level: int, fade_ms: int) -> None:
        """In auto the level becomes an offset from the automatic one."""
        if level:
            self.request = level
            if self.auto and self.auto_level:
                self.offset = level - self.auto_level
        self.switch(level > 0, fade_ms)

    def nudge(self, change: int, fade_ms: int) -> None:
        """A relative step, which turns the light neither off nor on."""
        if self.on:
            self.set(max(FLOOR, min(self.target + change, FULL)), fade_ms)

    def switch(self, on: bool, fade_ms: int) -> None:
        self.on = on
        self.unsaved = True
        self._decide()
        self.fade_ms = fade_ms

    def set_auto(self, auto: bool) -> None:
        """Leaving auto keeps the level as it is; entering it drops any offset."""
        if self.on and not auto:
            self.request = self.target
        self.auto = auto
        self.offset = 0
        self.unsaved = True
        self.update(1000)

    def update(self, fade_ms: int) -> None:
        """Follow a change of circumstances, without disturbing a fade that is still right."""
        before = self.goal
        self._decide()
        if self.goal != before:
            self.fade_ms = fade_ms

    def heard_host(self) -> None:
        self._silent_ms = 0
        if self._silent:
            self._silent = False
            self.update(500)

    def forget_heat(self) -> None:
        self._chip_ceiling = FULL
        self.update(1000)

    def step(self, elapsed_ms: int, hot: bool) -> None:
        if self._timeout_ms and not self._silent:
            self._silent_ms += elapsed_ms
            if self._silent_ms >= self._timeout_ms:
                self._silent = True
                self.update(SILENCE_FADE_MS)
        if hot or self._chip_ceiling < FULL:
            self._derate_ms += elapsed_ms
            if self._derate_ms >= DERATE_EVERY_MS:
                self._derate_ms = 0
                if hot:
                    lower = min(self._chip_ceiling, self.goal or FULL) - DERATE_DOWN
                    self._chip_ceiling = max(DERATE_LEAST, lower)
                else:
                    self._chip_ceiling = min(FULL, self._chip_ceiling + DERATE_UP)
                self.update(DERATE_EVERY_MS)

    def _decide(self) -> None:
        level, limit = self.request, "request"
        if not self.on:
            level = 0
        elif self.auto and self.auto_level:
            # An offset taken by day must not turn the night's level into darkness.
            least = min(self.auto_least, self.request)
            level, limit = max(least, min(self.auto_level + self.offset, FULL)), "auto"
        self.target = level
        if self._silent and level:
            level, limit = self._timeout_level, "host_timeout"
        if self.night:
            ceiling = max(FLOOR, self._night_level * self.wheel // FULL)
            if level > ceiling:
                level, limit = ceiling, "night"
        if level > self._chip_ceiling or level > self.panel_ceiling:
            level, limit = min(self._chip_ceiling, self.panel_ceiling), "temperature"
        self.goal = level
        self.limit = limit
