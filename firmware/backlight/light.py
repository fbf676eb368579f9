"""The firmware as a library: a backlight for your own `main.py`, with no serial protocol."""

import time

from . import ports
from .brightness import levels
from .controller import Controller
from .driver.dimmer import LONGEST_FADE_MS
from .errors import Refused
from .memory.faultlog import FaultLog

if False:
    from typing import Any


class Light:
    """Use it in a `with` block, so that the outputs go safe however the program ends.

    `board` has the keys of a board file without their tables, and numbers in SI units.
    """

    def __init__(self, board: "dict[str, Any]") -> None:
        self.controller = Controller(board, ports.detect())
        self.controller.guard(FaultLog())
        self._then = time.ticks_ms()

    def __enter__(self) -> "Light":
        return self

    def __exit__(self, *_exception: object) -> None:
        self.close()

    def set(self, level: float, fade_ms: int = 0) -> None:
        """Ask for a level from 0 (off) to 100; `poll` or `sleep` carries it out."""
        if not 0 <= fade_ms <= LONGEST_FADE_MS:
            raise Refused("range", "fade_ms must be 0 to %d" % LONGEST_FADE_MS)
        self.controller.arbiter.set(levels.from_number(level), int(fade_ms))

    def level(self) -> float:
        return self.controller.level() / 100

    def state(self) -> str:
        return self.controller.state()

    def fault(self) -> "str | None":
        return self.controller.fault() or None

    def clear(self) -> None:
        self.controller.clear()

    def poll(self) -> int:
        """Do what is due, and return the ms within which to call again."""
        now = time.ticks_ms()
        elapsed_ms, self._then = time.ticks_diff(now, self._then), now
        return self.controller.step(max(0, elapsed_ms))

    def sleep(self, duration_ms: int) -> None:
        """Wait, while starts and fault recovery go on."""
        end = time.ticks_add(time.ticks_ms(), duration_ms)
        while True:
            wait_ms = self.poll()
            left_ms = time.ticks_diff(end, time.ticks_ms())
            if left_ms <= 0:
                return
            time.sleep_ms(min(wait_ms, left_ms))

    def close(self) -> None:
        self.controller.arbiter.switch(False, 0)
        self.poll()
        self.controller.supervisor.stop()
