"""BD6581."""

import math
from typing import Any, ClassVar

from backlight.chips.bd6581 import BD6581 as Chip  # noqa: N811

from ..units import AMP, FARAD, HERTZ, OHM, SECOND, VOLT, WATT
from .converter import RIPPLE, Converter, heat_rules, several_strings
from .design import Rule, derived
from .report import WARNING

OPERATING = "Recommended Operating Range"
ELECTRICAL = "Electrical Characteristic"
CURRENT = "LED Current Setting Range"
LIMIT = "Description of Functions 6"
COIL = "The Coil Selection"
RSTB = "Restriction Resistance Input to RSTB"
_RSTB_A = (0.74e-3, 0.63e-3, 0.53e-3, 0.43e-3, 0.33e-3, 0.23e-3, 0.124e-3)  # by strings in use


class Bd6581(Converter):
    CHIP = "BD6581"
    DEFAULTS: ClassVar[dict[str, Any]] = {"efficiency": 85, "c_out_esr": 0, "theta_ja": 1 / 8.8e-3}
    SECTIONS: ClassVar[dict[str, str]] = {
        "latch_faults": "Description of Functions 3",
        "input": "Brightness Control",
        "analog_scale": "Fig.61",
        "pulse": "Brightness Control",
    }
    RULES = (
        Rule(
            "lowest supply", "vin_min", 2.7, None, OPERATING, when=lambda d: "vbat" not in d.values
        ),
        Rule(
            "highest supply", "vin_max", None, 22, OPERATING, when=lambda d: "vbat" not in d.values
        ),
        Rule("separate IC supply", "vbat", 2.7, 22, OPERATING, when=lambda d: "vbat" in d.values),
        Rule("IC supply against 3.3 V inputs", "supply_min", 3.3, None, ELECTRICAL, "vin_min"),
        *heat_rules(-30, 85, OPERATING),
        Rule("dissipation", "power", None, 1.1, "Absolute Maximum Ratings", "vf_tolerance"),
        Rule("PWM frequency", "frequency", "frequency_min", "frequency_max", "Brightness Control"),
        Rule("LED current", "i_led", 0.01, 0.025, CURRENT, "r_iset"),
        Rule("starting current", "i_start", 1e-6, 100e-6, CURRENT, "r_iset_low"),
        Rule("LEDs in series", "series", None, 12, "Features", severity=WARNING),
        Rule("output voltage", "vout_max", None, 43, ELECTRICAL, "series", strict=True),
        Rule("boost input", "vin_max", None, "vout_min", "Description of Functions 1", strict=True),
        Rule(
            "Vf spread between strings",
            "vf_spread",
            None,
            10 - 0.6,
            ELECTRICAL,
            "vf_tolerance",
            strict=True,
            when=several_strings,
        ),
        Rule("switching duty", "switch_duty", None, 92.5, ELECTRICAL, "vin_min"),
        Rule("over-current limit", "ocp_min", "coil_peak", None, LIMIT, "r_cs", strict=True),
        Rule("least coil", "inductor", 3.3e-6, None, COIL, strict=True),
        Rule("coil as designed for", "inductor", 4.7e-6, None, COIL, severity=WARNING),
        Rule(
            "output capacitor for this coil", "c_out", "c_out_least", None, COIL, severity=WARNING
        ),
        Rule("series resistor on RSTB", "r_signal", None, "r_signal_max", RSTB, strict=True),
        Rule(
            "series resistor on inputs", "r_signal", 3.3 / 0.05, None, "Control Signal input Timing"
        ),
        RIPPLE,
    )

    @derived()
    def led_pin_v(self) -> Any:
        return 0.4, 0.6

    @derived("LED current per string", AMP, CURRENT)
    def i_led(self) -> Any:
        return 0.02 * 24e3 / self.r_iset

    @derived("starting current", AMP, CURRENT)
    def i_start(self) -> Any:
        return 0.6 / self.r_iset_low

    @derived("oscillator", HERTZ, ELECTRICAL)
    def fosc(self) -> float:
        return 1e6

    @derived(unit=VOLT)
    def supply_min(self) -> Any:
        return self.values.get("vbat") or self.vin_min

    @derived()
    def frequency_min(self) -> float:
        return Chip.PWM_HZ["pwmdrv"][0]

    @derived()
    def frequency_max(self) -> float:
        return Chip.PWM_HZ["pwmpow" if self.values.get("input") == "pwmpow" else "pwmdrv"][1]

    @derived()
    def i_out(self) -> Any:
        return self.i_led * 1.03 * self.strings

    @derived("peak coil current, the coil's least rating", AMP, LIMIT)
    def coil_peak(self) -> Any:
        if self.coil_mean > self.coil_swing / 2:
            return self.coil_mean + self.coil_swing / 2
        return math.sqrt(2 * self.coil_mean * self.coil_swing)  # the coil empties in each cycle

    @derived("OVP trip point", VOLT, ELECTRICAL)
    def ovp_trip(self) -> float:
        return 44.7

    @derived("least voltage rating of the diode, FET and COUT", VOLT, ELECTRICAL)
    def ovp_trip_max(self) -> float:
        return 46.4

    @derived("lowest over-current limit", AMP, LIMIT)
    def ocp_min(self) -> Any:
        return 0.07 / self.r_cs

    @derived("highest over-current limit, the diode's and FET's least rating", AMP, LIMIT)
    def ocp_max(self) -> Any:
        return 0.13 / self.r_cs

    @derived("least power rating of RSENSE", WATT, LIMIT)
    def r_cs_power(self) -> Any:
        return self.ocp_max**2 * self.r_cs

    @derived(unit=FARAD)
    def c_out_least(self) -> Any:
        return 2.2e-6 * (1 + (self.inductor > 5.6e-6) + (self.inductor > 8.2e-6))

    @derived("greatest series resistor on RSTB", OHM, RSTB)
    def r_signal_max(self) -> Any:
        return (self.values.get("v_signal", 3.3) - 2.1) / _RSTB_A[min(self.strings, 6)]

    @derived("soft start", SECOND, "Description of Functions 2")
    def soft_start(self) -> float:
        return 1e-3

    @derived("latch delay", SECOND, "Description of Functions 3")
    def latch_delay(self) -> Any:
        return 1e-3 if self.values.get("latch_faults") else None

    @derived()
    def power_quiescent(self) -> Any:
        return 5.1e-3 * (self.values.get("vbat") or self.vin_max)

    @derived()
    def power_gates(self) -> float:
        return 0  # the note gives no term for it
