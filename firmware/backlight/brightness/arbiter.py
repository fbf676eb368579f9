"""The one place that decides the level: request or automatic level, under every ceiling."""

from ..chips.base import ms
from .ceilings import DERATE_EVERY_MS, NO_DIM, Ceilings
from .levels import FULL, from_number
from .planner import Planner

if False:
    from collections.abc import Sequence
    from typing import Any

    from .corrections import Corrections

NIGHT_LUX = 50  # a lit street; an overcast day has twenty times that
SILENCE_FADE_MS = 2000
SUNRISE_FADE_MS, TUNNEL_FADE_MS = 2000, 500
_WAIVED = -1


class Arbiter:
    """`target` is what was asked for, `goal` what the light is to do, and `limit` the reason.

    While `planner.due` is set, `take_move` has a move for the dimmer.
    """

    def __init__(self, config: "dict[str, Any]") -> None:
        self.ceilings = Ceilings()
        self.planner = Planner()
        self.on = self.auto = False
        self.request = from_number(config["start_level"])  # kept while off; in auto it follows
        self.night_choice = 0  # what steps have made of the night level, if anything
        self.corrections: Corrections | None = None
        self.target = self.goal = 0
        self.limit = "request"
        self.changes = 0  # of what is to be remembered; it wraps
        self.wishes = 0  # for more light, by a person or a program; it wraps
        self.lux = -1  # while there is no reading
        self._table: Sequence[Sequence[int]] = ()
        self._uncorrected = 0  # the automatic level; 0 while there is none
        self._dusk = False  # by the last reading, however old
        self._silent, self._silent_ms = False, 0
        self.use(config)

    def use(self, config: "dict[str, Any]") -> None:
        ceilings, night_level = self.ceilings, from_number(config["night_level"])
        if night_level != ceilings.night_level:
            ceilings.night_level, self.night_choice = night_level, 0
        ceilings.daylight_override = config["daylight_override"]
        self._timeout_ms = ms(config["host_timeout"])
        self._timeout_level = from_number(config["host_timeout_level"])
        self._update(500)

    def restore(
        self,
        on: bool,
        request: int,
        night_choice: int,
        corrections: "Corrections | None",
        fade_ms: int = 0,
    ) -> None:
        self.request, self.night_choice, self.corrections = request, night_choice, corrections
        if corrections and self.lux >= 0:
            corrections.blind = 0
        self._follow(0)
        self._ask(on, fade_ms)

    # What a person or a program asks for.

    def set(self, level: int, fade_ms: int) -> None:
        if level > self.target:
            self.wish()
        if level:
            self._choose(level)
            self.ceilings.parked = False
            if self.night_choice and self.ceilings.is_night():
                self.night_choice = 0
        self._ask(level > 0, fade_ms)

    def switch(self, on: bool, fade_ms: int) -> None:
        if on:
            self.wish()
            self.ceilings.parked = False
        self._ask(on, fade_ms)

    def toggle(self, fade_ms: int) -> None:
        """It lights a panel that is dark for any reason."""
        self.switch(not self.goal, fade_ms)

    def step_to(self, request: int, night_choice: int, fade_ms: int, to_ceiling: bool) -> None:
        """Take the outcome of a step. `to_ceiling` spends the fade on the way to `goal`."""
        self.night_choice = night_choice
        if request != self.request:
            self._choose(request)
        self._ask(True, fade_ms, to_ceiling)

    def dim(self, level: "int | None", fade_ms: int) -> None:
        """A ceiling that is neither learned nor saved. None ends it, and so does any request."""
        self.ceilings.dim = NO_DIM if level is None else level
        self._update(fade_ms)

    def set_auto(self, auto: bool) -> None:
        """Either way the corrections are dropped. Leaving auto keeps the level as it is."""
        self.auto, self.corrections = auto, None
        self.note_change()
        self._follow(1000)
        course = self.planner.course
        if auto and self.on and course:
            if not self._uncorrected:  # with no reading, the fade stops where it is
                self.request = course.level()
            self._decide()
            self.planner.begin(1000, False)

    def wish(self) -> None:
        self.wishes = self.wishes + 1 & 0xFFFFFF

    def note_change(self) -> None:
        self.changes = self.changes + 1 & 0xFFFFFF

    # What the inputs and the link tell it.

    def follow_lux(
        self, lux: int, table: "Sequence[Sequence[int]]", level: int, fade_ms: int
    ) -> None:
        """`level` is what `table` gives for `lux`. With no reading, `lux` is -1."""
        if lux >= 0:
            self._dusk = lux <= NIGHT_LUX
            if self.corrections:
                self.corrections.blind = 0
        before = self._uncorrected if lux >= 0 <= self.lux else 0
        self.lux, self._table, self._uncorrected = lux, table, level
        self._follow(fade_ms, before)

    def follow_daylight(self, daylight: bool) -> None:
        self.ceilings.daylight = daylight
        if self.ceilings.lamps:
            self._follow(SUNRISE_FADE_MS if daylight else TUNNEL_FADE_MS)

    def follow_lamps(self, on: bool, wheel: int, fade_ms: int) -> None:
        self.ceilings.lamps, self.ceilings.wheel = on, wheel
        self._follow(fade_ms)

    def follow_ignition(self, parked: bool, fade_ms: int) -> None:
        if self.ceilings.parked and not parked:  # a shutdown script's dim must not last the drive
            self.ceilings.dim = NO_DIM
        self.ceilings.parked = parked
        self._update(fade_ms)

    def follow_panel_heat(self, ceiling: int, fade_ms: int) -> None:
        if ceiling != self.ceilings.panel_heat:
            self.ceilings.panel_heat = ceiling
            self._update(fade_ms)

    def forget_heat(self) -> None:
        self.ceilings.chip_heat = FULL
        self._update(1000)

    def heard_host(self) -> None:
        self._silent_ms = 0
        if self._silent:
            self._silent = False
            self._update(500)

    def waive_timeout(self) -> None:
        """The driver has chosen by hand, and a host that stays silent must not undo that."""
        self._silent_ms = _WAIVED

    # What follows from all that.

    def dark(self) -> bool:
        """Whether the lamps or the last reading say night, when no fallback may brighten."""
        return self._dusk or self.ceilings.is_night()

    def automatic(self, corrections: "Corrections | None") -> int:
        """The level that auto gives now with these corrections, or 0 if it gives none."""
        level = self._uncorrected
        if level and corrections:
            level = corrections.level(self._table, self.lux, level)
        return min(level, self.request) if self.lux < 0 and self.dark() else level

    def reached(self) -> int:
        """The request to start again with. A slow fade upwards counts for as far as it has come."""
        course = self.planner.course
        if course and self.on and not self.auto:
            return min(self.request, course.level())
        return self.request

    def present(self) -> int:
        """The goal, or in a long fade the level that belongs to this moment."""
        course = self.planner.course
        return self._bound(course.level()) if course else self.goal

    def take_move(self, seen: int, lit: bool) -> "tuple[int, int]":
        """The level that the dimmer is to head for from `seen`, and the ms to take."""
        end, planner = self.request if self.on else 0, self.planner
        ceiling = self._bound(FULL) if planner.course or planner.long_ms else FULL
        level, fade_ms = planner.take(seen, lit, end, self.goal, ceiling)
        return self._bound(level) if planner.course else level, fade_ms

    def step(self, elapsed_ms: int, hot: bool, lit: bool) -> None:
        ceilings = self.ceilings
        if self.planner.course:
            self.planner.step(elapsed_ms, lit and self._bound(FULL) > 0, self.on)
        if self._timeout_ms and not self._silent and self._silent_ms != _WAIVED:
            self._silent_ms += elapsed_ms
            if self._silent_ms >= self._timeout_ms:
                self._silent = True
                self._update(SILENCE_FADE_MS)
        if (hot or ceilings.chip_heat < FULL) and ceilings.derate(elapsed_ms, hot, self.present()):
            self._update(DERATE_EVERY_MS)

    def _choose(self, level: int) -> None:
        """Make this the request. In auto it corrects the level for the present light."""
        self.request = level
        if self.auto and self._uncorrected:
            if not self.corrections:
                from .corrections import Corrections

                self.corrections = Corrections({})
            self.corrections.add(self.lux, level)

    def _ask(self, on: bool, fade_ms: int, to_ceiling: bool = False) -> None:
        """Go to the request or to off, in place of any fade."""
        self.on, self.ceilings.dim = on, NO_DIM
        self.changes = self.changes + 1 & 0xFFFFFF
        self._silent, self._silent_ms = False, 0
        self._decide()
        self.planner.begin(fade_ms, to_ceiling)

    def _follow(self, fade_ms: int, before: int = 0) -> None:
        """`before` is the uncorrected level, if the light around has just changed it."""
        if self.auto:
            self.request = self.automatic(self.corrections) or self.request
            course = self.planner.course
            if course and self.on:
                course.bend(before or self._uncorrected, self._uncorrected, self.request)
        self._update(fade_ms)

    def _update(self, fade_ms: int) -> None:
        """Follow a change of circumstances, without disturbing a fade that is still right."""
        before = self.goal
        self._decide()
        if self.goal != before or self.planner.course:
            self.planner.adjust(fade_ms)

    def _bound(self, level: int) -> int:
        """What a silent host and the ceilings make of a level."""
        if self._silent and self.on:
            level = min(level, self._timeout_level) if self.dark() else self._timeout_level
        return self.ceilings.cap(level, self.night_choice)

    def _decide(self) -> None:
        self.target = level = self.request if self.on else 0
        self.goal = goal = self._bound(level)
        if self.night_choice:
            self.target = min(level, self.ceilings.night(self.night_choice))
        if self._silent and level and goal == self._timeout_level:
            self.limit = "host_timeout"
        elif goal != level:
            self.limit = self.ceilings.name(self.night_choice)
        else:
            self.limit = "auto" if self.auto and level and self._uncorrected else "request"
