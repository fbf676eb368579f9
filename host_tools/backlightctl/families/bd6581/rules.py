"""BD6581."""

import math
from typing import Any, ClassVar

from backlight.chips.bd6581 import BD6581 as Chip  # noqa: N811

from ...datasheet import converter, keys
from ...datasheet.converter import LED_CURRENT, OSCILLATOR, Converter
from ...datasheet.design import Design, Rule, derived
from ...datasheet.keys import Key
from ...datasheet.report import WARNING
from ...datasheet.shared_rules import (
    RATED_CURRENT,
    RIPPLE,
    boost_rule,
    current_limit_rules,
    heat_rules,
    setting,
    spread_rules,
    surge_rules,
    surge_short_rule,
)
from ...units import AMP, CELSIUS, FARAD, HERTZ, OHM, SECOND, VOLT, WATT
from . import parts_list, pins

OPERATING = "Recommended Operating Range"
ELECTRICAL = "Electrical Characteristic"
CURRENT = "LED Current Setting Range"
LIMIT = "Description of Functions 6"
COIL = "The Coil Selection"
PARTS = "Selection of External Parts"
SIGNALS = "Control Signal input Timing"
RSTB = "Restriction Resistance Input to RSTB"
OPEN = "Operating of the Application Deficiency 1"
OVP_V = (43.0, 44.7, 46.4)
LED_PIN_OVP_V = (10.0, 11.5, 13.0)
RSTB_HIGH_V = 2.25
PULL_DOWN_OHMS = 10e3  # the one that `wiring` puts on each input
_RSTB_A = (0.74e-3, 0.63e-3, 0.53e-3, 0.43e-3, 0.33e-3, 0.23e-3, 0.124e-3)  # by strings in use


def _separate(design: Design) -> bool:
    return "vbat" in design.values


def _shared(design: Design) -> bool:
    return not _separate(design)


