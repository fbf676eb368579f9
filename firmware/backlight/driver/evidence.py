"""Is the panel lit? A restart of a dark one costs nothing; that of a lit one is a blink."""

from ..chips import base
from ..chips.base import DARK, LIT, UNKNOWN

if False:
    from ..inputs.vout import Vout
    from .flags import Flag, Flags
    from .supervisor import Supervisor

HEAVY_DUTY = 2500  # from where a cranking supply may not carry the load
LEAK_MS = 1000
MOST_STEP_MS = 60_000  # keeps the on-time a small integer


class Evidence:
    """Weighs the order and the timing of the flags, and VOUT where it is sensed.

    On-times are ms times the LEDs' duty in 1/10,000: a short is counted only while they are on.
    """

    def __init__(self, supervisor: "Supervisor", flags: "Flags", vout: "Vout | None") -> None:
        self._supervisor = supervisor
        self._flags = flags
        self._vout = vout
        self._latch_time = supervisor.plan.chip.latch_ms * 10_000  # at the most; half at the least
        self._since_start = self._since_stir = 0
        self._seen_lit = False  # by VOUT, under this latch

    def renew(self) -> None:
        """The light has been switched on, with no fault before."""
        if self._vout:
            self._vout.renew()

    def step(self, elapsed_ms: int) -> None:
        supervisor, flags = self._supervisor, self._flags
        if not supervisor.dimmer.lit:
            self._since_start = self._since_stir = 0
        if flags.stirring or not supervisor.running:
            self._since_stir = 0
        if not flags.latch:
            self._seen_lit = False
            if self._since_stir < 2 * self._latch_time:
                duty = supervisor.dimmer.duty() * supervisor.plan.chip.on_time_gain + 1
                on_time = min(elapsed_ms, MOST_STEP_MS) * min(duty, 10_000)
                self._since_start = min(self._since_start + on_time, self._latch_time)
                self._since_stir += on_time * supervisor.running
        if self._vout and supervisor.settled():
            self._vout.judge(elapsed_ms, flags.stirring)

    def no_short(self) -> bool:
        """Whether the LEDs have been on long enough, with no flag, for a short to have shown."""
        return self._since_stir >= 2 * self._latch_time

    def may_be_short(self) -> bool:
        """Whether they have been on for long enough since the start, for one to have latched."""
        return self._since_start >= self._latch_time * 2 // 5 and not self._flags.opened()

    def by_flags(self, latch: "Flag", has_run: bool) -> int:
        """`has_run`: this latch has come back with a start, so the chip has its supply."""
        flags, chip = self._flags, self._supervisor.plan.chip
        glow = latch.meaning.glow
        if glow == DARK and latch.inherited and latch.bit:
            return UNKNOWN  # too soon for SCP
        if glow == UNKNOWN and flags.opened():
            if not flags.low & base.FAIL1 or (chip.FAIL1_MAY_HOLD and has_run):
                glow = LIT
            elif not (chip.FAIL1_MAY_HOLD or has_run or self.unsettled(latch)):
                return DARK  # OVP would have let go by now: it is the self-diagnosis
        elif glow == UNKNOWN and flags.alone() and not self.may_be_short():
            return DARK  # it is SCP
        return chip.glow_after_open if glow == LIT else glow

    def unsettled(self, latch: "Flag") -> bool:
        """Both flags fell together, and FAIL1 has yet to show whether that was an open string."""
        flags = self._flags
        if not (flags.low & base.FAIL1 and flags.opened()):
            return False
        return latch.low_ms < max(1000, self._supervisor.plan.chip.meanings[0].confirm_ms)

    def lingering(self, latch: "Flag") -> bool:
        """Whether VOUT reads lit, but may be what a lost dim start has left to leak away."""
        supervisor = self._supervisor
        leaks = latch.bit > 0 and not supervisor.plan.chip.empties and not self._flags.opened()
        return leaks and latch.low_ms < LEAK_MS and supervisor.dimmer.duty() < HEAVY_DUTY

    def glow(self, by_flags: int) -> int:
        """What the flags say of a latch, checked against VOUT."""
        vout, chip = self._vout, self._supervisor.plan.chip
        if not vout:
            return by_flags
        sensed = vout.glow()
        if sensed == LIT:
            self._seen_lit = True
            # Where nothing empties it, VOUT stays up for a while after the chip has stopped.
            lingers = not chip.empties or chip.glow_after_open == DARK
            return DARK if by_flags == DARK and lingers else LIT
        if self._seen_lit and vout.absent():
            vout.doubt()  # the chip has stopped, or the wire has come off: a restart will tell
            return UNKNOWN
        if by_flags == LIT and not self._seen_lit:
            vout.doubt()
            return LIT
        return sensed or by_flags

    def measured_lit(self) -> bool:
        return self._seen_lit

    def may_be_cranking(self, glow: int) -> bool:
        """Whether a supply that wakes the chip, yet cannot carry the load, explains this latch."""
        supervisor = self._supervisor
        if supervisor.plan.chip.topology == "buck":
            return glow != LIT and self.may_be_starved()
        overloaded = glow == DARK or (glow == UNKNOWN and self._flags.overloaded())
        return overloaded and supervisor.dimmer.duty() >= HEAVY_DUTY

    def may_be_starved(self) -> bool:
        """Whether this latch is what a low supply would make of a sound panel."""
        supervisor, flags = self._supervisor, self._flags
        if flags.doubted or flags.opened() or flags.low != base.FAIL2:
            return False
        return supervisor.dimmer.duty() >= supervisor.plan.chip.starves_from * 10_000

    def shows_low_supply(self) -> bool:
        return self._vout is not None and self._vout.shows_low_supply()
