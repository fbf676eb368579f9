"""BD81A76 and BD81A44. "Selection n" is step n of Selection of Components Externally Connected."""

from typing import Any, ClassVar

from backlight.chips.bd81a import Bd81a as Chip
from backlight.tables import look_up

from ...datasheet import converter, keys
from ...datasheet.converter import Converter, boosting
from ...datasheet.design import Rule, derived
from ...datasheet.keys import Key
from ...datasheet.pinout import Pinout
from ...datasheet.report import ERROR, WARNING
from ...datasheet.shared_rules import (
    PHASE_LEAD,
    RIPPLE,
    current_limit_rule,
    heat_rules,
    setting,
    spread_rules,
    supply_rules,
    sync_rule,
)
from ...units import AMP, FARAD, HENRY, HERTZ, PERCENT, SECOND, VOLT, WATT
from . import pins

OPERATING = "Recommended Operating Conditions"
CONSTANTS = "Operating Conditions (External Constant Range)"
RATINGS = "Absolute Maximum Ratings"
PROTECTION = "Protection Feature"
OFF_TIME_S = 130e-9  # these sheets name a maximum duty but give no figure, so this is the BD82A26's


def _pre_boost_rule(most_v: float, section: str) -> Rule:
    """A boost passes its supply to VOUT, and the chip takes that for a charged output."""
    return Rule(
        "OVP pin before a start",
        "ovp_pin_idle",
        None,
        most_v,
        section,
        "r_ovp_top",
        WARNING,
        when=boosting,
        why="or there is no pre-boost and a dim start is slow",
        remedies=({"topology": "buck-boost"},),
    )


