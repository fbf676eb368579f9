"""The string and converter protections that the four chips with FAIL pins have in common."""

import math
from typing import ClassVar

from ..clock import MS
from ..waves import LOW, Wave
from .base import NEAR_V, Model

STRING_FAULTS = {
    "open": "an open LED string",
    "short": "shorted LEDs in a string",
    "cathode": "a string's cathode shorted to ground",
    "anode": "the anodes shorted to ground",
    "overvoltage": "output over-voltage",
    "overcurrent": "over-current",
    "undervoltage": "a cranking dip",
}


class Converter(Model):
    OVP_PIN_V = 2.0
    OPEN_PIN_V = 2.0  # at the OVP pin, from where a starved string counts as open
    HYSTERESIS_V: ClassVar[tuple[float, float, float]]
    SYNC_SETTLES_NS = 0.0  # after enable, within which a clock may still begin

    fosc: float
    sync_hz: tuple[float, float]
    latch_ns: float
    soft_ns: float
    led_a: float

    def setup(self) -> None:
        self.latched: set[int] = set()
        self.shut = False  # by SCP
        self.ovp = False
        self.powered = self.running = False

    def strings(self) -> set[int]:
        """The channels that are switched on."""
        return self.wired

    def may_run(self) -> bool:
        """False under any of the chip's own reasons to stand still."""
        raise NotImplementedError

    def short_rate(self) -> float:
        return self.duty

    def overdriving(self) -> bool:
        return False

    def discharge_a(self) -> float:
        return 0

    def flags(self) -> tuple[bool, bool]:
        raise NotImplementedError

    def evaluate(self) -> object:
        faults, vout = self.faults, self.rail.volts
        self.powered = self.enabled and "undervoltage" not in faults
        if not self.powered:
            self.latched, self.shut = set(), False
        self.running = running = self.may_run() and self.powered and not self.shut

        trip_v, open_v = self.OVP_PIN_V * self.ovp_ratio, self.OPEN_PIN_V * self.ovp_ratio
        release_v = trip_v - self.HYSTERESIS_V[self.corner] * self.ovp_ratio
        self.ovp = vout >= trip_v - NEAR_V or (self.ovp and vout > release_v + NEAR_V)

        live = self.strings() - self.latched
        opens = live & faults.get("open", set()) | live - self.wired
        grounded = live & faults.get("cathode", set())
        shorted = live & faults.get("short", set())
        if running and vout >= open_v - NEAR_V:
            self.latched |= opens
        # With every string shorted the loop just lowers VOUT, and nothing is seen.
        if self.timer(
            "short", running and shorted and live - shorted, self.latch_ns, self.short_rate()
        ):
            self.latched |= shorted
        started = self.timer("soft", running, self.soft_ns)
        if self.timer("scp", started and (grounded or "anode" in faults), self.latch_ns):
            self.shut = True

        slope = self.work_v / self.soft_ns
        if "anode" in faults:
            self.rail.head(0, 0, 10)
        elif running and "overvoltage" in faults:
            self.rail.head(trip_v, 10 / MS, 0)
        elif running and (opens or grounded or self.overdriving()):
            self.rail.head(trip_v, slope, 0)
        elif running:
            self.rail.head(self.work_v, slope, self.led_a * len(live) * self.duty * self.current)
        else:
            self.drain(self.discharge_a())
        self.watch_vout(trip_v, open_v, release_v, self.work_v - 1)

        glowing = running and self.duty and vout >= self.work_v - 1 - NEAR_V
        self.lit = live - opens if glowing and "iset" not in faults else set()
        self.fail1, self.fail2 = self.flags()
        return frozenset(self.latched), self.shut, running, self.fail1, self.fail2

    def judge_enable(self) -> None:
        self._judge_sync(self.pin("sync"))

    def judge_change(self, pin: str, old: Wave, new: Wave) -> None:
        if pin == "sync":
            if old.period or self.clock.now - self.enabled_at >= self.SYNC_SETTLES_NS:
                self.protest("sync_change", "SYNC changed while the converter may be switching")
            self._judge_sync(new)

    def judge_pwm_low(self, counting: object, least_ns: float) -> None:
        """Off is EN low: a host must not lean on what a long PWM low does."""
        due = self.timer("pwm_low_rule", counting and self.pin("pwm") == LOW, least_ns)
        if due and not self._pwm_low_told:
            self.protest("pwm_low", f"PWM low for {least_ns / MS:.1f} ms while enabled")
        self._pwm_low_told = due

    _pwm_low_told = False

    def _judge_sync(self, wave: Wave) -> None:
        if wave.period:
            inside = self.sync_hz[0] <= wave.hz <= self.sync_hz[1]
            if not inside and not any(math.isclose(wave.hz, x, rel_tol=1e-5) for x in self.sync_hz):
                self.protest("sync_range", f"{wave.hz:.0f} Hz")
            if not 0.4 <= wave.duty <= 0.6:
                self.protest("sync_duty", f"{wave.duty:.0%}")
