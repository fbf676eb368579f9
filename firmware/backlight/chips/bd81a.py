"""BD81A76EFV-M (datasheet Rev.004) and BD81A44MUV-M/EFV-M (Rev.007).

Section names are those of both sheets unless one is named.
"""

from ..tables import look_up
from . import base
from .base import Chip, Meaning, ms


class Bd81a(Chip):
    TOPOLOGIES = ("buck-boost", "boost", "buck")
    MIN_ON_NS = 1000  # Electrical Characteristics, PWM Minimum Pulse Width
    OSCILLATOR_HZ = (200_000, 2_200_000)  # Recommended Operating Conditions
    SYNC_RATIO = (0.8, 1.2)
    OVP_PIN_V = (1.9, 2.0, 2.1)
    SOFT_START_F = (47e-9, 470e-9)
    DISCHARGE_A = 0.076
    LATCH_COUNT = 32770  # Protection Feature (5) and (7)
    CORRECTION: "tuple[tuple[float, float], ...]" = ((0, 1.0),)

    pwm_window = (100, 20_000)
    # Protection Feature. FAIL1 may hold until EN cycles, so it never calls for a restart.
    meanings = (
        Meaning("overload", base.RIDE, 0, ("output over-voltage", "coil over-current")),
        Meaning(
            "led_fault",
            base.RESTART,
            60,
            ("an open LED string", "shorted LEDs", "an LED anode or cathode shorted to ground"),
        ),
    )

    @classmethod
    def oscillator_hz(cls, r_rt: float) -> float:
        """Buck-Boost DC/DC Converter (3)."""
        return 8.1e9 / r_rt * look_up(cls.CORRECTION, r_rt, False)

    @staticmethod
    def soft_start_s(c_ss: float) -> float:
        """Setting of Soft Start Time."""
        return c_ss * 3.3 / 5e-6

    @staticmethod
    def discharge_s(vout: float, c_out: float, i_discharge: float) -> float:
        """Output Voltage Discharge Circuit."""
        return 3 * vout * c_out / (4 * i_discharge)

    @staticmethod
    def restart_check_s(
        series: int, vin: float, fosc: float, r_rt: float, c_pc: float, c_ss: float
    ) -> "tuple[float, float]":
        """t1 at 1 % duty, and t2, of the BD81A44's EN Restart Check. Its C_PC is in uF."""
        vout = 0.4 + 2.7 * series
        t1 = (max(0, vout - vin) / vout / (fosc * r_rt * 1.38e-10) + 1.56) * c_pc * 1e6 / 0.46
        return t1, c_ss * 6.1e5 + 29791 / fosc

    def derive(self) -> None:
        config, need = self.config, self.need
        fosc = self.oscillator_hz(need("r_rt"))
        self.derive_sync(fosc)
        code = self.STRINGS.index(config["strings"])  # Table 1
        # Absolute Maximum Ratings: no strap may exceed VREG, which is 0 V while EN is low.
        self.strap("leden1", bool(code & 1), "strings", True)
        self.strap("leden2", bool(code & 2), "strings", True)
        self.latch_ms = ms(1.3 * self.LATCH_COUNT / fosc)
        self.start = (base.STRAPS, base.SYNC, 1, base.ENABLE, base.PWM)
        circuit_s = 0.0
        if self.topology == "boost":
            t1, t2 = self.restart_check_s(
                need("series"), need("vin_min"), fosc, config["r_rt"], need("c_pc"), need("c_ss")
            )
            # The first pulse can be one cycle late, and the oscillator 5 % off.
            self.start_duty = min(1.0, 1.05 * t1 / (t2 - 1 / self.pwm_window[0]) / 100)
            self.start += (ms(t2), base.RELEASE)
        else:
            # The text gives one point of the IDISC graph: 76 mA for 20 V. Less VOUT draws less
            # current, so a lower output is not counted as quicker.
            vout = max(20, self.highest_vout(self.OVP_PIN_V[2], 40))
            c_out = need("c_out") * base.CAPACITOR_TOLERANCE
            circuit_s = self.discharge_s(vout, c_out, config.get("i_discharge", self.DISCHARGE_A))
            c_ss = config.get("c_ss", self.SOFT_START_F[1]) * base.CAPACITOR_TOLERANCE
            self.start += (ms(self.soft_start_s(c_ss)),)
        self.derive_discharge(circuit_s, 0.002)  # Timing Chart (Start-up and EN Restart)


class BD81A76(Bd81a):
    NAME = "BD81A76"
    PINS = ("en", "pwm", "sync", "fail1", "fail2", "leden1", "leden2", "discharge")
    SETTINGS = ("strings", "sync")
    STRINGS = (6, 5, 4, 1)
    CORRECTION = ((3600, 0.9), (3900, 0.91), (10e3, 0.96), (18e3, 0.98), (27e3, 1.0), (41e3, 1.01))


class BD81A44(Bd81a):
    NAME = "BD81A44"
    PINS = BD81A76.PINS + ("shdeten",)
    SETTINGS = ("strings", "sync", "short_detection")
    STRINGS = (4, 3, 2, 1)

    def derive(self) -> None:
        super().derive()
        # Protection Feature (7): high turns the detection off.
        self.strap("shdeten", not self.config["short_detection"], "short_detection", True)
