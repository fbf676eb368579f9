"""When a latch is answered with a restart: one table, and one budget.

A restart of a dark panel costs nothing, and one of a lit panel is a blink in the driver's eye.
"""

from ..chips.base import DARK, LIT, STARVED, UNKNOWN
from .flags import LONG_MS

if False:
    from collections.abc import Callable

    from ..chips.seen import Seen
    from ..config.plan import Plan

NEVER = LONG_MS + 1  # as a gap
CRANK_MS, CRANK_GAP_MS = 30_000, 1000
DARK_GAP_MS = 8000  # and the least of the doubling gaps
MINUTE_MS = 60_000
CONFIRMING_RESTARTS = 2
BURST, BLINK_MS = 8, 59_000  # with the start itself, a wait for the budget is under a minute
ASKED_GAP_MS = 10_000

# What a row's restart costs, or else what the row makes of the state.
FREE, BLINK, TRY, DEGRADE, REMEMBER, LOCK = range(6)


class Trouble:
    """What the table goes by. It begins with a latch, and ends after a second without one.

    Its clocks stand still while the chip does not wake.
    """

    def __init__(self, seen: "Seen", plan: "Plan") -> None:
        self.seen = seen
        self.plan = plan
        self.hint = UNKNOWN
        self.tries = 0  # that are spent
        self.age_ms = -1  # while there is no trouble
        self.dark_ms = -1  # since the panel first seemed dark
        self.waited_ms = 0  # since its beginning, or the last start

    def begin(self) -> None:
        self.age_ms = LONG_MS if self.remembered() else 0
        self.dark_ms, self.waited_ms = -1, 0

    def step(self, elapsed_ms: int) -> None:
        self.age_ms = min(self.age_ms + elapsed_ms, LONG_MS)
        self.waited_ms = min(self.waited_ms + elapsed_ms, LONG_MS)
        if self.dark_ms >= 0:
            self.dark_ms = min(self.dark_ms + elapsed_ms, LONG_MS)

    def seems_dark(self) -> bool:
        return self.hint == DARK or self.hint == STARVED

    def remembered(self) -> bool:
        """Whether this is the lasting fault that is on record, and cannot be the supply."""
        return self.seen.remembered and self.hint != STARVED

    def worth_remembering(self) -> bool:
        """The record makes the next ignition wait long, so a dark panel must seldom get there."""
        return self.hint == LIT or (self.hint == UNKNOWN and self.age_ms >= MINUTE_MS)

    def turns_off(self) -> bool:
        return self.plan.config["on_exhausted"] == "off"

    def longest_gap_ms(self) -> int:
        if self.seen.measured == DARK:
            return DARK_GAP_MS
        return MINUTE_MS if self.hint == DARK else self.plan.retry_interval_ms

    def doubling_ms(self) -> int:
        """A restart at twice the age of the last: so no wait outlasts the fault before it."""
        age_ms = self.dark_ms if self.hint == DARK else self.age_ms
        return min(max(age_ms // 2, DARK_GAP_MS), self.longest_gap_ms())

    def backoff_ms(self) -> int:
        gap_ms = self.plan.backoff_ms << self.tries >> 1 if self.tries else 0
        return min(gap_ms, self.longest_gap_ms())


class Row:
    """`gap` is the ms from the last start to the next, or the function that gives them."""

    def __init__(
        self,
        name: str,
        effect: int,
        applies: "Callable[[Trouble], object]",
        gap: "int | Callable[[Trouble], int]",
    ) -> None:
        self.name = name
        self.effect = effect
        self.applies = applies
        self._gap = gap

    def gap_ms(self, trouble: Trouble) -> int:
        return self._gap if isinstance(self._gap, int) else self._gap(trouble)


# The first row that applies is followed. The manual's page on faults has the same table in words.
TABLE = (
    Row("trial", BLINK, lambda t: t.seen.vanished, 0),
    Row(
        "no_wake",
        BLINK,
        lambda t: t.seen.overridden and t.seen.measured != LIT,
        Trouble.doubling_ms,
    ),
    Row("pulsing", DEGRADE, lambda t: t.seen.pulsing and not t.turns_off(), NEVER),
    Row("too_dim", FREE, lambda t: t.seen.too_dim and t.hint != LIT, 0),
    Row(
        "crank",
        FREE,
        lambda t: t.seems_dark() and t.dark_ms < CRANK_MS,
        lambda t: CRANK_GAP_MS if t.dark_ms else 0,
    ),
    Row(
        "stuck_flag",
        DEGRADE,
        lambda t: t.seen.measured == LIT and t.seen.no_supply and not t.plan.chip.RUNS_UNWOKEN,
        NEVER,
    ),
    Row(
        "try",
        TRY,
        lambda t: t.tries < t.plan.config["tries"] and not t.remembered(),
        Trouble.backoff_ms,
    ),
    Row(
        "confirm",
        BLINK,
        lambda t: t.hint == UNKNOWN and t.seen.repeats < CONFIRMING_RESTARTS and not t.remembered(),
        lambda t: CRANK_GAP_MS if t.seen.repeats else 0,
    ),
    Row("lockout", LOCK, Trouble.turns_off, NEVER),
    Row("lit", REMEMBER, lambda t: t.seen.measured == LIT, NEVER),
    Row("dark", BLINK, lambda t: t.hint == DARK, Trouble.doubling_ms),
    Row("unknown", REMEMBER, lambda t: True, Trouble.doubling_ms),
)


def row_for(trouble: Trouble) -> Row:
    for row in TABLE:
        if row.applies(trouble):
            break
    return row


class Budget:
    """Restarts that may be seen: a burst of eight, then one a minute, and those asked for."""

    def __init__(self) -> None:
        self.spent_ms = 0  # that have yet to be earned back
        self.asked_ms = 0  # until a wish counts again

    def step(self, elapsed_ms: int) -> None:
        self.spent_ms = max(0, self.spent_ms - elapsed_ms)
        self.asked_ms = max(0, self.asked_ms - elapsed_ms)

    def take(self) -> bool:
        if self.spent_ms > (BURST - 1) * BLINK_MS:
            return False
        self.spent_ms += BLINK_MS
        return True

    def take_asked(self) -> bool:
        if self.asked_ms:
            return False
        self.asked_ms = ASKED_GAP_MS
        return True
