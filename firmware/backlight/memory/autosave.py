"""Decides when the state is saved."""

if False:
    from ..brightness.arbiter import Arbiter
    from ..config.configuration import Configuration
    from .faultlog import FaultLog
    from .reset_memory import ResetMemory
    from .state_file import StateFile

QUIET_MS = 5000
SAVE_COST_MS = 60_000  # each save spends this much credit, which accrues with time
MOST_CREDIT_MS = 6 * SAVE_COST_MS
STABLE_S = 30  # a run this long is no crash loop


class Autosave:
    """Each part counts its own `changes`, and a new sum of them calls for a save."""

    def __init__(
        self,
        arbiter: "Arbiter",
        configuration: "Configuration",
        log: "FaultLog",
        file: "StateFile",
        memory: "ResetMemory",
    ) -> None:
        self._arbiter = arbiter
        self._configuration = configuration
        self._log = log
        self._file = file
        self._memory = memory
        self._changes = arbiter.changes  # restoring the level was none, but what it logged is
        self._saved_on = arbiter.on
        self._credit_ms = MOST_CREDIT_MS
        self._pending = False
        self._quiet_ms = self._pending_ms = 0

    def step(self, elapsed_ms: int, busy: bool) -> None:
        """An erase stalls everything, so a save waits while a fade or a start is `busy`."""
        if self._credit_ms < MOST_CREDIT_MS:
            self._credit_ms += elapsed_ms
        changes = self._arbiter.changes + self._configuration.changes + self._log.changes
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
            # The engine is cranked just after the light is asked for, and can reset the MCU.
            due = due or (self._arbiter.on and not self._saved_on)
            if due and self._credit_ms >= SAVE_COST_MS and not busy:
                self._credit_ms -= SAVE_COST_MS
                self._save()
        if self._memory.crashes and self._log.time_s >= STABLE_S:
            self._memory.forgive()

    def flush(self) -> None:
        """Save now what is waiting. For when the light is already off."""
        self.step(0, True)
        if self._pending:
            self._save()

    def _save(self) -> None:
        arbiter, log = self._arbiter, self._log
        was_full = self._file.health == "full"
        self._quiet_ms = self._pending_ms = 0
        state = log.saved()
        state.update(on=arbiter.on, level=arbiter.request, auto=arbiter.auto, offset=arbiter.offset)
        state["settings"] = self._configuration.stored()
        self._pending = not self._file.save(state)
        self._saved_on = arbiter.on
        if self._pending and not was_full:
            log.record("store_full", "not_saved")
