"""BD6581. It has no FAIL pins: a fault shows only in the light."""

from typing import Any, ClassVar

from ..clock import MS
from ..waves import HIGH, LOW, Wave
from .base import NEAR_V, Model

OVP_V = 44.7
PIN_OVP_V = 11.5


class Bd6581(Model):
    ENABLE = "rstb"
    STRAPS = ("failsel",)
    FAULTS: ClassVar[dict[str, str]] = {
        "open": "an open LED string",
        "short": "enough shorted LEDs to trip the LED pin's over-voltage limit",
        "overvoltage": "output over-voltage",
        "overcurrent": "the over-current limit",
        "undervoltage": "a cranking dip",
        "heat": "thermal shutdown",
        "diode": "an open Schottky diode",
    }
    USUAL: ClassVar[dict[str, Any]] = {
        "topology": "boost",
        "strings": 6,
        "series": 10,
        "r_iset": 24e3,
        "r_iset_ground": 470e3,
        "c_out": 2.2e-6,
        "input": "pwmdrv",
        "r_ovp_top": 1e6,  # stands for the divider inside VDET
        "r_ovp_bottom": 30e3,
    }
    MIN_ON_NS = MIN_OFF_NS = 50_000

    def setup(self) -> None:
        self.dimming_pin = self.parts["input"]
        self._by_driver = self.dimming_pin == "pwmdrv"
        self._steady_pin = "pwmpow" if self._by_driver else "pwmdrv"
        self.pwm_hz = 100, 10e3 if self._by_driver else 1e3
        self.work_v -= 0.5
        self._held = self._pulsed = self._soft_start_spent = False

    @property
    def current(self) -> float:
        """Fig.61."""
        parts = self.parts
        dac_v = self.pin("iseth").duty * parts["analog_scale"]
        to_ground = 0.6 / parts["r_iset_ground"]
        amps = to_ground + (0.6 - dac_v) / parts["r_iset"]
        return float(max(0, amps) / (to_ground + 0.6 / parts["r_iset"]))

    def evaluate(self) -> object:
        faults, pulsed = self.faults, self.pin(self.dimming_pin)
        powered = self.enabled and "undervoltage" not in faults
        latching = self.pin("failsel") == HIGH
        self._pulsed = self.enabled and (self._pulsed or pulsed != LOW)
        dark = self.timer("dark", self._pulsed and pulsed == LOW, 10 * MS)
        self._soft_start_spent = self.enabled and (self._soft_start_spent or dark)

        on = powered and self.pin("pwmpow") != LOW
        tripped = self.timer("latch", on and latching and faults, (0.8, 1, 1.2)[self.corner] * MS)
        self._held = powered and (self._held or tripped or (latching and dark))
        running = on and not self._held and not faults.keys() & {"heat", "diode"}
        if running:
            starved = faults.keys() & {"open", "overvoltage"}
            target_v = min(OVP_V, self.work_v + PIN_OVP_V) if starved else self.work_v
            self.rail.head(target_v, self.work_v / MS, 0.02 * len(self.wired) * self.duty)
        else:
            self.drain()
        self.watch_vout(self.work_v - 1)

        self.lit = set()
        charged = self.rail.volts >= self.work_v - 1 - NEAR_V
        if running and charged and self.pin("pwmdrv") != LOW:
            self.lit = faults.get("short", self.wired) - faults.get("open", set())
        return self._held, running, frozenset(self.lit)

    def judge_enable(self) -> None:
        if self.pin(self.dimming_pin).period:
            self.protest("order", "pulses were running before RSTB")
        if self._by_driver and self.pin("failsel") == HIGH:
            self.protest("failsel", "FAILSEL is high with dimming on PWMDRV")
        self._judge_analog()

    def judge_change(self, pin: str, old: Wave, new: Wave) -> None:
        if pin == self.dimming_pin and old == LOW:
            if self.pin(self._steady_pin) != HIGH:
                self.protest("order", f"pulses began before {self._steady_pin} was high")
            if self._soft_start_spent:
                self.protest("soft_start", "lit again without RSTB low, so with no soft start")
        if pin == self._steady_pin and new.period:
            self.protest("order", "both dimming inputs are pulsed")
        if pin == "iseth":
            self._judge_analog()

    def _judge_analog(self) -> None:
        if self.pin("iseth").duty * self.parts["analog_scale"] > 0.505:
            self.protest("analog_range", "the DAC is above ISETH's least voltage, 0.5 V")
