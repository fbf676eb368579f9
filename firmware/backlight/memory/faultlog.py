"""A bounded log of faults, in which a repeat raises a count."""

if False:
    from typing import Any

SIZE = 12
BOOT, TIME_S, TIME_MS, FLAGS, NAME, ACTION, COUNT, MEASURED, ROW = range(9)
_MOST_COUNT = 1_000_000_000  # stays a small integer


class FaultLog:
    """It also keeps the time: which boot this is, and how long it has lasted."""

    def __init__(self, saved: "dict[str, Any] | None" = None) -> None:
        saved = saved or {"boot": 0, "log": []}
        entries = saved["log"]
        measured = saved.get("glows", []) + [0] * len(entries)
        rows = saved.get("rows", []) + [""] * len(entries)
        self.entries = [entry + [measured[at], rows[at]] for at, entry in enumerate(entries)]
        self.standing: str = saved.get("standing", "")  # a fault that restarts have not cured
        self.changes = 0  # that are worth a save; it wraps
        self.boot = saved["boot"] + 1
        self.time_s = 0  # apart from the ms, so that neither outgrows a small integer
        self.time_ms = 0
        self._news: list[list[Any]] = []
        self._gone: list[list[Any]] = []  # cleared or pushed out, which a host may not have seen

    def step(self, elapsed_ms: int) -> None:
        self.time_ms = time_ms = self.time_ms + elapsed_ms
        if time_ms >= 1000:
            self.time_s += time_ms // 1000
            self.time_ms = time_ms % 1000

    def uptime_ms(self) -> int:
        return self.time_s * 1000 + self.time_ms

    def record(
        self, name: str, action: str, flags: int = 0, measured: int = 0, row: str = ""
    ) -> None:
        """`measured` is what VOUT said of the panel, and `row` the policy's reason to act."""
        for entry in self.entries:
            same = entry[NAME] == name and entry[ACTION] == action
            if same and entry[FLAGS] == flags and entry[ROW] == row:
                break
        else:
            entry = [0, 0, 0, flags, name, action, 0, 0, row]
            if len(self.entries) >= SIZE:
                dropped = min(self.entries)
                self.entries.remove(dropped)
                self._gone = self._gone[1 - SIZE :] + [dropped]
                self._news = [other for other in self._news if other is not dropped]
            self.entries.append(entry)
        entry[BOOT], entry[TIME_S], entry[TIME_MS] = self.boot, self.time_s, self.time_ms
        entry[MEASURED] = measured
        entry[COUNT] = count = min(entry[COUNT] + 1, _MOST_COUNT)
        # A chattering pin must not wear the flash: past a few, only each doubling asks for a save.
        if count < 8 or not count & (count - 1):
            self.changes = self.changes + 1 & 0xFFFFFF
        if entry not in self._news:
            self._news.append(entry)

    def remember(self, standing: str) -> None:
        self.changes += standing != self.standing
        self.standing = standing

    def saved(self) -> "dict[str, Any]":
        """What the constructor takes. Any firmware of this state format can read `log`."""
        return {
            "boot": self.boot,
            "log": [entry[:MEASURED] for entry in self.entries],
            "glows": [entry[MEASURED] for entry in self.entries],
            "rows": [entry[ROW] for entry in self.entries],
            "standing": self.standing,
        }

    def since(self, boot: int, uptime_ms: int) -> "list[list[Any]]":
        """The entries that last happened then or later, even if they have left the log."""
        then = [boot, uptime_ms // 1000, uptime_ms % 1000]
        return [entry for entry in self._gone + self.entries if entry >= then]

    def take_news(self, except_actions: "tuple[str, ...]") -> "list[Any] | None":
        """The oldest entry that has changed since it was last taken."""
        for entry in self._news:
            if entry[ACTION] not in except_actions:
                self._news.remove(entry)
                return entry
        return None

    def drop_news(self) -> None:
        self._news = []

    def clear(self) -> None:
        self.changes += bool(self.entries)
        self._gone = sorted(self._gone + self.entries)[-SIZE:]
        self.entries = []
        self.remember("")
        self._news = []
