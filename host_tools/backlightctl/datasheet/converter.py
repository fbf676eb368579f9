"""The arithmetic that every chip's converter shares."""

import math
from collections.abc import Callable, Iterator
from typing import Any, ClassVar

from ..units import AMP, CELSIUS, HERTZ, PERCENT, VOLT, WATT
from . import verdicts
from .design import Design, derived

OSCILLATOR, LED_CURRENT, OVP_THRESHOLD = "the oscillator", "the LED current", "the OVP threshold"
SUPPLY_STEPS = 4  # a boost's ripple is greatest between the ends of its supply
JUMP_START_V = 26  # for a minute (ISO 16750-2)
SWITCH_DROP_V = 0.3  # across a usual FET and its sense resistor


class Converter(Design):
    """A subclass gives `i_led`, `fosc_tolerance` and the powers."""

    # The FETs and diodes, by their references. A boost has only the second pair, a buck the first.
    BUCK_PAIR: ClassVar[tuple[str, ...]] = ("M1", "D1")
    BOOST_PAIR: ClassVar[tuple[str, ...]] = ("M2", "D2")
    COIL_TOLERANCE = 0.2  # a usual coil's, where the datasheet names none
    DEFAULTS: ClassVar[dict[str, Any]] = {
        "efficiency": 80,
        "c_out_esr": 0,
        "diode_vf": 0.7,
        "resistor_tolerance": 1,
        "capacitor_tolerance": 20,
        "inductor_tolerance": 100 * COIL_TOLERANCE,
        "led_tolerance": 0.05,
        "ovp_tolerance": 0.05,
    }
    STRAYS: ClassVar[dict[str, str]] = {
        OSCILLATOR: "fosc_tolerance",
        LED_CURRENT: "led_tolerance",
        OVP_THRESHOLD: "ovp_tolerance",
    }

    def rated(self) -> Iterator[tuple[str, str, str]]:
        yield "CIN", "voltage", "input_rating"
        yield "L1", "current", "coil_peak_worst"
        yield "L1", "saturation current", "ocp_max"  # which it reaches while the engine starts
        topology = self.given("topology", self.chip.TOPOLOGIES[0])
        for pair, volts, absent_in in (
            (self.BUCK_PAIR, "input_rating", "boost"),
            (self.BOOST_PAIR, "output_rating", "buck"),
        ):
            for reference in pair if topology != absent_in else ():
                yield reference, "voltage", volts
                yield reference, "current", "ocp_max"
        yield "RCS", "power", "r_cs_power"
        yield "COUT", "voltage", "output_rating"

    def over_supply(self, figure: str) -> Any:
        """The greatest that a figure of `vin` gets, from `vin_min` to `vin_max`."""
        low = self.vin_min
        step = (self.given("vin_max", low) - low) / SUPPLY_STEPS
        return max(getattr(self.at(vin=low + step * n), figure) for n in range(SUPPLY_STEPS + 1))

    def duty_for(self, vout: float) -> float:
        """The switch's duty in percent at the lowest supply, with the drops (BD82A26, 2.13)."""
        vin, top = self.vin_min, vout + self.diode_vf
        if self.topology == "buck":
            return float(100 * top / (vin + self.diode_vf))
        if self.topology == "boost":
            return float(100 * (top - vin) / (top - SWITCH_DROP_V))
        return float(100 * top / (top + max(0, vin - SWITCH_DROP_V)))

    @derived(unit=VOLT)
    def vin(self) -> Any:
        return self.vin_min

    @derived("LED current per string", AMP, "LED current setting")
    def i_led(self) -> float:
        raise NotImplementedError

    @derived()
    def pins_joined(self) -> Any:
        """How many LED pins feed one string."""
        return self.given("pins_per_string", self.strings if self.given("bundled") else 1)

    @derived(unit=AMP)
    def i_string(self) -> Any:
        return self.i_led * self.stray(LED_CURRENT) * self.pins_joined

    @derived()
    def led_pin_v(self) -> Any:
        return self.LED_PIN_V

    @derived("oscillator", HERTZ, "oscillator")
    def fosc(self) -> float:
        return float(self.chip.oscillator_hz(self.r_rt) * self.stray(OSCILLATOR))

    @derived()
    def f_switch(self) -> Any:
        return self.sync if clocked(self) else self.fosc

    @derived("lowest SYNC that suits every oscillator", HERTZ, "sync")
    def sync_safe_low(self) -> Any:
        return self._sync_limit(max, 0)

    @derived("highest SYNC that suits every oscillator", HERTZ, "sync")
    def sync_safe_high(self) -> Any:
        return self._sync_limit(min, 1)

    def _sync_limit(self, narrowest: Callable[..., float], end: int) -> float | None:
        if not self.key("sync"):
            return None
        off = self.fosc * self.fosc_tolerance
        return narrowest(self.chip.sync_limits(self.fosc + x)[end] for x in (-off, off))

    @derived()
    def spread_depth(self) -> float:
        """How far spread spectrum takes the frequency down, as a fraction."""
        return 0

    @derived("lowest switching frequency", HERTZ, "oscillator")
    def f_lowest(self) -> Any:
        return self.f_switch * (1 - self.spread_depth)

    @derived(unit=VOLT)
    def vout_min(self) -> Any:
        return (self.vf - self.vf_tolerance) * self.series + self.led_pin_v[0]

    @derived("worst-case output voltage", VOLT, "output")
    def vout_max(self) -> Any:
        return (self.vf + self.vf_tolerance) * self.series + self.led_pin_v[1]

    @derived(unit=VOLT)
    def vf_spread(self) -> Any:
        """Between two strings, as the datasheets count it."""
        return self.vf_tolerance * self.series

    @derived(unit=VOLT)
    def vf_spread_worst(self) -> Any:
        """Between a string of the highest Vf and one of the lowest."""
        return 2 * self.vf_spread

    @derived()
    def other_pins(self) -> Any:
        """The LED pins that are not on the string with the highest Vf."""
        return self.strings - self.pins_joined

    @derived()
    def i_out(self) -> Any:
        return self.i_led * (1 + self.led_tolerance) * self.strings

    @derived(unit=PERCENT)
    def switch_duty(self) -> Any:
        vin, vout = self.vin, self.vout_max
        if self.topology == "buck":
            return 100 * min(1, vout / vin)
        return 100 * (max(0, 1 - vin / vout) if self.topology == "boost" else vout / (vin + vout))

    @derived(unit=PERCENT)
    def switch_duty_needed(self) -> Any:
        return self.duty_for(self.vout_max)

    @derived()
    def coil_mean(self) -> Any:
        vin, vout = self.vin, self.vout_max
        gain = {"boost": vout / vin, "buck": 1}.get(self.topology, (vin + vout) / vin)
        return gain * self.i_out / (self.efficiency / 100)

    @derived()
    def coil_swing(self) -> Any:
        across = self.vin - (self.vout_max if self.topology == "buck" else 0)
        return max(0, across) * self.switch_duty / 100 / (self.inductor * self.f_lowest)

    @derived()
    def coil_peak_at_vin(self) -> Any:
        return self.coil_mean + self.coil_swing / 2

    @derived("peak coil current", AMP, "coil")
    def coil_peak(self) -> Any:
        return self.over_supply("coil_peak_at_vin")

    @derived("peak over the tolerances, the coil's least rating", AMP, "coil")
    def coil_peak_worst(self) -> Any:
        corner = verdicts.worst_corner(self, self.reads("coil_peak"), lambda at: -at.coil_peak)
        return self.corner(corner).coil_peak

    @derived()
    def ripple_at_vin(self) -> Any:
        charge = self.i_out * self.switch_duty / 100 / self.f_lowest
        return charge / self.c_out + max(0, self.coil_mean - self.coil_swing / 2) * self.c_out_esr

    @derived("output ripple", VOLT, "ripple")
    def ripple(self) -> Any:
        return self.over_supply("ripple_at_vin")

    @derived("dissipation without gate drive", WATT, "heat")
    def power_static(self) -> Any:
        drop = self.led_pin_v[1] * self.strings + self.vf_spread * self.other_pins
        return self.power_quiescent + drop * self.i_led * self.stray(LED_CURRENT)

    @derived("dissipation", WATT, "heat")
    def power(self) -> Any:
        return self.power_static + self.power_gates

    @derived("junction temperature", CELSIUS, "heat")
    def junction(self) -> Any:
        return self.ambient_max + self.power * self.theta_ja

    @derived("junction temperature without gate drive", CELSIUS, "heat")
    def junction_least(self) -> Any:
        return self.ambient_max + self.power_static * self.theta_ja

    @derived(unit="V/us")
    def slope(self) -> Any:
        return self.vout_max * self.r_cs / self.inductor / 1e6

    @derived(unit=HERTZ)
    def f_zero(self) -> Any:
        return 1 / (2 * math.pi * self.r_pc * self.c_pc)

    @derived()
    def ovp_ratio(self) -> Any:
        return (self.r_ovp_top + self.r_ovp_bottom) / self.r_ovp_bottom

    @derived("least voltage rating at the input", VOLT, "ratings")
    def input_rating(self) -> Any:
        return self.given("vin_peak") or self.vin_max

    @derived("least voltage rating at the output", VOLT, "ratings")
    def output_rating(self) -> Any:
        """A boost passes a surge on, and its OVP cannot stop that."""
        peak = self.given("vin_peak")
        return max(self.ovp_trip_max, peak if peak and boosting(self) else 0)

    @derived()
    def vin_rating(self) -> Any:
        return self.SUPPLY_RATING_V

    @derived(unit=VOLT)
    def vin_jump(self) -> Any:
        return min(self.vin_peak, max(JUMP_START_V, self.given("vin_max", 0)))

    def led_pin_v_at(self, vin: float) -> Any:
        """Of a boost's lowest string, where the supply lifts the output past what the LEDs need."""
        return max(self.led_pin_v[1], vin - self.diode_vf - self.vout_min + self.led_pin_v[0])

    def power_at(self, vin: float) -> Any:
        """A boost's current sinks hold the current, and so burn what the LEDs do not need."""
        usual = self.at(vin_max=vin)
        burnt = self.led_pin_v_at(vin) * self.strings * self.i_led * self.stray(LED_CURRENT)
        return max(usual.power_static, usual.power_quiescent + burnt)

    @derived(unit=VOLT)
    def led_pin_surge(self) -> Any:
        return self.led_pin_v_at(self.vin_peak)

    @derived(unit=CELSIUS)
    def junction_jump(self) -> Any:
        return self.ambient_max + self.power_at(self.vin_jump) * self.theta_ja

    @derived(unit=VOLT)
    def ovp_pin_max(self) -> Any:
        return self.vout_max / self.ovp_ratio

    @derived(unit=VOLT)
    def ovp_pin_min(self) -> Any:
        return self.vout_min / self.ovp_ratio


# Formulas that each chip lists under its own datasheet's label and section.


def sync_low(design: Design) -> Any:
    return design.chip.sync_limits(design.fosc)[0]


def sync_high(design: Design) -> Any:
    return design.chip.sync_limits(design.fosc)[1]


def ovp_trip(design: Design) -> Any:
    return design.chip.OVP_PIN_V[1] * design.stray(OVP_THRESHOLD) * design.ovp_ratio


def ovp_trip_max(design: Design) -> Any:
    return design.chip.OVP_PIN_V[2] * design.ovp_ratio


def r_cs_power(design: Design) -> Any:
    return design.ocp_max**2 * design.r_cs


def clocked(design: Design) -> bool:
    return not isinstance(design.sync, str)


def boosting(design: Design) -> bool:
    return bool(design.topology == "boost")
