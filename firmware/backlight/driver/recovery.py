"""The recovery policy: when a latch is answered with a restart."""

from ..chips import base
from ..chips.base import DARK, LIT, UNKNOWN
from .evidence import Evidence
from .flags import Flag, Flags

if False:
    from ..inputs.vout import Vout
    from ..memory.faultlog import FaultLog
    from .supervisor import Supervisor

RECOVERING = "recovering"
DEGRADED = "degraded"
LOCKOUT = "lockout"

CALM_MS = 500  # without a latch, before the state is `on` again
WORKED_MS = 1000  # without one, at the least, before a restart counts as having worked
RELAPSES = 3  # times that a fault which blinks the panel can win its tries back,
FORGIVEN_MS = 600_000  # until there has been this much healthy light
LOST_MS = 60  # of a flag, in a start that may have been too dim
DARK_GAP_MS, DARK_LONG_GAP_MS, DARK_LONG_MS = 1000, 8000, 60_000
BLIND_GAP_MS, BLIND_DOUBLINGS = 8000, 9  # eight restarts in the first hour, then one an hour
ASKED_GAP_MS = 10_000
SURE_REPEATS = 2  # restarts that rule the supply out, before a lockout
STILLBORN = 8  # starts in a row that fail as soon as the chip wakes: no supply does that
LONGEST_CRANK_MS = 30_000
LONG_MS = 1 << 28
_BOTH = base.FAIL1 | base.FAIL2


