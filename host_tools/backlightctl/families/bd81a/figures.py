"""The arithmetic of the BD81A76 and the BD81A44."""

from typing import Any

from backlight.chips.bd81a import Bd81a as Chip
from backlight.tables import look_up

from ...datasheet import converter
from ...datasheet.converter import Converter, boosting
from ...datasheet.design import derived
from ...units import AMP, HENRY, HERTZ, PERCENT, SECOND, VOLT, WATT

OPERATING = "Recommended Operating Conditions"
PROTECTION = "Protection Feature"
OFF_TIME_S = 130e-9  # these sheets name a maximum duty but give no figure, so this is the BD82A26's


class Figures(Converter):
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

    ovp_trip_max = derived("highest OVP trip point", VOLT, "Selection 4")(converter.ovp_trip_max)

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
