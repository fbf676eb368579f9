"""BD82A26MUF-M (datasheet Rev.003). Numbers are those of its Functional Descriptions."""

from ..errors import Refused
from ..tables import look_up
from . import base
from .base import Chip, Meaning, ms

if False:
    from .seen import Seen


class BD82A26(Chip):
    NAME = "BD82A26"
    PINS = ("en", "pwm", "sync", "fail1", "fail2", "pd")
    SETTINGS = ("sync", "phase_delay")
    MIN_ON_NS = 500  # 1.2.1
    MIN_OFF_NS = 500
    MIN_STEP_NS = 250
    UNSTABLE_NS = 500  # 1.2.2
    SPREAD_BY_SYNC = True  # 2.10
    NO_START_CAUSES = ("an open or shorted OVP divider",)  # Description of Blocks 18.12
    TESTS_SUPPLY = True  # by that same test of its OVP pin
    HICCUPS = base.FAIL2  # Description of Blocks 18.10
    LOW_AFTER_STOP = base.FAIL2  # 3.5
    OSCILLATOR_HZ = (200_000, 2_420_000)  # Recommended Operating Conditions
    SYNC_RATIO = (0.8, 1.0)
    OVP_PIN_V = (0.95, 1.0, 1.05)
    TIMER_S = (0.0105, 0.0131, 0.0157)  # self-diagnosis and every latch delay
    CORRECTION = ((4e3, 0.888), (10e3, 0.958), (20e3, 0.985), (33.3e3, 1.0), (45e3, 1.004))
    DIMSEL = {"pwm": 0.0, "12.5%": 0.125, "25%": 0.25, "50%": 0.5}
    DELAYED_HZ = 10_000  # 1.3
    MOST_REPEATS = 3  # of a latch that comes back with the start, before the supply is ruled out

    pwm_window = (100, 25_000)
    soft_start_ms = 100
    latch_ms = ms(TIMER_S[2])

    @classmethod
    def oscillator_hz(cls, r_rt: float) -> float:
        """2.5."""
        return 1e10 / r_rt * look_up(cls.CORRECTION, r_rt, False)

    @staticmethod
    def discharge_s(vout: float, c_out: float) -> float:
        """2.12."""
        return 3 * c_out * vout

    def hint(self, seen: "Seen") -> int:
        """Description of Blocks 18. By its table, FAIL2 alone can be SCP or a single string."""
        if seen.fail1_with and seen.fail1_ms < 0:
            return base.LIT
        if seen.repeats >= self.MOST_REPEATS:
            return base.UNKNOWN
        if seen.fail1_ms >= self.meanings[0].confirm_ms:  # longer than OVP: the self-diagnosis
            return base.DARK
        # OCPL has no flag (18.5), and UVLO is under 3 V.
        starved = seen.fail1_ms < 0 and seen.duty >= base.HEAVY_DUTY and not seen.remembered
        return base.STARVED if starved else base.UNKNOWN

    def derive(self) -> None:
        config = self.config
        # The timers run on the chip's own 20 MHz, so only a SYNC clock depends on RT.
        fosc = 0.0
        if "r_rt" in config or not isinstance(config["sync"], str):
            fosc = self.oscillator_hz(self.need("r_rt"))
        self.derive_sync(fosc)
        delayed = config["phase_delay"]
        if delayed and config.get("bundled"):  # 1.6
            raise Refused(
                "conflict", "phase_delay is not allowed with bundled LED pins", "phase_delay"
            )
        self.strap("pd", delayed, "phase_delay", True)  # 1.3 asks for REG50, and names no threshold
        if delayed:
            self.pwm_window = (self.pwm_window[0], self.DELAYED_HZ)
        config.setdefault("dimsel", "pwm")
        self.unstable_duty = self.DIMSEL[self.choice("dimsel", tuple(sorted(self.DIMSEL)))]
        self.on_time_gain = int(1 / (self.unstable_duty or 1))

        c_out = self.need("c_out") * base.CAPACITOR_TOLERANCE
        self.derive_discharge(self.discharge_s(self.highest_vout(self.OVP_PIN_V[2], 49), c_out))
        # 2.10 and 3: SYNC, then EN. PWM is ignored until the diagnosis ends, and the start
        # then takes up to four more pulses and a pre-boost.
        self.start = (base.STRAPS, base.SYNC, 1, base.ENABLE, self.latch_ms, base.DIAGNOSE)
        self.start += (base.PWM,)

        # The pre-boost trips OVP at every start, and at a low duty only the divider pulls VOUT
        # back through the 7 % hysteresis. FAIL1 means heat only once it has outlasted that.
        divider = config.get("r_ovp_top", 800e3) + config.get("r_ovp_bottom", 20e3)
        self.meanings = (  # Description of Blocks 18
            Meaning(
                "hot_or_over_voltage",
                base.DERATE,
                ms(0.077 * divider * c_out),
                ("the chip is above 140 C", "output over-voltage"),
            ),
            Meaning(
                "led_fault",
                base.RESTART,
                60,
                (base.OPEN, base.SHORT, base.BYPASS),
                (base.GROUND, "thermal shutdown", "input over-current", "ISET shorted to ground"),
            ),
        )
