"""Decides when the state is saved."""

from ..brightness.levels import FULL

if False:
    from collections.abc import Callable
    from typing import Any

    from ..brightness.arbiter import Arbiter
    from ..brightness.corrections import Corrections
    from .faultlog import FaultLog
    from .reset_memory import ResetMemory
    from .state_file import StateFile

QUIET_MS = 5000
SAVE_COST_MS = 60_000  # each save spends this much credit, which accrues with time
MOST_CREDIT_MS = 6 * SAVE_COST_MS
# A start must not dazzle, so a light that is this much dimmer than the saved one cannot wait for
# credit or for the end of a fade. It is looked for each second, and saved within 8 s.
DIMMER, LOOK_MS, DIMMER_LOOKS = 1000, 1000, 7
STABLE_S = 30  # a run this long is no crash loop


class Autosave:
    """Each part counts its own `changes`, and a new sum of them calls for a save."""

    def __init__(
        self,
        arbiter: "Arbiter",
        settings: "Callable[[], dict[str, str]]",
        log: "FaultLog",
        file: "StateFile",
        memory: "ResetMemory",
        rail_mv: "Callable[[], int]",
    ) -> None:
        self._arbiter = arbiter
        self._settings = settings
        self._log = log
        self._file = file
        self._memory = memory
        self._rail_mv = rail_mv
        self._changes = arbiter.changes  # restoring the level was none, but what it logged is
        self._credit_ms = MOST_CREDIT_MS
        self._pending = False
        self._quiet_ms = self._pending_ms = self._look_ms = self._looks = 0
        self._kept = arbiter.request
        self._light()

    def step(self, elapsed_ms: int, busy: bool, fading: bool = False) -> None:
        """An erase stalls everything, so a save waits while `busy`, and if it can for a fade."""
        self._look_ms += elapsed_ms
        if self._look_ms >= LOOK_MS:
            self._look_ms %= LOOK_MS
            self._look()
        if self._credit_ms < MOST_CREDIT_MS:
            self._credit_ms += elapsed_ms
        changes = self._arbiter.changes + self._log.changes
        if changes != self._changes:
            self._changes = changes
            self._memory.keep(self._arbiter)
            self._pending = True
            self._quiet_ms = 0
        elif self._pending:
            self._quiet_ms = min(self._quiet_ms + elapsed_ms, QUIET_MS)
        if self._pending:
            self._pending_ms = min(self._pending_ms + elapsed_ms, SAVE_COST_MS)
            due = self._quiet_ms == QUIET_MS or self._pending_ms == SAVE_COST_MS
            due = due and self._credit_ms >= SAVE_COST_MS
            # The engine is cranked just after the light is asked for, and can reset the MCU.
            due = due or (self._arbiter.on and not self._saved_on)
            due = due and not fading and not self._arbiter.planner.course
            if (due or self._looks >= DIMMER_LOOKS) and not busy:
                self._save()
        if self._memory.crashes and self._log.time_s >= STABLE_S:
            self._memory.forgive()

    def flush(self) -> None:
        """Save now what is waiting. For when the light is already off."""
        self.step(0, True)
        if self._pending:
            self._save()

    def _look(self) -> None:
        """Compare the light with what a start would give now."""
        arbiter = self._arbiter
        level = arbiter.reached()
        if level != self._kept:  # in auto and in a slow fade, it moves by itself
            self._kept = level
            self._memory.keep(arbiter)
        level, saved = level if arbiter.on else 0, self._saved_level
        if self._saved_auto:
            saved = max(saved, arbiter.automatic(self._saved_corrections))
        dimmer = self._saved_on and (
            level <= saved - DIMMER or self._night_level() <= self._saved_night_level - DIMMER
        )
        self._looks = min(self._looks + 1, DIMMER_LOOKS) if dimmer else 0
        self._pending = self._pending or self._looks == DIMMER_LOOKS

    def _night_level(self) -> int:
        return min(self._arbiter.night_choice or FULL, self._arbiter.ceilings.night_level)

    def _light(self) -> "dict[str, Any]":
        """The light's part of the state, which from now on counts as saved."""
        arbiter = self._arbiter
        self._saved_on, self._saved_auto = arbiter.on, arbiter.auto
        self._saved_level, self._saved_night_level = arbiter.reached(), self._night_level()
        self._saved_corrections: Corrections | None = None
        state = {"on": arbiter.on, "level": self._saved_level, "auto": arbiter.auto, "offset": 0}
        state["night_choice"] = arbiter.night_choice
        if self._rail_mv() >= 0:
            state["rail_mv"] = self._rail_mv()
        if arbiter.corrections:
            state.update(arbiter.corrections.saved())
            self._saved_corrections = type(arbiter.corrections)(state)
        return state

    def _save(self) -> None:
        log = self._log
        was_full = self._file.health == "full"
        self._credit_ms = max(0, self._credit_ms - SAVE_COST_MS)
        self._quiet_ms = self._pending_ms = self._looks = 0
        state = log.saved()
        state.update(self._light())
        state["settings"] = self._settings()
        saved = self._file.save(state)
        self._pending = not saved or self._saved_level != self._arbiter.request
        if not saved and not was_full:
            log.record("store_full", "not_saved")
