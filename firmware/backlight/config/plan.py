"""Everything that follows from one configuration on one MCU. Making a plan touches no pin."""

from .. import chips
from ..brightness.curves import Curve
from ..chips.base import ms
from ..errors import Refused

if False:
    from collections.abc import Callable
    from typing import Any

    from ..chips.base import Chip
    from ..ports.timebase import Ledc, Slice, Timebase

TICK_BITS = 6  # light is counted in 64ths of a PWM tick at full current


def _within(make: "Callable[[int], Timebase]", hz: int, window: "tuple[int, int]") -> "Timebase":
    """A frequency at the edge of a chip's range can round to outside it; move it back in."""
    timebase = make(hz)
    side = timebase.side(*window)
    while side and timebase.side(*window) == side:
        hz -= side * (hz // 2000 + 1)
        timebase = make(hz)
    return timebase


class Pulses:
    """A grid from `shortest` to `longest`, less one forbidden band, plus steady high."""

    def __init__(self, chip: "Chip", timebase: "Timebase") -> None:
        self.period = timebase.period
        self.shortest = timebase.at_least(chip.MIN_ON_NS)
        self.step = timebase.at_least(chip.MIN_STEP_NS) or 1
        self.longest = self._on_grid(self.period - timebase.at_least(chip.MIN_OFF_NS))
        self.band_start = self.band_end = 0  # widths strictly between these are forbidden
        if chip.unstable_duty:
            centre = int(self.period * chip.unstable_duty)
            margin = timebase.at_least(chip.UNSTABLE_NS) + 1
            self.band_start = self._on_grid(centre - margin)
            self.band_end = centre + margin + 1

    def _on_grid(self, ticks: int) -> int:
        return ticks - (ticks - self.shortest) % self.step

    def legal(self, ticks: int) -> int:
        """The widest allowed pulse that is no wider than `ticks`, or else the shortest."""
        if ticks >= self.period:
            return self.period
        if ticks <= self.shortest:
            return self.shortest
        ticks = min(self._on_grid(ticks), self.longest)
        return self.band_start if self.band_start < ticks < self.band_end else ticks


class Plan:
    """Raises `Refused` for a configuration that the chip, its wiring or the MCU does not allow."""

    def __init__(self, config: "dict[str, Any]", counter: "Slice | Ledc") -> None:
        self.config = config
        self.chip = chip = chips.find(config.get("chip", ""))(config)
        self.timebase = _within(
            lambda hz: counter.dimming(hz, chip.MIN_ON_NS), config["frequency"], chip.pwm_window
        )
        self.sync_hz = self.real_sync_hz = 0  # what to ask the MCU for, and what it makes of that
        if chip.sync_hz:
            clock = self._clock(counter)
            self.sync_hz, self.real_sync_hz = clock.hz, (clock.millihertz() + 500) // 1000
        self.pulses = pulses = Pulses(chip, self.timebase)
        if pulses.shortest >= pulses.longest:
            message = "frequency leaves no room for the %s's shortest pulse: lower it" % chip.NAME
            raise Refused("range", message, "frequency")
        self.start_pulses = [
            pulses.legal(int(duty * pulses.period) + 1) for duty in chip.start_duties
        ]
        self.full = pulses.period << TICK_BITS
        self._shortest = pulses.shortest << TICK_BITS
        self.floor = int(self._shortest * chip.analog_floor) if chip.analog_pin else self._shortest
        self.curve = Curve(config, self.floor, self.full)
        self.backoff_ms = ms(config["backoff"])
        self.retry_interval_ms = int(config["retry_interval"]) * 1000
        # None of this may change while the chip is enabled.
        self.fixed = (chip.straps, self.sync_hz, self.timebase.hz)

    def _clock(self, counter: "Slice | Ledc") -> "Timebase":
        clock = _within(counter.clock, self.chip.sync_hz, self.chip.sync_window)
        if clock.side(*self.chip.sync_window):
            raise Refused(
                "range", "this MCU makes no clock in the SYNC window: use internal", "sync"
            )
        return clock

    def pulse(self, light: int) -> int:
        """Ticks of the PWM pulse for an amount of light."""
        return self.pulses.legal(light >> TICK_BITS)

    def analog_mv(self, light: int) -> int:
        """The analog input holds full current until the pulse can get no shorter."""
        dim_mv, full_mv = self.chip.ANALOG_MV
        if light >= self._shortest:
            return full_mv
        part = (light - self.floor) * 256 // (self._shortest - self.floor)
        return dim_mv + (full_mv - dim_mv) * part // 256
