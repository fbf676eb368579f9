"""The FAIL pins over time: what is a blip, what the chip rides out, and what is a latch."""

from ..chips import base

if False:
    from ..inputs.vout import Window
    from ..memory.faultlog import FaultLog
    from ..ports.base import Input

DOUBT_MS = 1000  # a flag that has let go by itself must last this long to count as a latch
PULSING_MS = 500  # of letting go again and again, each time within
PULSE_GAP_MS = 150
TOGETHER_US = 3000  # under the shortest SCP delay, and over an interrupt's latency
OUTLASTS_MS = 3000  # over the longest that a failed self-diagnosis waits for its restart
SAME_TROUBLE_US = 400_000  # over the longest SCP delay
_US_MASK = 0x3FFFFFFF
_ASTRAY, _STOPPED = 4, 8  # beside FAIL1 and FAIL2: the flags that are read from VOUT


class Flag:
    """One pin's recent past. `bit` is FAIL1 or FAIL2, or 0 for a flag that is read from VOUT."""

    def __init__(self, bit: int, pin: "Input | Window", meaning: base.Meaning) -> None:
        self.bit = bit
        self.mask = bit or (_ASTRAY if meaning.response == base.RIDE else _STOPPED)
        self.pin = pin
        self.meaning = meaning
        self.low_ms = -1  # -1 while high
        self.fell_us = -1  # when its trouble began, if the interrupt saw that
        self.inherited = False  # it was low when the start ended
        self.stirred = False  # it has been low since then, or in the start
        self.logged = False

    def begin(self, was_low: bool, keep_edges: bool) -> None:
        """The start is over. `was_low` is from when the pin's interrupt was armed."""
        pin = self.pin
        self.fell_us = pin.first_edge_us() if pin.edges and not was_low else -1
        self.stirred = pin.edges > 0 or pin.active()
        if not keep_edges:
            pin.rearm()
        self.inherited = pin.active()
        self.low_ms = 0 if self.inherited and not (keep_edges and pin.edges) else -1
        self.logged = False

    def follow(self, elapsed_ms: int) -> bool:
        """Return whether it has let go by itself since the last call."""
        pin, was_low = self.pin, self.low_ms >= 0
        moved, self.stirred = pin.edges, True
        if moved:
            edge_us = pin.first_edge_us()
            pin.rearm()
            repeat = self.fell_us >= 0 and edge_us - self.fell_us & _US_MASK < SAME_TROUBLE_US
            if not was_low and not repeat:
                self.fell_us = edge_us
        low = pin.active()
        if low and was_low and not moved:
            self.low_ms = min(self.low_ms + elapsed_ms, 1 << 29)
            return False
        self.low_ms = 0 if low else -1
        return was_low or not low