class Bd6581(Converter):
    CHIP = "BD6581"
    KEYS: ClassVar[dict[str, Key]] = {
        **keys.ANALOG,
        **keys.BUNDLES,
        "power.latch_faults": Key(keys.SWITCH, device=True),
        "power.r_iset_low": Key(OHM),
        "power.r_iset_ground": Key(OHM, device=True),
        "power.r_signal": Key(OHM, zero=True),
        "power.vbat": Key(VOLT),
        "dimming.input": Key(keys.WORD, device=True),
    }
    PINOUT = pins.PINOUT
    CHOICES: ClassVar[dict[str, tuple[Any, ...]]] = {"input": ("pwmdrv",)}
    PARTS_LIST = parts_list.PARTS
    VARIANTS = parts_list.VARIANTS
    RATING_V = OVP_V[2]  # its OVP is fixed
    SUPPLY_RATING_V = 25  # of VBAT and the LED pins
    LED_A = (0.01, 0.025)
    LED_PIN_V = (0.4, 0.6)
    BOOST_PAIR = ("M1", "D1")
    DEFAULTS: ClassVar[dict[str, Any]] = Converter.DEFAULTS | {
        "efficiency": 85,
        "led_tolerance": 0.03,
        "fosc_tolerance": 0.2,
        "theta_ja": 1 / 8.8e-3,
        "v_signal": 3.3,
    }
    SECTIONS: ClassVar[dict[str, str]] = {
        "latch_faults": "Description of Functions 3",
        "input": "Brightness Control",
        "analog_scale": "Fig.61",
        "pulse": "Brightness Control",
        "pins": "Pin Assignment Table",
        "oscillator": ELECTRICAL,
        "output": LIMIT,
        "coil": LIMIT,
        "ripple": PARTS,
        "current": CURRENT,
        "ratings": PARTS,
        "heat": "About heat loss",
    }
    RULES = (
        Rule("lowest supply", "vin_min", 2.7, None, OPERATING, when=_shared),
        Rule("highest supply", "vin_max", None, 22, OPERATING, when=_shared),
        Rule("separate IC supply, with 3.3 V inputs", "vbat", 3.3, 22, OPERATING, when=_separate),
        Rule("supply with 3.3 V inputs", "vin_min", 3.3, None, SIGNALS, when=_shared),
        *surge_rules("Absolute Maximum Ratings"),
        Rule(
            "supply in a jump start",
            "vin_jump",
            None,
            22,
            OPERATING,
            "vin_peak",
            WARNING,
            when=lambda design: _shared(design) and design.vin_peak <= design.vin_rating,
        ),
        surge_short_rule(LED_PIN_OVP_V[0], ELECTRICAL, lambda design: design.given("latch_faults")),
        *heat_rules(-30, 85, OPERATING),
        Rule("dissipation", "power", None, 1.1, "Absolute Maximum Ratings", "vf_tolerance"),
        Rule(
            "junction temperature with a string open",
            "junction_open",
            None,
            150,
            OPEN,
            "r_iset",
            WARNING,
            when=lambda design: design.other_pins and not design.given("latch_faults"),
            why="as the output then rises until the other strings' pins reach their limit",
            remedies=parts_list.VARIANTS,
        ),
        Rule("PWM frequency", "frequency", "frequency_min", "frequency_max", "Brightness Control"),
        setting("LED current", "i_led", *LED_A, CURRENT, "r_iset"),
        RATED_CURRENT,
        setting("starting current", "i_start", 1e-6, 100e-6, CURRENT, "r_iset_low"),
        Rule("LEDs in series", "series", None, 12, "Features", severity=WARNING),
        Rule("output voltage", "vout_max", None, OVP_V[0], ELECTRICAL, "series", strict=True),
        boost_rule(LIMIT),
        *spread_rules(LED_PIN_OVP_V[0] - LED_PIN_V[1], ELECTRICAL),
        Rule("switching duty", "switch_duty_needed", None, 92.5, ELECTRICAL, "vin_min"),
        *current_limit_rules(LIMIT),
        Rule("input capacitor", "c_in", 10e-6, None, "Layout", severity=WARNING),
        Rule("VREG capacitor", "c_vreg", 1e-6, None, PARTS, severity=WARNING),
        Rule("least coil", "inductor", 3.3e-6, None, COIL, strict=True),
        Rule("coil as designed for", "inductor", 4.7e-6, 10e-6, COIL, severity=WARNING),
        Rule(
            "output capacitor for this coil",
            "c_out",
            "c_out_least",
            None,
            COIL,
            severity=WARNING,
            toleranced=False,
        ),
        Rule("series resistor on RSTB", "r_signal", None, "r_signal_max", RSTB, strict=True),
        Rule(
            "series resistor on RSTB with a pull-down",
            "r_signal",
            None,
            "r_signal_sure",
            RSTB,
            severity=WARNING,
            why="or a 10k pull-down on the chip's side of it keeps RSTB under 2.25 V",
        ),
        Rule("series resistor on inputs", "r_signal", 3.3 / 0.05, None, SIGNALS),
        Rule("series resistor as advised", "r_signal", 200, None, SIGNALS, severity=WARNING),
        RIPPLE,
    )

    def pulsed_pin(self) -> str:
        return str(self.values.get("input", "pwmdrv"))

    @derived("LED current per string", AMP, CURRENT)
    def i_led(self) -> Any:
        by_dac = "iseth" in self.values.get("gpios", ())
        to_ground = self.given("r_iset_ground", Chip.R_ISET_GROUND if by_dac else math.inf)
        return Chip.led_current_a(self.r_iset, to_ground, 0)

    @derived("starting current", AMP, CURRENT)
    def i_start(self) -> Any:
        return 0.6 / self.r_iset_low

    @derived("oscillator", HERTZ, ELECTRICAL)
    def fosc(self) -> float:
        return 1e6 * self.stray(OSCILLATOR)

    @derived()
    def frequency_min(self) -> float:
        return Chip.PWM_HZ["pwmdrv"][0]

    @derived()
    def frequency_max(self) -> float:
        return Chip.PWM_HZ["pwmpow" if self.given("input") == "pwmpow" else "pwmdrv"][1]

    @derived()
    def coil_peak_at_vin(self) -> Any:
        if self.coil_mean > self.coil_swing / 2:
            return self.coil_mean + self.coil_swing / 2
        return math.sqrt(2 * self.coil_mean * self.coil_swing)  # the coil empties in each cycle

    @derived("OVP trip point", VOLT, ELECTRICAL)
    def ovp_trip(self) -> float:
        return OVP_V[1]

    @derived("highest OVP trip point", VOLT, ELECTRICAL)
    def ovp_trip_max(self) -> float:
        return self.RATING_V

    @derived()
    def vin_rating(self) -> Any:
        """With its own supply, the chip meets the coil's only on its LED pins and on VDET."""
        if _shared(self):
            return self.SUPPLY_RATING_V
        return min(50.5, self.SUPPLY_RATING_V + self.vout_min - self.led_pin_v[0])

    @derived("lowest over-current limit", AMP, LIMIT)
    def ocp_min(self) -> Any:
        return 0.07 / self.r_cs

    @derived("highest over-current limit, the diode's and FET's least rating", AMP, LIMIT)
    def ocp_max(self) -> Any:
        return 0.13 / self.r_cs

    r_cs_power = derived("least power rating of RSENSE", WATT, LIMIT)(converter.r_cs_power)

    @derived(unit=FARAD)
    def c_out_least(self) -> Any:
        return 2.2e-6 * (1 + (self.inductor > 5.6e-6) + (self.inductor > 8.2e-6))

    @derived("greatest series resistor on RSTB", OHM, RSTB)
    def r_signal_max(self) -> Any:
        return (self.v_signal - 2.1) / _RSTB_A[min(self.strings, 6)]

    @derived()
    def r_signal_sure(self) -> Any:
        load_a = _RSTB_A[min(self.strings, 6)] + RSTB_HIGH_V / PULL_DOWN_OHMS
        return (self.v_signal - RSTB_HIGH_V) / load_a

    @derived("dissipation with a string open", WATT, OPEN)
    def power_open(self) -> Any:
        """The boost chases the dead pin until one of its two over-voltage limits stops it."""
        pin_v = min(LED_PIN_OVP_V[2], max(0, OVP_V[2] - self.vout_min + self.led_pin_v[0]))
        return self.power_quiescent + pin_v * self.other_pins * self.i_led * self.stray(LED_CURRENT)

    @derived(unit=CELSIUS)
    def junction_open(self) -> Any:
        return self.given("ambient_max", 25) + self.power_open * self.theta_ja

    @derived("soft start", SECOND, "Description of Functions 2")
    def soft_start(self) -> float:
        return 1e-3

    @derived("latch delay", SECOND, "Description of Functions 3")
    def latch_delay(self) -> Any:
        return 1e-3 if self.values.get("latch_faults") else None

    @derived()
    def power_quiescent(self) -> Any:
        return 5.1e-3 * (self.given("vbat") or self.vin_max)

    @derived()
    def power_gates(self) -> float:
        return 0  # the note gives no term for it
