"""The recovery policy: what is done about each FAIL flag."""

from ..chips import base

if False:
    from ..memory.faultlog import FaultLog
    from ..ports.base import Input
    from .supervisor import Supervisor

RECOVERING = "recovering"
DEGRADED = "degraded"
LOCKOUT = "lockout"

CALM_MS = 500  # without a latch, before the state is `on` again
HEALTHY_MS = 60_000  # of light without a latch, before the tries refill
DOUBT_MS = 1000  # a flag that has let go by itself must last this long to count as a latch


class _Watch:
    """One FAIL pin's recent past."""

    def __init__(self, flag: int, pin: "Input", meaning: base.Meaning) -> None:
        self.flag = flag
        self.pin = pin
        self.meaning = meaning
        self.low_ms = -1  # -1 while high
        self.believed = False
        self.inherited = False  # it was low when the start ended


class Recovery:
    def __init__(self, supervisor: "Supervisor", log: "FaultLog") -> None:
        self._supervisor = supervisor
        self._log = log
        meanings = supervisor.plan.chip.meanings
        self._watches = [
            _Watch(flag, pin, meanings[flag - 1]) for flag, pin in supervisor.fail_pins
        ]
        self.mode = ""  # or RECOVERING, DEGRADED or LOCKOUT
        self.flags = 0  # valid, and low now
        self.hot = self.locked_out = False
        self.tries_used = 0
        self._cause = ""
        self._valid = False
        self._doubt = False
        self._arose_lit = False  # the trouble began after a start that went well
        self._healthy_ms = 0
        self._on_time = 0  # ms times duty in 1/10,000

    def fault(self) -> str:
        """The name of what is wrong now, if anything."""
        if self.mode:
            return self._cause
        for watch in self._watches:
            if watch.believed:
                return watch.meaning.name
        return ""

    def clear(self) -> None:
        """Forget the past, and restart if a latch may be holding a string dark."""
        stuck = self.mode == DEGRADED or len(self._watches) < 2
        for watch in self._watches:
            stuck = stuck or (watch.low_ms >= 0 and watch.meaning.response != base.DERATE)
            watch.believed = False
        self.hot = self.hot and self._supervisor.running and self._supervisor.flags() > 0
        if stuck:
            self._supervisor.restart()
            self._valid = False  # the old latch must not cost a try on its way out
        self.mode = ""
        self.locked_out = False
        self.tries_used = 0
        self._doubt = False

    def step(self, elapsed_ms: int, wanted: bool) -> None:
        if not self._supervisor.running:
            self._valid = False
            self.flags = 0
            if not wanted and self.mode != LOCKOUT:
                self.mode = ""
                self.hot = False
                for watch in self._watches:
                    watch.believed = False
            return
        if not self._valid:
            self._begin()
            return
        latching = False
        for watch in self._watches:
            if watch.low_ms >= 0 or watch.pin.edges or watch.pin.active():
                self._follow(watch, elapsed_ms)
                latching = latching or watch.meaning.response == base.RESTART
        if latching:
            self._healthy_ms = self._on_time = 0
        elif self.mode or self.tries_used or self._doubt:
            self._heal(elapsed_ms)

    def _begin(self) -> None:
        """Edges from before the end of the start mean nothing."""
        self._valid = True
        self._healthy_ms = self._on_time = 0
        self.flags = self._supervisor.flags()
        for watch in self._watches:
            watch.pin.rearm()
            watch.inherited = bool(self.flags & watch.flag)
            watch.low_ms = 0 if watch.inherited else -1
            watch.believed = False
            if watch.meaning.response == base.DERATE and not watch.inherited:
                self.hot = False

    def _follow(self, watch: _Watch, elapsed_ms: int) -> None:
        moved = watch.pin.edges
        if moved:
            watch.pin.rearm()
        low = watch.pin.active()
        self.flags = self.flags | watch.flag if low else self.flags & ~watch.flag
        if low and watch.low_ms < 0:
            watch.low_ms = 0
        elif low and not moved:
            watch.low_ms = min(watch.low_ms + elapsed_ms, 1 << 29)
        else:
            self._let_go(watch)
            watch.low_ms = 0 if low else -1
        if low and not watch.believed and watch.low_ms >= self._patience_ms(watch.meaning):
            watch.believed = True
            self._respond(watch)

    def _let_go(self, watch: _Watch) -> None:
        """The flag went high by itself, so it was no latch."""
        response = watch.meaning.response
        if not watch.believed and not (watch.inherited and response == base.DERATE):
            self._log.record(watch.meaning.name, "passed", self.flags | watch.flag)
        watch.believed = watch.inherited = False
        if response == base.DERATE:
            self.hot = False
        elif response == base.RESTART:
            self._doubt = True

    def _patience_ms(self, meaning: base.Meaning) -> int:
        """The back-off is spent here, enabled, with the healthy strings lit."""
        wait_ms = meaning.confirm_ms
        if meaning.response == base.RESTART:
            config = self._supervisor.plan.config
            if self._doubt:
                wait_ms = max(wait_ms, DOUBT_MS)
            if 0 < self.tries_used < config["tries"]:
                wait_ms = max(wait_ms, self._supervisor.plan.backoff_ms << (self.tries_used - 1))
        return wait_ms

    def _respond(self, watch: _Watch) -> None:
        supervisor, meaning = self._supervisor, watch.meaning
        flags = supervisor.flags() | self.flags
        action = "stayed_lit"
        if meaning.response == base.DERATE:
            self.hot = True
            action = "dimmed"
        elif meaning.response == base.RESTART:
            config = supervisor.plan.config
            self._cause = meaning.name
            self._arose_lit = self._arose_lit or not watch.inherited
            if self.tries_used < config["tries"]:
                self.tries_used += 1
                self.mode, action = RECOVERING, "restarted"
                supervisor.restart()
            elif config["on_exhausted"] == "off" or (
                not self._arose_lit and supervisor.plan.chip.cannot_light(supervisor.at_diagnosis)
            ):
                self.mode = action = LOCKOUT
                self.locked_out = True
            else:
                self.mode = action = DEGRADED
        self._log.record(meaning.name, action, flags)

    def _heal(self, elapsed_ms: int) -> None:
        plan = self._supervisor.plan
        elapsed_ms = min(elapsed_ms, HEALTHY_MS)
        self._healthy_ms = min(self._healthy_ms + elapsed_ms, HEALTHY_MS)
        if self._healthy_ms >= CALM_MS:
            self.mode = ""
            self._arose_lit = False
        # A short is counted only while the LEDs are on, so a dim minute proves little.
        proof = plan.chip.latch_ms * 20_000
        duty = self._supervisor.dimmer.pulse * 10_000 // plan.pulses.period or 1
        self._on_time = min(self._on_time + elapsed_ms * duty, proof)
        if self._healthy_ms == HEALTHY_MS and self._on_time == proof:
            self.tries_used = 0
            self._doubt = False
