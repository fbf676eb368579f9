"""Runs the service under a watchdog, and leaves the outputs safe however it ends."""

import json
import sys
import time

import micropython

from . import HOME, PROTOCOL, VERSION, ports
from .errors import Refused
from .ports import safe
from .retained import CRASHED, STOPPED, Retained

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from .service import Service

BOARD_FORMAT = 1
WATCHDOG_MS = 2000  # a flash erase can take 400 ms, and a save two of them
CRASH_LOOP = 5
CTRL_C, NO_KEY = 3, -1


class App:
    """`slot` is the directory that this firmware and its board.json were installed in."""

    def __init__(self, slot: str, home: str = HOME) -> None:
        self.home = home
        self._slot = slot
        self._force_safe()
        self.safe_at = time.ticks_ms()
        self.port = ports.detect()
        self.retained = Retained(self.port)
        self.board: dict[str, Any] = {}
        self._service: Service | None = None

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
            while True:
                try:
                    micropython.kbd_intr(NO_KEY)  # tools send Ctrl-C twice
                    self._darken()
                    break
                except KeyboardInterrupt:
                    pass
        self.retained.mark(mark)
        try:
            if self._service:
                self._service.flush()
        finally:
            if reset:
                self.port.reset()
            self.port.stop_watchdog()

    def identity(self) -> "dict[str, Any]":
        return {
            "protocol": PROTOCOL,
            "firmware": VERSION,
            "build": self.board.get("build"),
            "board": self.board.get("name"),
            "chip": self.board.get("chip"),
            "mcu": self.board.get("mcu"),
            "machine": sys.implementation._machine,
            "micropython": "%d.%d.%d" % sys.implementation.version[:3],
            "console": self.board.get("console", "open"),
            "reset_cause": self.retained.cause,
            "crash": self._last_crash() if self.retained.cause == "crash" else None,
        }

    def _serve(self) -> bool:
        """Return whether to reset."""
        self.feed = self.port.start_watchdog(WATCHDOG_MS)
        try:
            self._read_board()
            if self.retained.crashes < CRASH_LOOP:
                from .service import Service

                self._service = Service(self)
                self._service.run()
                return False
            fault, reason = "crash_loop", "%d crashes or hangs in a row" % CRASH_LOOP
        except Refused as refused:
            fault, reason = "bad_config", refused.message
        self._darken()
        from .rescue import Rescue

        return Rescue(self, fault, reason).run()

    def _read_board(self) -> None:
        try:
            with open(self._slot + "/board.json") as file:
                board = json.loads(file.read())
            if board["format"] == BOARD_FORMAT:
                self.board = board
        except (OSError, ValueError, KeyError, TypeError):
            pass
        if self.board.get("console") != "locked":
            micropython.kbd_intr(CTRL_C)  # main.py took it away
        if not self.board:
            raise Refused("config", "board.json is missing or damaged")

    def _darken(self) -> None:
        if self._service:
            self._service.darken()
        else:
            self._force_safe()

    def _force_safe(self) -> None:
        try:
            safe.force(self._slot)
        except (OSError, ValueError):
            pass  # the supervisor does the same from board.json, and rescue must still answer

    def _note_crash(self, error: Exception) -> None:
        try:
            with open(self.home + "/crash.txt", "w") as file:
                sys.print_exception(error, file)
        except OSError:
            pass

    def _last_crash(self) -> "str | None":
        try:
            with open(self.home + "/crash.txt") as file:
                return file.read().strip().split("\n")[-1][:80]
        except (OSError, ValueError):
            return None
