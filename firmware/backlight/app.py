"""Runs the loop under a watchdog, and leaves the outputs safe however it ends."""

import json
import sys
import time

from . import HOME, PROTOCOL, VERSION, ports
from .errors import Refused
from .memory.reset_memory import CRASHED, STOPPED, ResetMemory
from .ports import safe

if False:
    from typing import Any

    from .loop import Loop

BOARD_FORMAT = 1
WATCHDOG_MS = 2000  # a flash erase can take 400 ms, and a save two of them
CRASH_LOOP = 5
CRASH_FILE = "/crash.txt"


class App:
    """`slot` is the directory that this firmware and its board.json were installed in."""

    def __init__(self, slot: str, home: str = HOME) -> None:
        self._home = home
        self._slot = slot
        self._force_safe()
        self._safe_at = time.ticks_ms()
        self._port = ports.detect()
        self._memory = ResetMemory(self._port)
        self._board: dict[str, Any] = {}
        self._loop: Loop | None = None

    def run(self) -> None:
        """Returns to the REPL on Ctrl-C or `maintenance`; resets the MCU after a crash."""
        mark, reset = CRASHED, True
        try:
            try:
                reset = self._serve()
                mark = STOPPED
            except KeyboardInterrupt:
                mark, reset = STOPPED, False
            except Exception as error:
                self._darken()
                self._note_crash(error)
        finally:
            self._darken()
        self._memory.mark(mark)
        try:
            if self._loop:
                self._loop.flush()
        finally:
            if reset:
                self._port.reset()
            self._port.stop_watchdog()

    def _identity(self) -> "dict[str, Any]":
        from .memory import crash

        what, where = crash.summary(self._traceback() if self._memory.cause == "crash" else None)
        return {
            "protocol": PROTOCOL,
            "firmware": VERSION,
            "build": self._board.get("build"),
            "board": self._board.get("name"),
            "chip": self._board.get("chip"),
            "mcu": self._board.get("mcu"),
            "machine": sys.implementation._machine,
            "micropython": "%d.%d.%d" % sys.implementation.version[:3],
            "console": self._board.get("console", "open"),
            "reset_cause": self._memory.cause,
            "crash": what,
            "crash_at": where,
        }

    def _serve(self) -> bool:
        """Return whether to reset."""
        feed = self._port.start_watchdog(WATCHDOG_MS)
        try:
            self._read_board()
            if self._memory.crashes < CRASH_LOOP:
                from .loop import Loop

                feed()  # between the stages of loading too, so that a slow start is no hang
                self._loop = Loop(self._board, self._port, self._memory, self._home, self._safe_at)
                self._loop.run(feed, self._identity, self._traceback)
                return False
            fault, reason = "crash_loop", "%d crashes or hangs in a row" % CRASH_LOOP
        except Refused as refused:
            fault, reason = "bad_config", refused.message
        self._darken()
        from .protocol.rescue import Rescue

        return Rescue(fault, reason, self._identity, self._traceback).run(
            self._port.console(), feed
        )

    def _read_board(self) -> None:
        try:
            with open(self._slot + "/board.json") as file:
                board = json.loads(file.read())
            if board["format"] == BOARD_FORMAT:
                self._board = board
        except (OSError, ValueError, KeyError, TypeError):
            pass
        if not self._board:
            raise Refused("config", "board.json is missing or damaged")

    def _darken(self) -> None:
        if self._loop:
            self._loop.darken()
        else:
            self._force_safe()

    def _force_safe(self) -> None:
        try:
            safe.force(self._slot)
        except (OSError, ValueError):
            pass  # the supervisor does the same from board.json, and rescue must still answer

    def _note_crash(self, error: Exception) -> None:
        try:
            with open(self._home + CRASH_FILE, "w") as file:
                sys.print_exception(error, file)
        except OSError:
            pass

    def _traceback(self) -> "str | None":
        from .memory import crash

        return crash.read(self._home + CRASH_FILE)
