"""Everything that follows from one configuration on one MCU. Making a plan touches no pin."""

from .. import chips
from ..brightness.curves import Curve
from ..chips.base import ms
from ..errors import Refused
from .pulses import Pulses

if False:
    from collections.abc import Callable
    from typing import Any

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


class Plan:
    """Raises `Refused` for a configuration that the chip, its wiring or the MCU does not allow."""

    def __init__(self, config: "dict[str, Any]", counter: "Slice | Ledc") -> None:
        self.config = config
        self.chip = chip = chips.find(config.get("chip", ""))(config)
        self.timebase = _within(
            lambda hz: counter.dimming(hz, chip.MIN_ON_NS), config["frequency"], chip.pwm_window
        )
        self.sync_hz = chip.sync_hz and self._clock(counter)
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
        # None of this may change while the chip is enabled.
        self.fixed = (chip.straps, self.sync_hz, self.timebase.hz)

    def _clock(self, counter: "Slice | Ledc") -> int:
        clock = _within(counter.clock, self.chip.sync_hz, self.chip.sync_window)
        if clock.side(*self.chip.sync_window):
            raise Refused(
                "range", "this MCU makes no clock in the SYNC window: use internal", "sync"
            )
        return clock.hz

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
