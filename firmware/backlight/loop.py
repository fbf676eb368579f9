"""The running firmware: first light, then the controller, its saving and its link in one loop."""

import gc
import time

from .brightness import levels
from .controller import Controller
from .driver.supervisor import OFF, STARTING
from .memory.state_file import StateFile

if False:
    from collections.abc import Callable
    from typing import Any

    from .memory.autosave import Autosave
    from .memory.faultlog import FaultLog
    from .memory.reset_memory import ResetMemory
    from .ports.base import Port

FIRST_LIGHT_MS = 100  # a longer wait for it is spent loading the rest


class Loop:
    """`home` holds the saved state, and `safe_at` is the tick at which EN was forced low."""

    def __init__(
        self, board: "dict[str, Any]", port: "Port", memory: "ResetMemory", home: str, safe_at: int
    ) -> None:
        self._port = port
        self._memory = memory
        self._file = StateFile(home)
        self._autosave: Autosave | None = None
        self._saved = saved = self._file.load()
        low_ms = time.ticks_diff(time.ticks_ms(), safe_at) - 1
        self._controller = Controller(board, port, saved and saved["settings"], low_ms)
        self._restore_light(saved)

    def run(
        self,
        feed: "Callable[[], None]",
        identity: "Callable[[], dict[str, Any]]",
        traceback: "Callable[[], str | None]",
    ) -> None:
        """Returns when the host has asked for the REPL."""
        controller = self._controller
        ticks_ms, ticks_diff = time.ticks_ms, time.ticks_diff
        began = ticks_ms()
        then = self._first_light(began)
        feed()
        # Loading leaves garbage between the code. What is loaded after a collection fills those
        # gaps, and so the end of a small heap stays free in one piece.
        gc.collect()
        controller.guard(self._restore_log(ticks_diff(then, began)))
        gc.collect()
        from .memory.autosave import Autosave
        from .protocol.commands import Commands
        from .protocol.link import Link

        self._autosave = autosave = Autosave(
            controller.arbiter,
            controller.stored_settings,
            controller.log,
            self._file,
            self._memory,
            controller.rail_mv,
        )
        commands = Commands(
            controller, lambda: dict(identity(), store=self._file.health), traceback
        )
        locked = controller.plan.config.get("console") == "locked"
        link = Link(self._port.console(), commands.verbs, locked)
        while not commands.leaving:
            now = ticks_ms()
            elapsed_ms, then = ticks_diff(now, then), now
            if elapsed_ms:  # a clock that has stopped must end in a reset
                feed()
            wait_ms = controller.step(elapsed_ms)
            autosave.step(elapsed_ms, controller.busy, controller.fade_ms > 0)
            if commands.watch and link.idle():
                event = commands.watch.event(elapsed_ms)
                if event:
                    link.send(b"evt %s\r\n" % event)
            if link.serve(elapsed_ms, wait_ms):
                controller.arbiter.heard_host()
        self.darken()
        link.drain()

    def darken(self) -> None:
        self._controller.supervisor.stop()

    def flush(self) -> None:
        if self._autosave:
            self._autosave.flush()

    def _restore_light(self, saved: "dict[str, Any] | None") -> None:
        controller, memory = self._controller, self._memory
        arbiter, config = controller.arbiter, controller.supervisor.plan.config
        auto = config.get("auto", False)
        # With its level lost, a dim dashboard is safer than a dark one.
        on = auto or self._file.health == "damaged"
        state = saved or {"on": on, "level": arbiter.request, "auto": auto}
        if config["start"] == "fixed":
            level = levels.from_number(config["start_level"])
            state = {"on": True, "level": level, "auto": state["auto"]}
        elif config["start"] == "off":
            state["on"] = False
        newest, corrections = memory.recall(state), None
        if newest or state.get("corrections") or state.get("blind") or state.get("offset"):
            from .brightness.corrections import Corrections

            corrections = Corrections(state)
            if newest:
                corrections.add(newest[0], newest[1])
        if saved and "rail_mv" in saved and "pin" in config.get("ambient", ()):
            controller.ambient().resume(saved["rail_mv"])
        controller.set_auto(state["auto"])
        arbiter.restore(state["on"], state["level"], state.get("night_choice", 0), corrections)
        memory.keep(arbiter)

    def _restore_log(self, uptime_ms: int) -> "FaultLog":
        from .memory.faultlog import FaultLog

        log = FaultLog(self._saved)
        self._saved = None
        log.step(uptime_ms)
        if self._file.health == "damaged":
            log.record("store_damaged", "defaults")
        if self._memory.cause in ("watchdog", "crash"):
            log.record(self._memory.cause, "rebooted")
        return log

    def _first_light(self, began: int) -> int:
        """Light the panel before loading the rest, and return the time of the last step."""
        controller, then = self._controller, began
        supervisor, wait_ms = controller.supervisor, controller.drive(0)
        while controller.arbiter.goal and supervisor.phase < STARTING:
            late = time.ticks_diff(then, began) + wait_ms > FIRST_LIGHT_MS
            if supervisor.phase == OFF and (late or supervisor.waiting()):
                break
            time.sleep_ms(wait_ms)
            now = time.ticks_ms()
            wait_ms, then = controller.drive(time.ticks_diff(now, then)), now
        now = time.ticks_ms()  # a wait that has just begun needs one more step to count
        if supervisor.phase >= STARTING:
            controller.drive(time.ticks_diff(now, then))
            return now
        return then
