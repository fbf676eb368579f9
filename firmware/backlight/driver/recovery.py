"""Fault recovery: looks at the flags and VOUT, and does what the policy's table says."""

from ..chips import base
from ..chips.base import DARK, LIT, STARVED, UNKNOWN
from ..chips.seen import Seen
from . import policy
from .evidence import hint, look
from .flags import LONG_MS, Flag, Flags
from .supervisor import RUNNING, STARTING

if False:
    from ..inputs.vout import Vout
    from ..memory.faultlog import FaultLog
    from .supervisor import Supervisor

RECOVERING = "recovering"
DEGRADED = "degraded"
LOCKOUT = "lockout"

QUIET_MS = 1000  # without a latch, which ends a trouble
STEADY_MS = 10_000  # of a latch that does not seem dark, after which darkness is a new crank
LINGER_MS = 1500  # for which VOUT can read lit after a chip that does not empty it has stopped


class Recovery:
    def __init__(self, supervisor: "Supervisor", log: "FaultLog", vout: "Vout | None") -> None:
        self._supervisor = supervisor
        self._log = log
        self._vout = vout
        chip = supervisor.plan.chip
        flags = [Flag(bit, pin, chip.meanings[bit - 1]) for bit, pin in supervisor.fail_pins]
        if vout and not flags:
            flags = [Flag(0, window, meaning) for window, meaning in vout.stand_ins()]
        self.flags = Flags(flags, supervisor, log)
        self._seen = Seen()
        self._trouble = policy.Trouble(self._seen, supervisor.plan)
        self._budget = policy.Budget()
        self.mode = ""  # or RECOVERING, DEGRADED or LOCKOUT,
        self._cause = ""  # and the fault that led there
        self._quiet_ms = 0  # for which the chip has run with no latch, or LONG_MS once all is over
        self._self_started = False  # its supply has reset it since our last start
        self._wishes = 0

    def fault(self) -> str:
        """The name of what is wrong now, if anything."""
        return self._cause if self.mode else self.flags.name()

    def locked_out(self) -> bool:
        return self.mode == LOCKOUT

    def tries_used(self) -> int:
        return self._trouble.tries if self.mode else 0

    def seems_dark(self) -> bool:
        return self.mode == RECOVERING and self._trouble.hint == DARK and not self._quiet_ms

    def clear(self) -> None:
        """Forget the past, and restart unless the flags and VOUT both show that all is well."""
        flags, vout = self.flags, self._vout
        held = flags.low and not flags.hot
        if self.mode or held or len(flags.all) < 2 or (vout and vout.light() != LIT):
            self._supervisor.restart()
            flags.stop(False)  # the old latch must not cost a try on its way out
        flags.clear()
        self.mode = ""
        self._forget()

    def step(self, elapsed_ms: int, wanted: bool, wishes: int) -> None:
        """`wishes` changes each time that someone asks for more light."""
        supervisor, flags, trouble = self._supervisor, self.flags, self._trouble
        asked, self._wishes = wishes != self._wishes, wishes
        if self._budget.spent_ms or self._budget.asked_ms:
            self._budget.step(elapsed_ms)
        if trouble.age_ms >= 0 and not supervisor.waiting():
            trouble.step(elapsed_ms)
        if supervisor.phase < STARTING:
            self._stand_by(wanted)
            return
        if flags.step(elapsed_ms):
            self._self_started, self._seen.repeats, self._quiet_ms = True, 0, 0
            if supervisor.plan.chip.NO_START != base.FAIL1:  # one flag alone may be noise
                supervisor.help_start()
        if flags.latch or self._vout or self._quiet_ms < LONG_MS:  # else all is well, and known so
            self._watch(elapsed_ms, asked)

    def _watch(self, elapsed_ms: int, asked: bool) -> None:
        supervisor, flags = self._supervisor, self.flags
        settled, vout = supervisor.settled(), self._vout
        if vout and settled:
            vout.judge(elapsed_ms, flags.latch is not None)
        if supervisor.phase == RUNNING and self._look():
            self._quiet_ms = 0
            self._respond(asked)
        elif settled and self._quiet_ms < LONG_MS:
            self._quiet_ms += elapsed_ms
            if self._quiet_ms >= QUIET_MS and not flags.latch:
                self._end_trouble()

    def _stand_by(self, wanted: bool) -> None:
        supervisor = self._supervisor
        self.flags.stop(not wanted)
        self._trouble.waited_ms = self._quiet_ms = 0
        self._self_started = False
        if self.mode == LOCKOUT:
            return
        if not wanted:
            self.mode, self._trouble.age_ms = "", -1
            if self._vout:
                self._vout.renew()
        elif supervisor.waiting():
            self._seen.repeats, self._trouble.hint = 0, DARK
            if self._enter(RECOVERING, base.SUPPLY):
                self._log.record(base.SUPPLY, "waiting", supervisor.no_start, UNKNOWN, "no_wake")

    def _look(self) -> bool:
        """Return whether there is trouble, and if so fill in what is seen of it."""
        latch, seen, vout = self.flags.latch, self._seen, self._vout
        seen.vanished = not latch and vout is not None and vout.vanished()
        if not latch:
            if seen.vanished:
                seen.measured = self._trouble.hint = UNKNOWN
            return seen.vanished
        chip = self._supervisor.plan.chip
        seen.remembered = bool(self._log.standing)
        look(seen, self.flags, latch, self._supervisor, self._self_started)
        if vout and latch.confirmed() and chip.hint(seen) == LIT:
            vout.expect_rise()
        seen.measured = vout.light() if vout else UNKNOWN
        self._trouble.hint = hint(seen, chip)
        return latch.confirmed() or seen.pulsing or seen.too_dim or seen.lost_start

    def _respond(self, asked: bool) -> None:
        trouble, seen = self._trouble, self._seen
        trouble.plan = self._supervisor.plan
        if trouble.age_ms < 0:
            trouble.begin()
        if trouble.seems_dark():
            trouble.dark_ms = max(0, trouble.dark_ms)
        elif seen.latched_ms >= STEADY_MS:
            trouble.dark_ms = -1
        row = policy.row_for(trouble)
        latch = self.flags.latch
        name = (
            base.SUPPLY if row.name == "no_wake" else latch.meaning.name if latch else "no_output"
        )
        if row.name != "too_dim":  # which is part of an ordinary start
            self._settle(row, name)
        if self.mode == LOCKOUT:
            return
        free = row.effect == policy.FREE or seen.measured == DARK
        if trouble.waited_ms >= row.gap_ms(trouble) and (free or self._budget.take()):
            trouble.tries += row.effect == policy.TRY
            self._restart(name, row.name)
        elif asked and seen.measured != LIT and self._budget.take_asked():
            self._restart(name, "asked")

    def _settle(self, row: policy.Row, name: str) -> None:
        """Take on the state that a row calls for."""
        seen = self._seen
        lingers = seen.measured == LIT and not self._supervisor.plan.chip.empties
        if row.effect < policy.DEGRADE or (lingers and seen.latched_ms < LINGER_MS):
            if row.effect < policy.DEGRADE or not self.mode:
                self._enter(RECOVERING, name)
            return
        mode = LOCKOUT if row.effect == policy.LOCK else DEGRADED
        if self._enter(mode, name):
            self._log.record(name, mode, seen.low, seen.measured, row.name)
        if row.effect == policy.REMEMBER and self._trouble.worth_remembering():
            self._log.remember(name)

    def _enter(self, mode: str, cause: str) -> bool:
        """Return whether that is a change."""
        changed = mode != self.mode or cause != self._cause
        self.mode, self._cause = mode, cause
        return changed

    def _restart(self, name: str, row: str) -> None:
        supervisor, seen = self._supervisor, self._seen
        action = "restarted" if row == "try" else "retried"
        self._log.record(name, action, self.flags.low, seen.measured, row)
        # A supply fails at any time, and a lasting fault comes back with the start.
        lasting = seen.with_start and supervisor.plan.chip.TESTS_SUPPLY
        by_chance = self._trouble.hint == STARVED and not lasting
        seen.repeats = 0 if by_chance else min(seen.repeats + 1, 100)
        if seen.measured == LIT and seen.no_supply:
            supervisor.override()
        if row == "trial" and self._vout:
            self._vout.doubt()
        if row == "too_dim":
            supervisor.start_harder()
        else:
            supervisor.restart()

    def _end_trouble(self) -> None:
        """Shorted LEDs latch only after a time with the LEDs on, which at a dim level is long.

        Where VOUT will tell of darkness, the tries can wait for that at no risk.
        """
        self.mode, self._self_started, self._trouble.age_ms = "", False, -1
        supervisor, vout = self._supervisor, self._vout
        if vout and vout.proved and (self._trouble.tries or self._log.standing):
            proof_ms = 2 * supervisor.plan.chip.short_ms(supervisor.dimmer.duty())
            if self._quiet_ms < proof_ms:
                return
        self._forget()
        self._quiet_ms = LONG_MS

    def _forget(self) -> None:
        self._trouble.age_ms = -1
        self._trouble.tries = self._seen.repeats = 0
        self._log.remember("")
