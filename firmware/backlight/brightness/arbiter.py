"""The one place that decides the level: request or automatic level, under every ceiling."""

from ..chips.base import ms
from ..tables import look_up
from .levels import FLOOR, FULL, from_number

if False:
    from collections.abc import Sequence
    from typing import Any

    from .corrections import Corrections
    from .course import Course

NIGHT_LUX = 50  # a lit street; an overcast day has twenty times that
BRIEF_MS = 1000  # a fade that is over about as soon as a ceiling could move
SILENCE_FADE_MS = 2000
DERATE_EVERY_MS = 250
DERATE_DOWN = 100  # 4 levels a second
DERATE_UP = 25
DERATE_LEAST = 2000  # 3 % duty: still readable, and no heat worth saving


class Arbiter:
    """`target` is what was asked for, `goal` what the light is to do, and `limit` the reason.

    While `moved` is set, `take_move` has a move for the dimmer.
    """

    def __init__(self, config: "dict[str, Any]") -> None:
        self.on = self.auto = self.night = self.moved = False
        self.request = from_number(config["start_level"])  # kept while off; in auto it follows
        self.night_choice = 0  # what steps have made of the night level, if anything
        self.corrections: Corrections | None = None
        self.course: Course | None = None  # of a long fade
        self.lux = -1  # while there is no reading
        self.rail_mv = -1  # where the light sensor has drifted out of its range, if it has
        self.target = self.goal = self.night_level = 0
        self.limit = "request"
        self.wheel = FULL  # the part of the night level that the dimmer wheel leaves
        self.changes = 0  # of what is to be remembered; it wraps
        self.wishes = 0  # for more light, by a person or a program; it wraps
        self._fade_ms = self._asked_ms = 0
        self._table: Sequence[Sequence[int]] = ()
        self._uncorrected = 0  # the automatic level; 0 while there is none
        self.heat_ceiling = self._panel_ceiling = self._chip_ceiling = FULL
        self._derate_ms = self._silent_ms = 0
        self._silent = self._dusk = False
        self.use(config)

    def use(self, config: "dict[str, Any]") -> None:
        night_level = from_number(config["night_level"])
        if night_level != self.night_level:
            self.night_level, self.night_choice = night_level, 0
        self._timeout_ms = ms(config["host_timeout"])
        self._timeout_level = from_number(config["host_timeout_level"])
        self._update(500)

    def restore(
        self, on: bool, request: int, night_choice: int, corrections: "Corrections | None"
    ) -> None:
        self.request, self.night_choice, self.corrections = request, night_choice, corrections
        if corrections and self.lux >= 0:
            corrections.blind = 0
        self._follow(0)
        self.ask(on, 0)

    def set(self, level: int, fade_ms: int) -> None:
        if level > self.target:
            self.wish()
        if level:
            self.choose(level)
            if self.night:
                self.night_choice = 0
        self.ask(level > 0, fade_ms)

    def switch(self, on: bool, fade_ms: int) -> None:
        if on:
            self.wish()
        self.ask(on, fade_ms)

    def set_auto(self, auto: bool) -> None:
        """Either way the corrections are dropped. Leaving auto keeps the level as it is."""
        self.auto, self.corrections = auto, None
        self.note_change()
        self._follow(1000)
        if auto and self.on and self.course:
            if not self._uncorrected:  # with no reading, the fade stops where it is
                self.request = self.course.level()
            self.ask(True, 1000)

    def wish(self) -> None:
        self.wishes = self.wishes + 1 & 0xFFFFFF

    def note_change(self) -> None:
        self.changes = self.changes + 1 & 0xFFFFFF

    def choose(self, level: int) -> None:
        """Make this the request. In auto it corrects the level for the present light."""
        self.request = level
        if self.auto and self._uncorrected:
            if not self.corrections:
                from .corrections import Corrections

                self.corrections = Corrections({})
            self.corrections.add(self.lux, level)

    def ask(self, on: bool, fade_ms: int, to_ceiling: bool = False) -> None:
        """Go to the request or to off, in place of any fade.

        The fade is the request's, and ceilings cap it. `to_ceiling` spends it on the way to `goal`.
        """
        self.on, self.course = on, None
        self.changes = self.changes + 1 & 0xFFFFFF
        self._silent, self._silent_ms = False, 0
        self._decide()
        self._fade_ms, self._asked_ms, self.moved = fade_ms, 0 if to_ceiling else fade_ms, True

    def follow_ambient(
        self, lux: int, table: "Sequence[Sequence[int]]", fallback: int, fade_ms: int
    ) -> None:
        """`table` gives the level for a lux. With no reading, `lux` is -1."""
        level = fallback
        if lux >= 0:
            level, self._dusk = look_up(table, lux), lux <= NIGHT_LUX
            if self.corrections:
                self.corrections.blind = 0
        before = self._uncorrected if lux >= 0 <= self.lux else 0
        self.lux, self._table, self._uncorrected = lux, table, level
        self._follow(fade_ms, before)

    def follow_night(self, night: bool, fade_ms: int) -> None:
        self.night = night
        self._follow(fade_ms)

    def follow_wheel(self, share: int, fade_ms: int) -> None:
        self.wheel = share
        self._update(fade_ms)

    def follow_panel_heat(self, ceiling: int, fade_ms: int) -> None:
        if ceiling != self._panel_ceiling:
            self._panel_ceiling = ceiling
            self._update(fade_ms)

    def heard_host(self) -> None:
        self._silent_ms = 0
        if self._silent:
            self._silent = False
            self._update(500)

    def forget_heat(self) -> None:
        self._chip_ceiling = FULL
        self._update(1000)

    def dark(self) -> bool:
        """Whether the lamps or the last reading say night, when no fallback may brighten."""
        return self.night or self._dusk

    def automatic(self, corrections: "Corrections | None") -> int:
        """The level that auto gives now with these corrections, or 0 if it gives none."""
        level = self._uncorrected
        if level and corrections:
            level = corrections.level(self._table, self.lux, level)
        return min(level, self.request) if self.lux < 0 and self.dark() else level

    def reached(self) -> int:
        """The request to start again with. A slow fade upwards counts for as far as it has come."""
        if self.course and self.on and not self.auto:
            return min(self.request, self.course.level())
        return self.request

    def night_ceiling(self, choice: int) -> int:
        if not self.night:
            return FULL
        return max(FLOOR, min(choice or FULL, self.night_level) * self.wheel // FULL)

    def take_move(self, seen: int, lit: bool) -> "tuple[int, int]":
        """The level that the dimmer is to head for from `seen`, and the ms to take."""
        if self._asked_ms > BRIEF_MS and (lit or self.goal > seen):
            from .course import Course

            self.course = Course(seen, self.request if self.on else 0, self._asked_ms)
            self._fade_ms = BRIEF_MS if seen > self._bound(FULL) else 0
        self.moved, self._asked_ms = False, 0
        if not self.course:
            return self.goal, self._fade_ms
        level, fade_ms = self.course.leg(self._bound(FULL), self._fade_ms)
        return self._bound(level), fade_ms

    def step(self, elapsed_ms: int, hot: bool, lit: bool) -> None:
        if self.course:
            self._go_on(self.course, elapsed_ms, lit)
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
                    level = self._bound(self.course.level()) if self.course else self.goal
                    lower = min(self._chip_ceiling, level or FULL) - DERATE_DOWN
                    self._chip_ceiling = max(DERATE_LEAST, lower)
                else:
                    self._chip_ceiling = min(FULL, self._chip_ceiling + DERATE_UP)
                self._update(DERATE_EVERY_MS)

    def _go_on(self, course: "Course", elapsed_ms: int, lit: bool) -> None:
        """A fade waits while the panel is dark, but one to off has then arrived."""
        if lit:
            if course.step(elapsed_ms) and not self.moved:
                self._fade_ms, self.moved = 0, True
            if not course.left_ms:
                self.course = None
        elif not self.on:
            self.course, self._fade_ms, self.moved = None, 0, True

    def _follow(self, fade_ms: int, before: int = 0) -> None:
        """`before` is the uncorrected level, if the light around has just changed it."""
        if self.auto:
            self.request = self.automatic(self.corrections) or self.request
            if self.course and self.on:
                self.course.bend(before or self._uncorrected, self._uncorrected, self.request)
        self._update(fade_ms)

    def _update(self, fade_ms: int) -> None:
        """Follow a change of circumstances, without disturbing a fade that is still right."""
        before = self.goal
        self.heat_ceiling = min(self._chip_ceiling, self._panel_ceiling)
        self._decide()
        if self.goal != before or self.course:
            self._fade_ms, self.moved = fade_ms, True

    def _bound(self, level: int) -> int:
        """What a silent host and the ceilings make of a level."""
        if self._silent and self.on:
            level = min(level, self._timeout_level) if self.dark() else self._timeout_level
        return min(level, self.night_ceiling(self.night_choice), self.heat_ceiling)

    def _decide(self) -> None:
        self.target = self.goal = level = self.request if self.on else 0
        self.limit = "auto" if self.auto and level and self._uncorrected else "request"
        if not (self.night or self._silent or level > self.heat_ceiling):
            return
        night = self.night_ceiling(self.night_choice)
        self.goal = goal = self._bound(level)
        if self.night_choice:
            self.target = min(level, night)
        if self._silent and level and goal == self._timeout_level:
            self.limit = "host_timeout"
        elif goal != level:
            self.limit = "night" if goal == night else "temperature"
