"""The arithmetic that every chip's converter shares."""

import math
from typing import Any, ClassVar

from ..units import AMP, CELSIUS, HERTZ, VOLT, WATT
from .design import Design, Limit, Rule, derived
from .report import WARNING


class Converter(Design):
    """A subclass gives `i_led`, `fosc_tolerance` and the powers."""

    DEFAULTS: ClassVar[dict[str, Any]] = {"efficiency": 80, "c_out_esr": 0}
    COIL_TOLERANCE = 0.0  # where the datasheet names one

    @derived("LED current per string", AMP, "LED current setting")
    def i_led(self) -> float:
        raise NotImplementedError

    @derived()
    def led_pin_v(self) -> Any:
        return self.LED_PIN_V

    @derived("oscillator", HERTZ, "oscillator")
    def fosc(self) -> float:
        return float(self.chip.oscillator_hz(self.r_rt))

    @derived()
    def f_switch(self) -> Any:
        return self.sync if clocked(self) else self.fosc

    @derived()
    def sync_safe_low(self) -> Any:
        return self.chip.SYNC_RATIO[0] * self.fosc * (1 + self.fosc_tolerance)

    @derived()
    def sync_safe_high(self) -> Any:
        return self.chip.SYNC_RATIO[1] * self.fosc * (1 - self.fosc_tolerance)

    @derived(unit=VOLT)
    def vout_min(self) -> Any:
        return (self.vf - self.vf_tolerance) * self.series + self.led_pin_v[0]

    @derived("worst-case output voltage", VOLT, "output")
    def vout_max(self) -> Any:
        return (self.vf + self.vf_tolerance) * self.series + self.led_pin_v[1]

    @derived(unit=VOLT)
    def vf_spread(self) -> Any:
        """Between a string of the highest Vf and one of the lowest."""
        return 2 * self.vf_tolerance * self.series

    @derived()
    def i_out(self) -> Any:
        return self.i_led * 1.05 * self.strings

    @derived(unit="%")
    def switch_duty(self) -> Any:
        vin, vout = self.vin_min, self.vout_max
        if self.topology == "buck":
            return 100 * min(1, vout / vin)
        return 100 * (max(0, 1 - vin / vout) if self.topology == "boost" else vout / (vin + vout))

    @derived()
    def coil_mean(self) -> Any:
        vin, vout = self.vin_min, self.vout_max
        gain = {"boost": vout / vin, "buck": 1}.get(self.topology, (vin + vout) / vin)
        return gain * self.i_out / (self.efficiency / 100)

    @derived()
    def coil_swing(self) -> Any:
        across = self.vin_min - (self.vout_max if self.topology == "buck" else 0)
        return max(0, across) * self.switch_duty / 100 / (self.inductor * self.f_switch)

    @derived("peak coil current, the coil's least rating", AMP, "coil")
    def coil_peak(self) -> Any:
        return self.coil_mean + self.coil_swing / 2

    @derived(unit=AMP)
    def coil_peak_worst(self) -> Any:
        slowest = self.f_switch if clocked(self) else self.fosc * (1 - self.fosc_tolerance)
        worst = {"f_switch": slowest, "inductor": self.inductor * (1 - self.COIL_TOLERANCE)}
        return type(self)(self.values | worst).coil_peak

    @derived("output ripple", VOLT, "ripple")
    def ripple(self) -> Any:
        charge = self.i_out * self.switch_duty / 100 / self.f_switch
        return charge / self.c_out + max(0, self.coil_mean - self.coil_swing / 2) * self.c_out_esr

    @derived("dissipation without gate drive", WATT, "heat")
    def power_static(self) -> Any:
        drop = self.led_pin_v[1] * self.strings + self.vf_spread * (self.strings - 1)
        return self.power_quiescent + drop * self.i_led

    @derived("dissipation", WATT, "heat")
    def power(self) -> Any:
        return self.power_static + self.power_gates

    @derived("junction temperature", CELSIUS, "heat")
    def junction(self) -> Any:
        return self.ambient_max + self.power * self.theta_ja

    @derived(unit=CELSIUS)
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
    return design.chip.OVP_PIN_V[1] * design.ovp_ratio


def ovp_trip_max(design: Design) -> Any:
    return design.chip.OVP_PIN_V[2] * design.ovp_ratio


def r_cs_power(design: Design) -> Any:
    return design.ocp_max**2 * design.r_cs


def clocked(design: Design) -> bool:
    return not isinstance(design.sync, str)


def boosting(design: Design) -> bool:
    return bool(design.topology == "boost")


def spread_rule(most_v: Limit, section: str) -> Rule:
    """Too wide a spread trips the short detection, where that is on."""
    return Rule(
        "Vf spread between strings",
        "vf_spread",
        None,
        most_v,
        section,
        "vf_tolerance",
        strict=True,
        when=lambda design: design.strings > 1 and design.values.get("short_detection", True),
    )


def supply_rules(least_v: float, most_v: float, section: str) -> tuple[Rule, ...]:
    return (
        Rule("lowest supply", "vin_min", least_v, None, section),
        Rule("highest supply", "vin_max", None, most_v, section),
    )


def sync_rules(section: str) -> tuple[Rule, ...]:
    return (
        Rule("SYNC frequency", "sync", "sync_low", "sync_high", section, when=clocked),
        Rule(
            "SYNC frequency over the oscillator's tolerance",
            "sync",
            "sync_safe_low",
            "sync_safe_high",
            section,
            severity=WARNING,
            when=lambda design: (
                clocked(design) and design.sync_low <= design.sync <= design.sync_high
            ),
        ),
    )


def heat_rules(coldest_c: float, hottest_c: float, section: str) -> tuple[Rule, ...]:
    return (
        Rule("lowest ambient temperature", "ambient_min", coldest_c, None, section),
        Rule("highest ambient temperature", "ambient_max", None, hottest_c, section),
        Rule("junction temperature", "junction", None, 150, "heat", "ambient_max"),
        Rule(
            "junction temperature without gate drive",
            "junction_least",
            None,
            150,
            "heat",
            "ambient_max",
            when=lambda design: "c_iss" not in design.values,
        ),
    )


def current_limit_rules(section: str) -> tuple[Rule, ...]:
    return (
        Rule("over-current limit", "ocp_min", "coil_peak", None, section, "r_cs", strict=True),
        Rule(
            "over-current limit over the tolerances",
            "ocp_min",
            "coil_peak_worst",
            None,
            section,
            "r_cs",
            WARNING,
            when=lambda design: design.ocp_min > design.coil_peak,
        ),
    )


RIPPLE = Rule("output ripple", "ripple", None, "ripple_max", "ripple", "c_out")
PHASE_LEAD = Rule("phase-lead frequency", "f_zero", 1e3, 10e3, "compensation", "r_pc", WARNING)
