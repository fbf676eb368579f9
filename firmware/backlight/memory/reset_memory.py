"""What survives a reset without touching flash: why it came, how often, and the level."""

if False:
    from typing import Any

    from ..brightness.arbiter import Arbiter
    from ..ports.base import Port

RUNNING, CRASHED, STOPPED = 0x0B1C0001, 0x0B1C0002, 0x0B1C0003
_MARK, _CRASHES, _LIGHT, _CORRECTION = range(4)
_LEVEL_BITS, _LEVEL = 14, 0x3FFF
_ON, _AUTO, _CHOICE_AT = 1 << 14, 1 << 15, 16
_MOST_LUX = 65_000  # fills a small integer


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
        """There is room for one correction, so it is the newest."""
        words, corrections = self._words, arbiter.corrections
        flags = (_ON if arbiter.on else 0) | (_AUTO if arbiter.auto else 0)
        words[_LIGHT] = arbiter.reached() | flags | arbiter.night_choice << _CHOICE_AT
        words[_CORRECTION] = 0
        if corrections:
            lux, level = -1, corrections.blind
            if corrections.points and not level:
                lux, level = corrections.points[-1]
            lux = lux if lux < _MOST_LUX else _MOST_LUX
            words[_CORRECTION] = (lux + 2) << _LEVEL_BITS | level
        self._port.keep(words)

    def recall(self, state: "dict[str, Any]") -> "tuple[int, int] | None":
        """Bring a saved state up to an unexpected reset. Returns the newest (lux, level)."""
        light, correction = self._words[_LIGHT], self._words[_CORRECTION]
        if light:
            state.update(on=bool(light & _ON), auto=bool(light & _AUTO), level=light & _LEVEL)
            state["night_choice"] = light >> _CHOICE_AT
            if not correction:
                state.update(corrections=(), blind=0, offset=0)
        level = correction & _LEVEL
        return ((correction >> _LEVEL_BITS) - 2, level) if level else None
