"""A bounded log of faults, in which a repeat raises a count."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

SIZE = 12
BOOT, TIME_S, TIME_MS, FLAGS, NAME, ACTION, COUNT = range(7)
_MOST_COUNT = 1_000_000_000  # stays a small integer


class FaultLog:
    """It also keeps the time: which boot this is, and how long it has lasted."""

    def __init__(self) -> None:
        self.entries: list[list[Any]] = []
        self.unsent: list[list[Any]] = []  # changed since `watch` last told of them
        self.unsaved = False
        self.boot = 1
        self.time_s = 0  # apart from the ms, so that neither outgrows a small integer
        self.time_ms = 0

    def step(self, elapsed_ms: int) -> None:
        self.time_ms = time_ms = self.time_ms + elapsed_ms
        if time_ms >= 1000:
            self.time_s += time_ms // 1000
            self.time_ms = time_ms % 1000

    def uptime_ms(self) -> int:
        return self.time_s * 1000 + self.time_ms

    def record(self, name: str, action: str, flags: int = 0) -> None:
        for entry in self.entries:
            if entry[NAME] == name and entry[ACTION] == action and entry[FLAGS] == flags:
                break
        else:
            entry = [0, 0, 0, flags, name, action, 0]
            if len(self.entries) >= SIZE:
                dropped = min(self.entries)
                self.entries.remove(dropped)
                self.unsent = [other for other in self.unsent if other is not dropped]
            self.entries.append(entry)
        entry[BOOT], entry[TIME_S], entry[TIME_MS] = self.boot, self.time_s, self.time_ms
        entry[COUNT] = count = min(entry[COUNT] + 1, _MOST_COUNT)
        # A chattering pin must not wear the flash: past a few, only each doubling asks for a save.
        if count < 8 or not count & (count - 1):
            self.unsaved = True
        if entry not in self.unsent:
            self.unsent.append(entry)

    def clear(self) -> None:
        self.unsaved = self.unsaved or bool(self.entries)
        self.entries = []
        self.unsent = []