class Flags:
    """All of a chip's flags while it runs. What needs no restart is logged here."""

    def __init__(self, flags: "list[Flag]", chip: base.Chip, log: "FaultLog") -> None:
        self._flags = flags
        self._log = log
        self._hiccups = chip.HICCUPS
        self._no_start = sum([flag.bit for flag in flags]) & chip.NO_START
        self.count = len(flags)
        self.low = 0
        self.hot = False
        self.stirring = False  # a flag that can latch is low, or has just let go
        self.latch: Flag | None = None  # the first such flag that is low
        self.let_go = False  # one has in this step,
        self.dipped = False  # and with all those that a want of supply pulls low
        self.doubted = False  # one has, since the last `forgive`
        self._pulsing_ms = self._gap_ms = 0

    def begin(self, low_at_diagnosis: int) -> None:
        # A dip of the supply within the start is left for `step` to find, like any other.
        last = self._flags[-1] if self.count == 2 else None
        dipped = last is not None and last.pin.edges > 0 and not last.pin.active()
        for flag in self._flags:
            flag.begin(bool(low_at_diagnosis & flag.bit), dipped and not low_at_diagnosis)
            if flag.meaning.response == base.DERATE and not flag.inherited:
                self.hot = False
        self._sum_up()

    def end(self, for_good: bool) -> None:
        """The chip has stopped: for a restart, or because nobody wants light."""
        self.low = self._pulsing_ms = 0
        self.latch = None
        if for_good:
            self.hot = False
            for flag in self._flags:
                flag.logged = False

    def step(self, elapsed_ms: int) -> None:
        self.stirring = self.let_go = self.dipped = False
        for flag in self._flags:
            if flag.low_ms >= 0 or flag.pin.edges or flag.pin.active():
                self._follow(elapsed_ms)
                break
        if self._pulsing_ms:
            self._gap_ms += elapsed_ms
            going = self._gap_ms <= PULSE_GAP_MS
            self._pulsing_ms = min(self._pulsing_ms + elapsed_ms, PULSING_MS) if going else 0

    def name(self) -> str:
        """Of what the chip is riding out."""
        for flag in self._flags:
            if flag.logged:
                return flag.meaning.name
        return ""

    def stand_ins(self) -> "list[base.Meaning]":
        return [flag.meaning for flag in self._flags if not flag.bit]

    def confirmed(self, latch: Flag) -> bool:
        doubted = self.doubted and latch.bit == base.FAIL2
        return latch.low_ms >= (DOUBT_MS if doubted else latch.meaning.confirm_ms)

    def pulsing(self) -> bool:
        """Whether the chip keeps trying by itself, and failing."""
        return self._pulsing_ms == PULSING_MS

    def opened(self) -> bool:
        """Whether FAIL2 fell with FAIL1, as it does when an open string drives VOUT into OVP."""
        if self.count < 2 or self._flags[0].fell_us < 0 or self._flags[1].fell_us < 0:
            return False
        first, second = self._flags
        # A pre-boost just before hides the edge of a FAIL1 that also warns of heat.
        if first.meaning.response == base.DERATE and 0 <= first.low_ms == second.low_ms:
            return True
        apart_us = second.fell_us - first.fell_us & _US_MASK
        return apart_us < TOGETHER_US or apart_us > _US_MASK - TOGETHER_US

    def alone(self) -> bool:
        """Whether FAIL2 fell, and FAIL1 is known not to have stirred."""
        if self.count < 2 or not self._flags[0].pin.SEES_EDGES or self.low & base.FAIL1:
            return False
        return self._flags[0].fell_us < 0 <= self._flags[1].fell_us

    def overloaded(self) -> bool:
        """Whether FAIL1, on a chip that shows its current limit there, fell well before FAIL2."""
        first = self._flags[0]
        rides = first.bit == base.FAIL1 and first.meaning.response == base.RIDE
        return rides and first.stirred and first.pin.SEES_EDGES and not self.opened()

    def forgive(self) -> None:
        self.doubted = False

    def clear(self) -> None:
        self.doubted = False
        for flag in self._flags:
            flag.logged = False
        self.hot = self.hot and bool(self.low & base.FAIL1)

    def _follow(self, elapsed_ms: int) -> None:
        released = 0
        for flag in self._flags:
            response = flag.meaning.response
            if flag.low_ms < 0 and not flag.pin.edges and not flag.pin.active():
                continue
            if flag.follow(elapsed_ms):
                released |= flag.mask
                self.let_go = self.let_go or response == base.RESTART
        self._sum_up()
        self.dipped = self.let_go and self._no_start > 0 and not self._no_start & ~released
        both = self.dipped and self._no_start == base.FAIL1 | base.FAIL2
        if both:
            self._log.record(base.SUPPLY, "passed", released)
        for flag in self._flags:
            if released & flag.mask:
                # A flag that is pulled up to the chip's own regulator falls with the supply.
                dragged = self.dipped and not flag.bit & self._no_start
                self._pass(flag, not (both or dragged))
            elif not flag.logged and flag.low_ms >= flag.meaning.confirm_ms:
                self._ride(flag)
            if self.let_go:
                flag.fell_us = -1

    def _sum_up(self) -> None:
        self.low, self.latch = 0, None
        for flag in self._flags:
            if flag.low_ms >= 0:
                self.low |= flag.bit
                if not self.latch and flag.meaning.response == base.RESTART:
                    self.latch = flag
        self.stirring = self.let_go or self.latch is not None

    def _pass(self, flag: Flag, tell: bool) -> None:
        """The flag went high by itself, so it was no latch."""
        response = flag.meaning.response
        # FAIL1 is low in a pre-boost, and VOUT crosses every range on its way up or down.
        rising = flag.inherited and (response == base.DERATE or not flag.bit)
        usual = rising or flag.mask == _ASTRAY
        if tell and not flag.logged and not usual:
            self._log.record(flag.meaning.name, "passed", self.low | flag.bit)
        flag.logged = flag.inherited = False
        if response == base.DERATE:
            self.hot = False
        elif response == base.RESTART:
            self.doubted = tell
            if tell and flag.bit & self._hiccups:
                self._gap_ms = 0
                self._pulsing_ms = self._pulsing_ms or 1

    def _ride(self, flag: Flag) -> None:
        """Beside a latch it is only evidence, unless it warns of heat, and came alone or stays."""
        response = flag.meaning.response
        stays = flag.low_ms >= flag.meaning.confirm_ms + OUTLASTS_MS
        if response == base.DERATE and (stays or not self.opened()):
            self.hot = flag.logged = True
            self._log.record(flag.meaning.name, "dimmed", self.low)
        elif response == base.RIDE and not self.latch:
            flag.logged = True
            self._log.record(flag.meaning.name, "stayed_lit", self.low)
