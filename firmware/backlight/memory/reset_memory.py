"""What survives a reset without touching flash: why it came, how often, and the level."""

from ..brightness.levels import FULL

if False:
    from ..brightness.arbiter import Arbiter
    from ..ports.base import Port

RUNNING, CRASHED, STOPPED = 0x0B1C0001, 0x0B1C0002, 0x0B1C0003
_MARK, _CRASHES, _LIGHT, _OFFSET = range(4)
_ON, _AUTO = 1 << 14, 1 << 15


class ResetMemory:
    """`cause` is "power_on", "watchdog", "crash", "reset", or "restart" after an orderly stop."""

    def __init__(self, port: "Port") -> None:
        self._port = port
        words = port.kept()
        mark, self.cause = words[_MARK], port.reset_cause()
        if mark == STOPPED:
            self.cause = "restart"
        elif mark == CRASHED:
            self.cause = "crash"
        elif mark != RUNNING and self.cause == "watchdog":
            self.cause = "reset"  # the rp2 boot ROM restarts through the watchdog
        unexpected = mark in (RUNNING, CRASHED) and self.cause != "power_on"
        self._words = words if unexpected else [0, 0, 0, 0]
        self._words[_CRASHES] += unexpected
        self.crashes = self._words[_CRASHES]  # in a row
        self.mark(RUNNING)

    def mark(self, mark: int) -> None:
        self._words[_MARK] = mark
        self._port.keep(self._words)

    def forgive(self) -> None:
        self.crashes = self._words[_CRASHES] = 0
        self._port.keep(self._words)

    def keep(self, arbiter: "Arbiter") -> None:
        words = self._words
        words[_LIGHT] = (
            arbiter.request | (_ON if arbiter.on else 0) | (_AUTO if arbiter.auto else 0)
        )
        words[_OFFSET] = arbiter.offset + FULL
        self._port.keep(words)

    def light(self) -> "tuple[bool, int, bool, int] | None":
        """(on, level, auto, offset) as they were before an unexpected reset."""
        light = self._words[_LIGHT]
        if not light:
            return None
        return (
            bool(light & _ON),
            light & (_ON - 1),
            bool(light & _AUTO),
            self._words[_OFFSET] - FULL,
        )