class Bd81a(Converter):
    KEYS: ClassVar[dict[str, Key]] = {
        **keys.OSCILLATOR,
        **keys.OVP_DIVIDER,
        **keys.LOOP,
        **keys.GATE,
        **keys.LED_CAPACITOR,
        **keys.BOOTSTRAP,
        "power.i_discharge": Key(AMP, device=True),
    }
    RATING_V = 40
    LED_PIN_V = (0.9, 1.1)
    SECTIONS: ClassVar[dict[str, str]] = {
        "strings": "Table 1, LED Control Logic",
        "short_detection": "Protection Feature (7)",
        "sync": OPERATING,
        "pulse": "Electrical Characteristics, PWM Minimum Pulse Width",
        "start": "Confirmation of Start-up Time",
        "overdriven": RATINGS,
        "pins": "Pin Description",
        "oscillator": "Buck-Boost DC/DC Converter (3)",
        "output": "Selection 1",
        "coil": "Selection 1",
        "ripple": "Selection 5",
        "compensation": "Selection 8",
        "heat": "Power Consumption",
    }
    TO_MEASURE: ClassVar[dict[str, str]] = {"phase margin and unity gain": "Selection 8"}
    OVERDRIVEN = ERROR, "must stay below VREG, which is 0 V while EN is low"
    RULES: ClassVar[tuple[Rule, ...]] = (
        *supply_rules(4.5, 35, OPERATING),
        *heat_rules(-40, 125, OPERATING),
        setting("oscillator frequency", "fosc", *Chip.OSCILLATOR_HZ, OPERATING, "r_rt"),
        sync_rule(OPERATING),
        Rule("PWM frequency", "frequency", *Chip.pwm_window, "Electrical Characteristics"),
        Rule("RT resistor", "r_rt", 3.6e3, 41e3, CONSTANTS),
        Rule("ISET resistor", "r_iset", 41e3, 250e3, CONSTANTS),
        Rule("soft-start capacitor", "c_ss", *Chip.SOFT_START_F, CONSTANTS),
        Rule("VREG capacitor", "c_vreg", 1e-6, 4.7e-6, CONSTANTS),
        setting("LED current", "i_led", None, 0.12, RATINGS, "r_iset"),
        Rule(
            "LED current for a 1 us pulse",
            "i_led",
            0.02,
            0.1,
            "Electrical Characteristics, PWM Minimum Pulse Width",
            "r_iset",
            WARNING,
            toleranced=False,
        ),
        Rule("highest OVP trip point", "ovp_trip_max", None, RATING_V, RATINGS, "r_ovp_top"),
        *spread_rules(4.2 - 1.1, "Number of LED in Series Connection"),
        Rule("boost input", "vin_max", None, "vout_min", "Selection 1", strict=True, when=boosting),
        Rule(
            "buck input",
            "vin_min",
            "vout_max",
            None,
            "Selection 1",
            strict=True,
            when=lambda d: d.topology == "buck",
        ),
        Rule(
            "switching duty",
            "switch_duty_needed",
            None,
            "switch_duty_max",
            "Maximum Duty",
            "vin_min",
            WARNING,
            why="which leaves the switch 130 ns off; the datasheet gives no figure",
        ),
        current_limit_rule("Selection 2"),
        Rule("current slope", "slope", 0.05, "slope_max", "Selection 3", "inductor", WARNING, True),
        Rule(
            "coil for a supply of 5 V or less",
            "inductor",
            None,
            "inductor_max",
            "Selection 3",
            strict=True,
            when=lambda d: d.vin_min <= 5,
        ),
        Rule("output capacitor", "c_out", None, 500e-6, "Selection 5"),
        RIPPLE,
        Rule("input capacitor", "c_in", 10e-6, None, "Selection 6", severity=WARNING),
        Rule(
            "BOOT capacitor",
            "c_boot",
            0.1e-6,
            0.1e-6,
            "Selection 7",
            severity=WARNING,
            when=lambda d: not boosting(d),
        ),
        PHASE_LEAD,
        Rule(
            "OVP pin at the highest output",
            "ovp_pin_max",
            None,
            Chip.OVP_PIN_V[0],
            "Selection 9",
            "r_ovp_top",
            strict=True,
        ),
        Rule(
            "OVP pin at the lowest output",
            "ovp_pin_min",
            0.57,
            None,
            f"{PROTECTION} (5)",
            "r_ovp_top",
            strict=True,
        ),
        Rule(
            "least starting duty",
            "start_duty",
            None,
            100,
            "EN Restart Check (BD81A44)",
            "c_pc",
            strict=True,
            when=boosting,
        ),
        Rule(
            "longest gap in PWM",
            "period",
            None,
            "pwm_low_least",
            f"{PROTECTION} (8)",
            "frequency",
            WARNING,
            toleranced=False,  # the least delay has them in it
        ),
        Rule(
            "LED pin capacitor with short pulses",
            "c_led",
            None,
            0,
            "PCB Application Circuit Diagram",
            severity=WARNING,
            why="as one can make the chip see a short",
        ),
    )

    @derived("LED current per string", AMP, "Output Current Setting")
    def i_led(self) -> Any:
        return 5000 / self.r_iset

    @derived()
    def fosc_tolerance(self) -> Any:
        return look_up(((300e3, 0.05), (2000e3, 0.1)), self.fosc, False)

    sync_low = derived("lowest SYNC", HERTZ, OPERATING)(converter.sync_low)

    sync_high = derived("highest SYNC", HERTZ, OPERATING)(converter.sync_high)

    ovp_trip = derived("OVP trip point", VOLT, "Over Voltage Protection")(converter.ovp_trip)

    @derived("output that the pre-boost reaches", VOLT, "Timing Chart")
    def pre_boost(self) -> Any:
        return 1.0 * self.ovp_ratio

    ovp_trip_max = derived("least voltage rating of D2, M2 and COUT", VOLT, "Selection 4")(
        converter.ovp_trip_max
    )

    @derived("least voltage rating of D1 and M1", VOLT, "Selection 4")
    def input_rating(self) -> Any:
        return None if boosting(self) else self.vin_max

    @derived("least top resistor of the OVP divider", "Ω", "Selection 9")
    def r_ovp_top_least(self) -> Any:
        return self.r_ovp_bottom * (self.vout_max / Chip.OVP_PIN_V[0] - 1)

    @derived("lowest over-current limit", AMP, "Selection 2")
    def ocp_min(self) -> Any:
        return 0.18 / self.r_cs

    @derived("highest over-current limit, the diodes' and FETs' least rating", AMP, "Selection 4")
    def ocp_max(self) -> Any:
        return 0.22 / self.r_cs

    r_cs_power = derived("least power rating of RCS", WATT, "Selection 4")(converter.r_cs_power)

    @derived()
    def slope_max(self) -> Any:
        return 0.63 * self.f_lowest / 1e6

    @derived(unit=PERCENT)
    def switch_duty_max(self) -> Any:
        return 100 * (1 - OFF_TIME_S * self.f_switch)

    @derived(unit=VOLT)
    def ovp_pin_idle(self) -> Any:
        """With no load, the diode drops next to nothing."""
        return self.vin_max / self.ovp_ratio

    @derived(unit=HENRY)
    def inductor_max(self) -> Any:
        load = self.vout_max * self.i_led * self.strings * self.f_switch
        return 12 * self.vin_min**2 * self.efficiency / 100 / load

    @derived()
    def ripple_at_vin(self) -> Any:
        stored = self.f_lowest * self.c_out * self.efficiency / 100
        return 20 * self.i_led * self.strings / stored + self.coil_swing * self.c_out_esr

    @derived("soft start", SECOND, "Selection 10")
    def soft_start(self) -> Any:
        return Chip.soft_start_s(self.c_ss)

    @derived("discharge from the working voltage", SECOND, f"{PROTECTION} (9)")
    def discharge(self) -> Any:
        if boosting(self):
            return None
        return Chip.discharge_s(
            self.vout_max, self.c_out, self.given("i_discharge", Chip.DISCHARGE_A)
        )

    @derived("SCP, short and PWM-low latch delay", SECOND, PROTECTION)
    def latch_delay(self) -> Any:
        return Chip.LATCH_COUNT / self.fosc

    @derived(unit=SECOND)
    def period(self) -> Any:
        return 1 / self.frequency

    @derived()
    def pwm_low_least(self) -> Any:
        return self.latch_delay * 0.070 * 300e3 / Chip.LATCH_COUNT  # at least 70 ms at 300 kHz

    @derived()
    def restart_check(self) -> Any:
        return Chip.restart_check_s(
            self.series, self.vin_min, self.fosc, self.r_rt, self.c_pc, self.c_ss
        )

    @derived("least starting duty", PERCENT, "EN Restart Check (BD81A44)")
    def start_duty(self) -> Any:
        return self.restart_check[0] / self.restart_check[1] if boosting(self) else None

    @derived()
    def power_quiescent(self) -> Any:
        return 0.01 * self.vin_max

    @derived()
    def power_gates(self) -> Any:
        return (2 if self.topology == "buck-boost" else 1) * self.c_iss * 5 * 5 * self.f_switch


