"""What is seen of a latch, and what that hints of the panel."""

from ..chips import base
from ..chips.base import DARK, FAIL1, FAIL2, LIT
from ..chips.seen import Seen
from .flags import BURST_GAP_MS

if False:
    from .flags import Flag, Flags
    from .supervisor import Supervisor

LOST_MS = 60  # of a flag, before a start counts as lost


def look(
    seen: Seen, flags: "Flags", latch: "Flag", supervisor: "Supervisor", self_started: bool
) -> None:
    plan, no_start = supervisor.plan, supervisor.no_start
    chip = plan.chip
    seen.low, seen.latched_ms, seen.duty = flags.low, latch.burst_ms, supervisor.dimmer.duty()
    seen.pulsing = latch.bit == chip.HICCUPS > 0 and latch.pulsing()
    seen.no_supply = no_start > 0 and not no_start & ~flags.low
    seen.overridden = seen.no_supply and supervisor.overriding()
    _look_at_fail1(seen, flags.all, chip.latch_ms * 2 // 5)

    late_ms = flags.run_ms - max(0, latch.low_ms) - chip.soft_start_ms
    seen.with_start = late_ms <= chip.latch_ms + LOST_MS
    short_ms = chip.short_ms(seen.duty)
    seen.short_due = short_ms * 2 // 5 <= late_ms <= short_ms + LOST_MS

    # A start that is too dim ends as a short to ground does, in the flag of SCP alone.
    alone = flags.low == latch.bit and not seen.fail1_with and latch.low_ms >= LOST_MS
    scp = alone and base.GROUND in latch.meaning.dark and not seen.overridden
    dim = len(plan.start_pulses) > 1 and supervisor.dimmer.pulse <= plan.start_pulses[-1]
    seen.lost_start = scp and self_started and dim
    ours = scp and seen.with_start and not self_started
    seen.too_dim = ours and supervisor.starting_duty.can_rise(plan)


def _look_at_fail1(seen: Seen, flags: "list[Flag]", apart_ms: int) -> None:
    """`apart_ms` is under the shortest SCP delay."""
    seen.fail1_with = seen.fail1_before = False
    seen.fail1_ms = flags[0].low_ms if flags[0].bit == FAIL1 else -1
    first, second = flags[0], flags[-1]
    if first.bit == FAIL1 and second.bit == FAIL2 and min(first.burst_ms, second.burst_ms) >= 0:
        lead_ms = first.burst_ms - second.burst_ms
        seen.fail1_with = -apart_ms < lead_ms < apart_ms
        still_going = first.high_ms <= second.burst_ms + BURST_GAP_MS
        seen.fail1_before = lead_ms >= apart_ms and still_going


def hint(seen: Seen, chip: base.Chip) -> int:
    """UNKNOWN, LIT, DARK or STARVED. It only picks a row of the policy, and may be wrong."""
    by_flags = chip.hint(seen)
    if seen.lost_start or (seen.too_dim and by_flags == DARK):
        return DARK  # where nothing empties VOUT, it reads lit for a while after a failed start
    if seen.measured:
        return seen.measured
    return DARK if by_flags == LIT and chip.config["strings"] == 1 else by_flags
