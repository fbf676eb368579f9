"""BD8113EFV (technical note No.11040EAT04)."""

from ..errors import Refused
from ..tables import look_up
from . import base
from .base import Chip, Meaning, ms

if False:
    from .seen import Seen


class BD8113(Chip):
    NAME = "BD8113"
    PINS = ("en", "pwm", "sync", "fail1", "fail2", "leden", "vdac", "discharge")
    SETTINGS = ("strings", "sync")
    TOPOLOGIES = ("buck-boost",)
    STRINGS = (2, 1)
    MIN_ON_NS = 25_000  # Electrical characteristics
    ANALOG_MV = (200, 2000)  # Output current setting; its gain is graphed only down to a tenth
    OSCILLATOR_HZ = (250_000, 600_000)  # Operating conditions
    SYNC_RATIO = (1.0, float("inf"))
    OVP_PIN_V = (1.9, 2.0, 2.1)
    SOFT_START_F = (1e-9, 100e-9)
    LATCH_COUNT = 32770  # LED Short Detection
    NO_START = base.FAIL1
    NO_START_CAUSES = ("thermal shutdown",)
    RUNS_UNWOKEN = False  # Protection Sequence *1: SYNC and PWM only once VREG is up
    MOST_WAKE_MS = 33  # PWM low stops it after 35 ms at the least
    COMP_SOURCE_A = 15e-6  # at the least
    COMP_V = 2.1  # the note gives none: this is what the BD81A44's restart check comes to
    CORRECTION = (
        (50e3, 0.94),
        (60e3, 0.985),
        (70e3, 0.99),
        (80e3, 0.994),
        (90e3, 0.996),
        (100e3, 1.0),
        (150e3, 1.01),
        (200e3, 1.02),
        (300e3, 1.03),
        (400e3, 1.04),
        (500e3, 1.045),
    )

    low_while_off = ("pwm", "sync")  # Protection Sequence *1
    # The note gives no lowest frequency. 50 Hz keeps every gap under the PWM latch-off, which
    # is 35 ms at the least with the fastest oscillator.
    pwm_window = (50, 20_000)
    # Self-diagnostic functions. Three of FAIL1's four causes pass, so it is given time.
    meanings = (
        Meaning(
            "shutdown",
            base.RESTART,
            500,
            ("output over-voltage",),
            ("supply under-voltage", "thermal shutdown", base.GROUND),
        ),
        Meaning("led_fault", base.RESTART, 60, (base.OPEN, base.SHORT, base.BYPASS)),
    )

    @classmethod
    def oscillator_hz(cls, r_rt: float) -> float:
        """Buck-boost DC/DC converter oscillation frequency."""
        return 3e10 / r_rt * look_up(cls.CORRECTION, r_rt, False)

    @staticmethod
    def soft_start_s(c_ss: float) -> float:
        """Setting of the soft-start."""
        return c_ss * 0.7 / 5e-6

    def hint(self, seen: "Seen") -> int:
        """Self-diagnostic functions: FAIL1 tells of the converter, and FAIL2 of one string."""
        return base.DARK if seen.low & base.FAIL1 else base.LIT

    def derive(self) -> None:
        config = self.config
        fosc = self.oscillator_hz(self.need("r_rt"))
        self.derive_sync(fosc)
        self.strap("leden", config["strings"] == 1, "strings")
        if self.pins.get("vdac", "low") == "low":  # Output current setting
            raise Refused(
                "tied", 'vdac may not be open or low: tie it "high" or give a GPIO', "vdac"
            )
        self.latch_ms = ms(1.3 * self.LATCH_COUNT / fosc)
        self.derive_discharge()
        c_ss = config.get("c_ss", self.SOFT_START_F[1]) * base.CAPACITOR_TOLERANCE
        # Protection Sequence *1. The note gives no time for VREG to rise; 5 ms fills the usual
        # 2.2 uF at 2 mA, and FAIL1 is low until then.
        self.start = (base.STRAPS,) + self.derive_analog("vdac", 0.1)
        self.start += (1, base.ENABLE, 5, base.DIAGNOSE, base.SYNC, base.PWM)
        self.soft_start_ms = ms(self.soft_start_s(c_ss))
        # With no pre-boost, COMP must charge within the SCP delay, 70 ms in 109 at the least, and
        # only PWM high counts. The sure duty would be a flash, so it comes last.
        window_s = 0.64 * self.LATCH_COUNT / fosc
        charge = self.COMP_V * config.get("c_pc", 0.1e-6) * base.CAPACITOR_TOLERANCE
        duty = min(1.0, charge / self.COMP_SOURCE_A / (0.9 * window_s))
        self.start_duties = (0, duty / 2, duty)
        self.hold_ms = ms(window_s)
