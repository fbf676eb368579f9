"""A bounded log of faults, in which a repeat raises a count."""

if False:
    from typing import Any

SIZE = 12
BOOT, TIME_S, TIME_MS, FLAGS, NAME, ACTION, COUNT, GLOW = range(8)
_MOST_COUNT = 1_000_000_000  # stays a small integer


class FaultLog:
    """It also keeps the time: which boot this is, and how long it has lasted."""

    def __init__(self, saved: "dict[str, Any] | None" = None) -> None:
        saved = saved or {"boot": 0, "log": []}
        glows = saved.get("glows", []) + [0] * len(saved["log"])
        self.entries = [entry + [glows[index]] for index, entry in enumerate(saved["log"])]
        self.standing: str = saved.get("standing", "")  # a fault that is known to leave light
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

    def record(self, name: str, action: str, flags: int = 0, glow: int = 0) -> None:
        """`glow` is what was known of the panel, the last time."""
        for entry in self.entries:
            if entry[NAME] == name and entry[ACTION] == action and entry[FLAGS] == flags:
                break
        else:
            entry = [0, 0, 0, flags, name, action, 0, 0]
            if len(self.entries) >= SIZE:
                dropped = min(self.entries)
                self.entries.remove(dropped)
                self._gone = self._gone[1 - SIZE :] + [dropped]
                self._news = [other for other in self._news if other is not dropped]
            self.entries.append(entry)
        entry[BOOT], entry[TIME_S], entry[TIME_MS] = self.boot, self.time_s, self.time_ms
        entry[GLOW] = glow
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
            "log": [entry[:GLOW] for entry in self.entries],
            "glows": [entry[GLOW] for entry in self.entries],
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
