"""VOUT through a divider. All voltages are mV of VOUT.

A broken wire reads like an empty output, so the reading counts against the panel only once it has
been seen at the working voltage, and for as long as nothing contradicts it.
"""

from ..chips import base
from ..chips.base import DARK, LIT, UNKNOWN, Meaning
from . import Sensor, guarded_adc

if False:
    from collections.abc import Callable
    from typing import Any

    from ..ports.base import Port

DOUBT_MS = 500  # over the longest SCP delay, in which VOUT is down and no flag says so
LONGEST_WAIT_MS = 1000  # for VOUT to fall before a start
# For a board that reads no FAIL pin.
NO_OUTPUT = Meaning("no_output", base.RESTART, 200, ())
OUT_OF_RANGE = Meaning("output_range", base.RIDE, 2000, ())


class Window:
    """A range of VOUT, which the recovery reads as it would a FAIL pin."""

    edges = 0

    def __init__(self, active: "Callable[[], bool]") -> None:
        self.active = active

    def rearm(self) -> None:
        pass

    def first_edge_age_us(self) -> int:
        return 0

    def first_pulse_us(self) -> int:
        return 0


class Vout(Sensor):
    """`settled` says whether the chip is running, and has had the time to bring VOUT up."""

    NAME = "vout"
    EVERY_MS = 50

    def __init__(
        self, config: "dict[str, Any]", port: "Port", chip: base.Chip, settled: "Callable[[], bool]"
    ) -> None:
        super().__init__()
        self._adc = guarded_adc(port, config["pin"])
        self._scale = config["scale"]
        self._zero_mv, self._lit_mv = config["zero_mv"], config["lit_mv"]
        self._high_mv, self._most_mv = config["high_mv"], config["most_mv"]
        self._passes_supply = chip.topology == "boost" and not chip.empties
        self._stopped_mv = self._lit_mv
        if self._passes_supply:
            self._stopped_mv = min(self._lit_mv, config["supply_mv"][1] + 1000)
        self._settled = settled
        self._flagless = self.proved = False
        self._latches = chip.latches
        self._contrary_ms = 0
        self._stuck_mv = -1
        self.sample(0)
        self.begin()

    def sample(self, elapsed_ms: int) -> None:
        self._mv = mv = self._adc() * self._scale >> 8
        if self._stuck_mv >= 0 and abs(mv - self._stuck_mv) > self._stuck_mv >> 3:
            self._stuck_mv = -1
        if self._lit_mv <= mv <= self._most_mv and self._stuck_mv < 0:
            self.proved = self._rose = True
            self.fault = ""

    def light(self) -> int:
        """An output that is driven too high may have no strings on it at all."""
        if not self.proved or self._mv > self._high_mv:
            return UNKNOWN
        return LIT if self._mv >= self._lit_mv else DARK

    def absent(self) -> bool:
        return self._mv <= self._zero_mv

    def vanished(self) -> bool:
        """Whether it has fallen with no flag. A restart will tell the chip from the wire."""
        return self._contrary_ms == DOUBT_MS and self.light() == DARK

    def doubt(self) -> None:
        self.proved = False

    def expect_rise(self) -> None:
        """The flags say that VOUT has been up since the start. If it never read so, doubt that."""
        self.proved = self.proved and self._rose

    def renew(self) -> None:
        """With no flag to check it against, the wire must prove itself at each switching on."""
        self.proved = self.proved and not self._flagless

    def judge(self, elapsed_ms: int, flagged: bool) -> None:
        """Hold the reading against a chip that has settled, and is `flagged` or looks healthy."""
        if self.absent():
            contrary = not (flagged and self.proved)
        else:
            low = self._mv < self._lit_mv and not flagged and not (self._flagless and self.proved)
            contrary = low or self._mv > self._most_mv
        self._contrary_ms = min(self._contrary_ms + elapsed_ms, DOUBT_MS) if contrary else 0
        if self._contrary_ms == DOUBT_MS and not self.vanished():
            self._distrust()

    def stand_ins(self) -> "tuple[tuple[Window, Meaning], ...]":
        self._flagless = True
        return (Window(self._astray), OUT_OF_RANGE), (Window(self._stopped), NO_OUTPUT)

    def begin(self) -> None:
        """A discharge or a start begins."""
        self._rose = False
        self.sample(0)
        self._from_mv = self._last_mv = self._mv
        self._last_ms = self._contrary_ms = 0

    def drain_ms(self, low_ms: int, chip: base.Chip) -> int:
        """With EN low for `low_ms`: when to look again, or 0 once the chip may start."""
        self.sample(0)
        mv, from_mv = self._mv, self._from_mv
        blind_ms = max(0, chip.discharge_ms - low_ms)
        if self._stuck_mv >= 0 or mv > self._most_mv:
            return blind_ms
        if mv > (self._zero_mv if chip.empties else self._lit_mv):
            self._last_mv, self._last_ms = mv, low_ms
            overdue = low_ms >= LONGEST_WAIT_MS
            if (overdue or (chip.empties and not blind_ms)) and mv > from_mv - (from_mv >> 5):
                self._stuck_mv = mv
                self._distrust()
                return 0
            return 0 if overdue else 1 if blind_ms else 10
        if not chip.empties:
            return 0 if self.proved and not self.absent() else blind_ms
        # The ADC does not see the last of it, and a wire can break on the way: go by the slope.
        fallen_mv = from_mv - self._last_mv
        if fallen_mv <= 0 or not self.proved:
            return blind_ms
        return min(blind_ms, max(0, (self._last_ms + 1) * from_mv // fallen_mv + 1 - low_ms))

    def has_risen(self) -> bool:
        """Whether VOUT has come up to the working voltage since `begin`, and has levelled off."""
        self.sample(0)
        mv, last_mv, self._last_mv = self._mv, self._last_mv, self._mv
        if self._passes_supply and self._from_mv <= self._zero_mv:  # that was the wire, not VOUT
            self._from_mv = mv
        self._from_mv = least_mv = min(self._from_mv, mv)
        level = abs(mv - last_mv) <= mv >> 7
        return self.light() == LIT and mv > least_mv + (least_mv >> 4) and level

    def report(self) -> bytes:
        return b'"vout": null' if self.fault else b'"vout": %.1f' % (max(0, self._mv) / 1000)

    def _distrust(self) -> None:
        self.proved = False
        if not self.fault:
            self.fail()

    def _stopped(self) -> bool:
        """A wire that has proved nothing is heeded only where a restart could help."""
        heeded = self.proved or self._latches
        return self._zero_mv < self._mv < self._stopped_mv and heeded and self._settled()

    def _astray(self) -> bool:
        mv = self._mv
        low = self._stopped_mv <= mv < self._lit_mv and self.proved
        return (low or self._high_mv < mv <= self._most_mv) and self._settled()
