"""What is seen of a latch, and what that hints of the panel."""

from ..chips import base
from ..chips.base import DARK, FAIL1, FAIL2, LIT, UNKNOWN
from .flags import BURST_GAP_MS

if False:
    from .flags import Flag, Flags
    from .supervisor import Supervisor

LOST_MS = 60  # of a flag, before a start counts as lost


class Seen:
    """One look at the flags and VOUT. It is filled anew at each step, so that none allocates."""

    def __init__(self) -> None:
        self.low = 0  # the flags
        self.vanished = False  # VOUT has fallen with no flag, and nothing else is seen
        self.latched_ms = 0  # how long the latch has stood
        self.measured = UNKNOWN  # or LIT or DARK, by VOUT
        self.duty = 0  # on the PWM pin, in 1/10,000
        self.pulsing = False  # the chip keeps retrying by itself
        self.no_supply = False  # the flags are as a want of supply leaves them,
        self.overridden = False  # and were so at the start, too
        self.fail1_ms = -1  # how long FAIL1 has been low
        self.fail1_with = False  # it fell with FAIL2, as when an open string drives VOUT into OVP
        self.fail1_before = False  # it fell about one SCP delay or more before FAIL2
        self.with_start = False  # the latch came with the chip's last start
        self.short_due = False  # it came when shorted LEDs would have latched
        self.lost_start = False  # that start was the chip's own, with no starting duty
        self.too_dim = False  # it was ours, and its starting duty can be raised
        self.repeats = 0  # restarts in a row that have not helped
        self.remembered = False  # a lasting fault is on record

    def look(
        self, flags: "Flags", latch: "Flag", supervisor: "Supervisor", self_started: bool
    ) -> None:
        plan, no_start = supervisor.plan, supervisor.no_start
        chip = plan.chip
        self.low, self.latched_ms, self.duty = flags.low, latch.burst_ms, supervisor.dimmer.duty()
        self.pulsing = latch.bit == chip.HICCUPS > 0 and latch.pulsing()
        self.no_supply = no_start > 0 and not no_start & ~flags.low
        self.overridden = self.no_supply and supervisor.overriding()
        self._look_at_fail1(flags.all, chip.latch_ms * 2 // 5)

        late_ms = flags.run_ms - max(0, latch.low_ms) - chip.soft_start_ms
        self.with_start = late_ms <= chip.latch_ms + LOST_MS
        short_ms = chip.short_ms(self.duty)
        self.short_due = short_ms * 2 // 5 <= late_ms <= short_ms + LOST_MS

        # A start that is too dim ends as a short to ground does, in the flag of SCP alone.
        alone = flags.low == latch.bit and not self.fail1_with and latch.low_ms >= LOST_MS
        scp = alone and base.GROUND in latch.meaning.dark and not self.overridden
        dim = len(plan.start_pulses) > 1 and supervisor.dimmer.pulse <= plan.start_pulses[-1]
        self.lost_start = scp and self_started and dim
        ours = scp and self.with_start and not self_started
        self.too_dim = ours and supervisor.starting_duty.can_rise(plan)

    def _look_at_fail1(self, flags: "list[Flag]", apart_ms: int) -> None:
        """`apart_ms` is under the shortest SCP delay."""
        self.fail1_with = self.fail1_before = False
        self.fail1_ms = flags[0].low_ms if flags[0].bit == FAIL1 else -1
        first, second = flags[0], flags[-1]
        if first.bit == FAIL1 and second.bit == FAIL2 and min(first.burst_ms, second.burst_ms) >= 0:
            lead_ms = first.burst_ms - second.burst_ms
            self.fail1_with = -apart_ms < lead_ms < apart_ms
            still_going = first.high_ms <= second.burst_ms + BURST_GAP_MS
            self.fail1_before = lead_ms >= apart_ms and still_going


def hint(seen: Seen, chip: base.Chip) -> int:
    """UNKNOWN, LIT, DARK or STARVED. It only picks a row of the policy, and may be wrong."""
    by_flags = chip.hint(seen)
    if seen.lost_start or (seen.too_dim and by_flags == DARK):
        return DARK  # where nothing empties VOUT, it reads lit for a while after a failed start
    if seen.measured:
        return seen.measured
    return DARK if by_flags == LIT and chip.config["strings"] == 1 else by_flags
