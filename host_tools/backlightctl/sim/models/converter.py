"""The string and converter protections that the four chips with FAIL pins have in common."""

import math
from typing import ClassVar

from ..clock import MS
from ..waves import LOW, Wave
from .base import KNEE, NEAR_V, Model
from .rail import Line

STRING_FAULTS = {
    "open": "an open LED string",
    "short": "shorted LEDs in a string",
    "cathode": "a string's cathode shorted to ground",
    "anode": "the anodes shorted to ground",
    "overvoltage": "output over-voltage",
    "overcurrent": "over-current",
    "undervoltage": "the chip's supply is gone",
}
FAIL2_LAG_NS = 3 * MS
SHORT_V = (4.2, 4.5, 4.8)  # at an LED pin


class Converter(Model):
    OVP_PIN_V = 2.0
    OPEN_PIN_V = 2.0  # at the OVP pin, from where a starved string counts as open
    HYSTERESIS_V: ClassVar[tuple[float, float, float]]
    SYNC_SETTLES_NS = 0.0  # after enable, within which a clock may still begin
    SCP_AWAITS_SOFT_START = True

    fosc: float
    sync_hz: tuple[float, float]
    latch_ns: float
    soft_ns: float
    led_a: float

    def setup(self) -> None:
        self.latched: set[int] = set()
        self.shut = False  # by SCP
        self.ovp = False
        self.ovp_flagged = False
        self.running = False
        self.started = False  # soft start is over, and COMP has charged
        self.starved = False
        self._ovp_by_open = False  # VOUT is at OVP only because it rose to find an open string
        self._fail2_from = -math.inf

    @property
    def overcurrent(self) -> bool:
        faults = self.faults
        return "overcurrent" in faults or (self.readings.anode_trips_ocp and "anode" in faults)

    def strings(self) -> set[int]:
        """The channels that are switched on."""
        return self.wired

    def may_run(self) -> bool:
        """False under any of the chip's own reasons to stand still."""
        raise NotImplementedError

    def comp_ns(self) -> float:
        """How long PWM must have been high for COMP to reach its working voltage."""
        return 0

    def loses_start(self, charged: bool) -> bool:
        """Whether SCP has run out on a start that is still under way."""
        return False

    def short_rate(self) -> float:
        return self.duty

    def sees_shorts(self, pin_v: float) -> bool:
        """Whether short detection works while the supply lifts the lowest LED pin to `pin_v`."""
        return True

    def overdriving(self) -> bool:
        return False

    def discharge_a(self) -> float:
        return 0

    def flags(self) -> tuple[bool, bool]:
        raise NotImplementedError

    def evaluate(self) -> object:
        faults, vout = self.faults, self.rail.volts
        if not self.powered:
            self.latched, self.shut = set(), False
        self.running = running = self.may_run() and self.powered and not self.shut

        trip_v, open_v = self.OVP_PIN_V * self.ovp_ratio, self.OPEN_PIN_V * self.ovp_ratio
        release_v = trip_v - self.HYSTERESIS_V[self.corner] * self.ovp_ratio
        self.ovp = vout >= trip_v - NEAR_V or (self.ovp and vout > release_v + NEAR_V)

        live = self.strings() - self.latched
        opens = live & faults.get("open", set()) | live - self.wired
        shorted = live & faults.get("short", set())
        bypassed = faults.get("cathode", set()) - faults.get("open", set())
        grounded = live & faults.get("cathode", set())
        load_a = self.led_a * (len(live - opens) * self.duty * self.current + len(bypassed))
        self.starved = running and self.starves(load_a, self.fosc)
        # With every string shorted the loop just lowers VOUT, and nothing is seen.
        work_v = self.work_v
        if shorted and shorted == live:
            work_v -= min(2, self.parts["series"] - 1) * self.parts["vf"]

        soft, ramps = self._start(work_v)
        tripping = grounded if self.readings.cathode_trips_scp else set()
        found = opens | (grounded - tripping) if running and vout >= open_v - NEAR_V else set()
        self.latched |= found
        held_up = tripping or "overvoltage" in faults or self.rest_v > release_v
        self._ovp_by_open = self.ovp and not held_up and (self._ovp_by_open or bool(found))
        hidden = self._ovp_by_open and self.readings.open_leaves_fail1_high
        self.ovp_flagged = self.ovp and not hidden
        # A boost cannot hold VOUT under its supply, so the LED pins take what the strings do not.
        pin_v = self.rest_v - (work_v - 1)
        if pin_v >= SHORT_V[self.corner]:
            high = live - opens - grounded
        else:
            high = shorted if live - shorted else set()
        counting = self.started and high and self.sees_shorts(pin_v)
        if self.timer("short", counting, self.latch_ns, self.short_rate()):
            self.latched |= high

        slope, rest_v = self.work_v / self.soft_ns, self.rest_v
        if "anode" in faults:
            self.rail.head(0, 0, 10)
        elif not running:
            self.drain(self.discharge_a() if self.vdisc_wired else 0)
        elif "overvoltage" in faults:
            self.rail.head(trip_v, 10 / MS, 0, rest_v)
        elif self.starved:
            most_v = self.vin if self.parts["topology"] == "buck" else math.inf
            self.rail.head(min(KNEE * work_v, most_v), slope, load_a, rest_v)
        elif not self.started:
            self.coast(load_a, ramps)
        elif opens or grounded or self.overdriving():
            self.rail.head(trip_v, slope, 0, rest_v)
        elif live:
            self.rail.head(work_v, slope, load_a, rest_v)
        else:  # every channel has latched, and with their pins pulled up nothing switches
            self.coast(load_a)
        self.watch_vout(trip_v, open_v, release_v)

        up = self.carries(work_v)
        low = "anode" in faults or tripping or (self.starved and not up)
        armed = soft if self.SCP_AWAITS_SOFT_START else running
        if self.timer("scp", armed and low, self.latch_ns):
            self.shut = True

        glowing = self.started and up
        self.uncontrolled = bypassed if glowing else set()
        driven = live - opens if glowing and self.duty and "iset" not in faults else set()
        self.lit = driven | self.uncontrolled
        self._show(*self.flags())
        return frozenset(self.latched), self.shut, running, self.fail1, self.fail2

    def _show(self, fail1: bool, fail2: bool) -> None:
        if self.readings.fail2_lags:
            if fail1 and not self.fail1:
                self._fail2_from = self.clock.now + FAIL2_LAG_NS
            if fail2 and not self.fail2 and self.clock.now < self._fail2_from:
                self.wake_at(self._fail2_from)
                fail2 = False
        self.fail1, self.fail2 = fail1, fail2

    def _start(self, work_v: float) -> tuple[bool, list[Line]]:
        """Whether soft start is over, and the ramps that VOUT is still held to."""
        soft = self.timer("soft", self.running, self.soft_ns)
        starting = self.running and not self.started
        comp_ns = self.comp_ns() if starting else 0
        charged = self.timer("comp", starting, comp_ns, self.duty) or self.started
        self.started = self.running and (self.started or (soft and charged))
        if self.loses_start(charged):
            self.shut = True
        if self.started or not self.running:
            return soft, []
        from_v = min(self.rest_v, work_v)
        waits = (("soft", self.soft_ns, soft), ("comp", comp_ns, charged))
        return soft, [self.ramp(name, ns, from_v, work_v) for name, ns, done in waits if not done]

    def judge_enable(self) -> None:
        self._judge_sync(self.pin("sync"))

    def judge_change(self, pin: str, old: Wave, new: Wave) -> None:
        if pin == "sync":
            powered_ns = self.clock.now - self.powered_at if self.powered else 0
            if old.period or powered_ns >= self.SYNC_SETTLES_NS:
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
