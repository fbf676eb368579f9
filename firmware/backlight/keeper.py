"""Brings the state back at a start, and decides when to save it."""

from . import levels

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from .controller import Controller
    from .retained import Retained
    from .store import Store

QUIET_MS = 5000
SAVE_COST_MS = 60_000  # each save spends this much credit, which accrues with time
MOST_CREDIT_MS = 6 * SAVE_COST_MS
STABLE_S = 30  # a run this long is no crash loop


class Keeper:
    def __init__(self, controller: "Controller", store: "Store", retained: "Retained") -> None:
        self._controller = controller
        self._store = store
        self._retained = retained
        self._credit_ms = MOST_CREDIT_MS
        self._pending = False
        self._quiet_ms = self._pending_ms = 0

    def restore(self, saved: "dict[str, Any] | None") -> None:
        controller, retained = self._controller, self._retained
        arbiter, log, config = controller.arbiter, controller.log, controller.plan.config
        damaged = self._store.health == "damaged"
        # With its level lost, a dim dashboard is safer than a dark one.
        on, level, auto, offset = damaged, arbiter.request, config.get("auto", False), 0
        if saved:
            on, level, auto, offset = saved["on"], saved["level"], saved["auto"], saved["offset"]
            log.boot, log.entries = saved["boot"] + 1, saved["log"]
        if config["start"] == "fixed":
            on, level, offset = True, levels.from_number(config["start_level"]), 0
        else:
            on = config["start"] == "last" and (on or (auto and not saved))
        on, arbiter.request, auto, offset = retained.light() or (on, level, auto, offset)
        controller.set_auto(auto)
        arbiter.offset = offset
        arbiter.switch(on, 0)
        arbiter.unsaved = False
        retained.keep(arbiter)
        if damaged:
            log.record("store_damaged", "defaults")
        if retained.cause in ("watchdog", "crash"):
            log.record(retained.cause, "rebooted")

    def step(self, elapsed_ms: int) -> None:
        controller = self._controller
        if self._credit_ms < MOST_CREDIT_MS:
            self._credit_ms += elapsed_ms
        if controller.arbiter.unsaved or controller.unsaved or controller.log.unsaved:
            self._notice()
        elif self._pending:
            self._quiet_ms = min(self._quiet_ms + elapsed_ms, QUIET_MS)
        if self._pending:
            self._pending_ms = min(self._pending_ms + elapsed_ms, SAVE_COST_MS)
            due = self._quiet_ms == QUIET_MS or self._pending_ms == SAVE_COST_MS
            # An erase stalls everything, so it waits for the end of a fade or a start.
            if due and self._credit_ms >= SAVE_COST_MS and not controller.busy:
                self._credit_ms -= SAVE_COST_MS
                self._save()
        if self._retained.crashes and controller.log.time_s >= STABLE_S:
            self._retained.forgive()

    def flush(self) -> None:
        """Save now what is waiting. For when the light is already off."""
        self.step(0)
        if self._pending:
            self._save()

    def _notice(self) -> None:
        controller = self._controller
        controller.arbiter.unsaved = controller.unsaved = controller.log.unsaved = False
        self._retained.keep(controller.arbiter)
        self._pending = True
        self._quiet_ms = 0

    def _save(self) -> None:
        controller, store = self._controller, self._store
        arbiter, log = controller.arbiter, controller.log
        changed = dict(controller.ignored)
        changed.update(controller.changed)
        was_full = store.health == "full"
        self._quiet_ms = self._pending_ms = 0
        self._pending = not store.save(
            {
                "on": arbiter.on,
                "level": arbiter.request,
                "auto": arbiter.auto,
                "offset": arbiter.offset,
                "settings": changed,
                "boot": log.boot,
                "log": log.entries,
            }
        )
        if self._pending and not was_full:
            log.record("store_full", "not_saved")
