"""BD81A76 and BD81A44."""

from typing import Any, ClassVar

from ..clock import MS, S
from ..waves import LOW
from .base import between
from .converter import STRING_FAULTS, Converter

DELAY_SPREAD = (70 / 109.2, 1, 130 / 109.2)  # 70 to 130 ms, where the count gives 109.2


class Bd81a(Converter):
    FAULTS = STRING_FAULTS | {"heat": "thermal shutdown", "iset": "ISET shorted to ground"}
    USUAL: ClassVar[dict[str, Any]] = {
        "r_ovp_top": 360e3,
        "r_ovp_bottom": 20e3,
        "r_iset": 100e3,
        "c_out": 40e-6,
        "c_ss": 0.1e-6,
    }
    MIN_ON_NS = 1000
    HYSTERESIS_V = (0.02, 0.06, 0.10)
    SYNC_SETTLES_NS = 1 * MS
    CHANNELS: ClassVar[dict[tuple[bool, bool], int]]  # by (LEDEN1, LEDEN2)

    def alpha(self) -> float:
        return 1

    def setup(self) -> None:
        super().setup()
        parts = self.parts
        self.fosc = 81e5 / parts["r_rt"] * 1e3 * self.alpha()
        self.sync_hz = max(200e3, 0.8 * self.fosc), min(2200e3, 1.2 * self.fosc)
        self.pwm_hz = 100, 20e3
        self.latch_ns = 32770 / self.fosc * S * DELAY_SPREAD[self.corner]
        self.soft_ns = parts["c_ss"] * 3.3 / 5e-6 * S * (0.8, 1, 1.2)[self.corner]
        self.led_a = 5000 / parts["r_iset"]
        self._boost = parts["topology"] == "boost"
        self._asleep = self._held_fail1 = self._own_restart = False
        self._too_high: set[str] = set()

    def strings(self) -> set[int]:
        count = self.CHANNELS[self.pin("leden1") != LOW, self.pin("leden2") != LOW]
        return set(range(1, count + 1))

    def discharge_a(self) -> float:
        """What gives tDISC = 3 VOUT COUT / (4 IDISC)."""
        return 0 if self._boost else 4 / 3 * self.parts.get("i_discharge", 0.076)

    def may_run(self) -> bool:
        self._judge_straps()
        count_ns = 32768 / self.fosc * S
        self.judge_pwm_low(self.enabled, count_ns * DELAY_SPREAD[0])
        # The sheets do not say that it wakes again, so here it does not.
        low = self.powered and self.pin("pwm") == LOW
        stopped = self.timer("pwm_low", low, count_ns * DELAY_SPREAD[self.corner])
        self._asleep = self.powered and (self._asleep or stopped)
        may_run = not self._asleep and "heat" not in self.faults
        self._own_restart = self.enabled and (self._own_restart or not (may_run and self.powered))
        if self._boost:
            self._race_scp(may_run and self.powered and not self.shut)
        return may_run

    def flags(self) -> tuple[bool, bool]:
        if not self.timer("vreg", self.powered, 1 * MS):
            self._held_fail1 = False
            return True, True  # "unstable": the worst that a host could read
        overload = self.ovp or (self.running and "overcurrent" in self.faults)
        self._held_fail1 = overload or (self.fail1_latches and self._held_fail1)
        return self._held_fail1, self.shut or bool(self.latched)

    def judge_enable(self) -> None:
        super().judge_enable()
        low_ns = self.clock.now - self.disabled_at
        if low_ns < 2 * MS:
            self.protest("early_restart", f"EN low for {low_ns / MS:.2f} ms, under 2 ms")
        if not self._boost:
            self.judge_discharged()

    def _judge_straps(self) -> None:
        high = {pin for pin in self.STRAPS if pin in self.direct and self.pin(pin) != LOW}
        too_high = set() if self.enabled else high
        for pin in too_high - self._too_high:
            self.protest("strap_above_vreg", f"{pin} driven high while VREG is 0 V")
        self._too_high = too_high

    def _race_scp(self, running: bool) -> None:
        """EN Restart Check: COMP charges only while PWM is high, and must beat the SCP timer."""
        parts, fosc = self.parts, self.fosc * (1.05, 1, 0.95)[self.corner]
        vout = 0.4 + 2.7 * parts["series"]
        swing = max(0, vout - parts["vin_min"]) / vout / (fosc * parts["r_rt"] * 1.38e-10)
        t1_at_one_percent = (swing + 1.56) * parts["c_pc"] * 1e6 / 0.46
        t2 = parts["c_ss"] * 6.1e5 + 29791 / fosc
        charged = self.timer("comp", running, t1_at_one_percent * S, 100 * self.duty)
        if self.timer("t2", running and not charged, t2 * S):
            self.shut = True
            if not self._own_restart:
                self.protest("start_duty", f"a start at {self.duty:.3%} outlasted the SCP timer")


class Bd81a76(Bd81a):
    STRAPS = ("leden1", "leden2")
    USUAL: ClassVar[dict[str, Any]] = Bd81a.USUAL | {"strings": 6}
    CHANNELS: ClassVar = {(False, False): 6, (True, False): 5, (False, True): 4, (True, True): 1}

    def alpha(self) -> float:
        table = {41e3: 1.01, 27e3: 1.0, 18e3: 0.98, 10e3: 0.96, 3.9e3: 0.91, 3.6e3: 0.9}
        return between(table, self.parts["r_rt"])


class Bd81a44(Bd81a):
    STRAPS = ("leden1", "leden2", "shdeten")
    USUAL: ClassVar[dict[str, Any]] = Bd81a.USUAL | {"strings": 4}
    CHANNELS: ClassVar = {(False, False): 4, (True, False): 3, (False, True): 2, (True, True): 1}

    def short_rate(self) -> float:
        return self.duty if self.pin("shdeten") == LOW else 0