def _spreading(design: Bd81a) -> bool:
    return "c_sscg" in design.values  # without it, SSCG is tied to ground


class Bd81a76(Bd81a):
    CHIP = "BD81A76"
    KEYS = Bd81a.KEYS | {"power.c_sscg": Key(FARAD)}
    PINOUT = pins.BD81A76
    DEFAULTS: ClassVar[dict[str, Any]] = Converter.DEFAULTS | {"theta_ja": 24.45}
    RULES = (
        *Bd81a.RULES,
        _pre_boost_rule(1.0, "Timing Chart (Start-up and Protection)"),
        Rule("spread-spectrum capacitor", "c_sscg", 4.7e-9, 47e-9, CONSTANTS, when=_spreading),
        Rule("spread rate", "spread_rate", 400, 30e3, "Spread Spectrum", "c_sscg", when=_spreading),
    )

    @derived("spread-spectrum rate", HERTZ, "Spread Spectrum Function")
    def spread_rate(self) -> Any:
        return 3 / (4 * self.c_sscg * self.r_rt)

    @derived()
    def spread_depth(self) -> float:
        """The sheet does not say that a SYNC clock turns the spreading off."""
        return 0.2 if _spreading(self) else 0


class Bd81a44(Bd81a):
    CHIP = "BD81A44"
    KEYS = Bd81a.KEYS | {"leds.short_detection": Key(keys.SWITCH, device=True)}
    PINOUT = pins.BD81A44
    RULES = (*Bd81a.RULES, _pre_boost_rule(0.57, "Attention at the OVP Voltage Setting"))

    def pinout(self) -> Pinout:
        return pins.bd81a44(self.package)

    @derived()
    def theta_ja(self) -> float:
        return 25.1 if self.package == "EFV" else 31.5