class Recovery:
    def __init__(self, supervisor: "Supervisor", log: "FaultLog", vout: "Vout | None") -> None:
        self._supervisor = supervisor
        self._log = log
        chip = supervisor.plan.chip
        flags = [Flag(bit, pin, chip.meanings[bit - 1]) for bit, pin in supervisor.fail_pins]
        if vout and not flags:
            flags = [Flag(0, window, meaning) for window, meaning in vout.stand_ins()]
        self.flags = Flags(flags, chip, log)
        self._evidence = Evidence(supervisor, self.flags, vout)
        self.mode = ""  # or RECOVERING, DEGRADED or LOCKOUT
        self.locked_out = False
        self.glow = UNKNOWN  # of the last latch
        self._cause = ""
        self._valid = self._starved = False
        self._wary = False  # there is a past to count from
        self._wishes = self._asked_ms = 0
        self._asked = self._dipped = self._may_be_short = self._blameless = False
        self._starting = False  # the last latch came with a start
        self._forget()

    def fault(self) -> str:
        """The name of what is wrong now, if anything."""
        return self._cause if self.mode else self.flags.name()

    def clear(self) -> None:
        """Forget the past, and restart if a latch may be holding a string dark."""
        flags = self.flags
        held = flags.low and self._supervisor.plan.chip.FAIL1_MAY_HOLD
        if self.mode == DEGRADED or flags.count < 2 or flags.latch or held:
            self._supervisor.restart()
            self._valid = False  # the old latch must not cost a try on its way out
        flags.clear()
        self.mode = ""
        self.locked_out = self._starved = False
        self._forget()

    def insist(self) -> None:
        """Someone steps up where the level can go no higher, so the flags may be wrong about light.

        An unplugged panel looks like one open string, and a latch hides any fault that follows it.
        """
        inferred = self.mode == DEGRADED and self.glow == LIT and not self._evidence.measured_lit()
        if inferred and self._asked_ms >= ASKED_GAP_MS:
            self._asked_ms = 0
            self._restart(self._cause, DEGRADED, "retried")

    def step(self, elapsed_ms: int, wanted: bool, wishes: int) -> None:
        """`wishes` changes each time that someone asks for more light."""
        supervisor, flags = self._supervisor, self.flags
        self._asked, self._wishes = wishes != self._wishes, wishes
        if self._wary:
            self._age(elapsed_ms)
        if not supervisor.running:
            self._stand_by(wanted)
        elif self._valid:
            flags.step(elapsed_ms)
        else:
            self._valid = True
            self._starved = self._dipped = False
            self._calm_ms = self._run_ms = 0
            if not self.mode:
                self._evidence.renew()
            flags.begin(supervisor.at_diagnosis)
        self._evidence.step(elapsed_ms)
        if not self._valid:
            return
        if self._run_ms < 10_000:
            self._run_ms += elapsed_ms
        if flags.stirring:
            self._wary = True
            self._calm_ms = 0
            self._respond()
        elif self._wary or self._log.standing:
            self._heal(elapsed_ms)

    def _forget(self) -> None:
        self.tries_used = 0
        self._wary = False
        self._repeats = 0  # restarts in a row that have not helped
        self._restarted_low = 0  # the flags that were low before the last of them
        self._relapses = self._doublings = self._stillborn = 0
        self._calm_ms = self._run_ms = self._trouble_ms = 0
        self._restarted_ms = self._asked_ms = LONG_MS
        self._refundable = False
        self.flags.forgive()

    def _age(self, elapsed_ms: int) -> None:
        self._restarted_ms = min(self._restarted_ms + elapsed_ms, LONG_MS)
        self._asked_ms = min(self._asked_ms + elapsed_ms, LONG_MS)
        self._trouble_ms = min(self._trouble_ms + elapsed_ms, LONG_MS)

    def _stand_by(self, wanted: bool) -> None:
        self._valid = False
        self.flags.end(not wanted)
        starved = wanted and self._supervisor.starved
        if starved and not self._starved and not self.locked_out:
            # The supervisor goes on trying. Whatever led here was no fault of the panel's,
            # unless it keeps happening: an over-voltage holds a BD8113's FAIL1 low in the same way.
            self._stillborn = min(self._stillborn + 1, STILLBORN) if self._starting else 0
            self._starting = False
            if self._stillborn < STILLBORN or self._supervisor.plan.config["on_exhausted"] != "off":
                self.tries_used -= self._refundable
                self._blame_supply()
            self.flags.forgive()
            self.mode, self._cause, self.glow = RECOVERING, base.SUPPLY, DARK
            self._log.record(base.SUPPLY, "waiting", self._supervisor.at_diagnosis, DARK)
        self._starved = starved
        if not wanted and not self.locked_out:
            self.mode = ""

    def _blame_supply(self) -> None:
        self._repeats = self._restarted_low = self._trouble_ms = self._doublings = 0
        self._refundable = self._may_be_short = False
        self._wary = self._blameless = True

    def _respond(self) -> None:
        supervisor, flags, evidence = self._supervisor, self.flags, self._evidence
        if flags.dipped:  # the chip is starting again by itself
            self._dipped, self._run_ms = True, 0
            self._blame_supply()
            if supervisor.plan.chip.NO_START != base.FAIL1:  # one flag alone may be noise
                supervisor.hold()
        if flags.pulsing():
            self.glow = evidence.glow(UNKNOWN)
            self._give_up(supervisor.plan.chip.meanings[1].name, base.FAIL2)
        latch = flags.latch
        if not latch:
            return
        chip = supervisor.plan.chip
        self._starting = self._run_ms - latch.low_ms <= chip.hold_ms + chip.latch_ms + LOST_MS
        if chip.FAIL1_MAY_HOLD:
            has_run = self._repeats > 0 or bool(self._log.standing)
        else:
            has_run = self._starting and flags.low == self._restarted_low
        by_flags = evidence.by_flags(latch, has_run)
        lost = self._starting and latch.bit and not flags.opened()
        lost = lost and evidence.glow(by_flags) != LIT
        if lost and not self._dipped and latch.low_ms >= LOST_MS and supervisor.start_harder():
            return
        if not flags.confirmed(latch):
            return
        self.glow = evidence.glow(by_flags)
        self._may_be_short = self.glow != DARK and evidence.may_be_short()
        past = self.tries_used or self._relapses or self._log.standing
        if lost and self._dipped:  # its own start had no starting duty
            self._restart(base.SUPPLY, RECOVERING, "restarted")
        elif by_flags or not (
            (past and evidence.unsettled(latch)) or (self.glow == LIT and evidence.lingering(latch))
        ):
            self._decide(latch, by_flags)

    def _decide(self, latch: Flag, by_flags: int) -> None:
        plan, glow, name = self._supervisor.plan, self.glow, latch.meaning.name
        tries, used = plan.config["tries"], self.tries_used
        turns_off = plan.config["on_exhausted"] == "off"
        starved = glow != LIT and self._evidence.may_be_starved()
        # A buck stays starved, and wakes all the same, for as long as its supply is low.
        buck_waits = glow == DARK and plan.chip.topology == "buck"
        cranking = buck_waits or self._trouble_ms < LONGEST_CRANK_MS
        supply = cranking and self._evidence.may_be_cranking(glow)
        supply = supply or ((glow == DARK or not latch.bit) and self._evidence.shows_low_supply())
        known = glow == LIT and self._log.standing == name and not turns_off
        trying = used < tries and not known and not supply
        sure = self._repeats >= SURE_REPEATS or (by_flags == LIT and self.flags.low != _BOTH)
        blind = False
        if trying and glow != DARK and (sure or not starved):
            gap_ms = plan.backoff_ms << used >> 1 if used else 0
        elif trying or supply or ((turns_off or starved) and not sure):
            gap_ms = min(plan.backoff_ms, DARK_GAP_MS)
        elif glow == DARK and not turns_off:
            gap_ms = DARK_GAP_MS if self._trouble_ms < DARK_LONG_MS else DARK_LONG_GAP_MS
        else:
            self._give_up(name, self.flags.low)
            if turns_off or glow == LIT:
                self._log.remember("" if turns_off else name)
                return
            gap_ms, blind = BLIND_GAP_MS << self._doublings, True
        due = self._restarted_ms >= gap_ms
        if not due and self._asked and glow != LIT and self._asked_ms >= ASKED_GAP_MS:
            self._asked_ms = 0
        elif not due:
            if glow == DARK:
                self.mode, self._cause = RECOVERING, name
            return
        self._restart(name, DEGRADED if blind else RECOVERING, "restarted" if trying else "retried")
        self._repeats = 0 if supply else min(self._repeats + 1, SURE_REPEATS)
        self._refundable = trying
        self._blameless = glow == DARK or starved
        self.tries_used += trying
        if blind and due:
            self._doublings = min(self._doublings + 1, BLIND_DOUBLINGS)

    def _restart(self, name: str, mode: str, action: str) -> None:
        self._log.record(name, action, self.flags.low, self.glow)
        self.mode, self._cause = mode, name
        self._restarted_ms, self._restarted_low = 0, self.flags.low
        self._supervisor.restart()

    def _give_up(self, name: str, low: int) -> None:
        self.locked_out = self._supervisor.plan.config["on_exhausted"] == "off"
        mode = LOCKOUT if self.locked_out else DEGRADED
        if mode != self.mode or name != self._cause:
            self.mode, self._cause = mode, name
            self._log.record(name, mode, low, self.glow)

    def _heal(self, elapsed_ms: int) -> None:
        self._calm_ms = calm_ms = min(self._calm_ms + elapsed_ms, FORGIVEN_MS)
        if calm_ms >= CALM_MS:
            self.mode = ""
        proven = self._evidence.no_short()
        if proven:  # whatever comes now is new, however soon
            self._repeats = self._restarted_low = 0
        if calm_ms >= WORKED_MS and (proven or not self._may_be_short):
            self._repeats = self._restarted_low = self._trouble_ms = self._stillborn = 0
            self._refundable = False
            if self.tries_used and (self._blameless or self._relapses < RELAPSES):
                self._relapses += not self._blameless
                self.tries_used = 0
        if proven and calm_ms >= WORKED_MS:
            self._log.remember("")
        if proven and calm_ms == FORGIVEN_MS:
            self._forget()
