"""What each MCU's PWM counter really makes of a frequency. Arithmetic only."""

_NS_PER_S = 1_000_000_000


class Timebase:
    """A counter that runs `period` ticks per cycle, each `divider / clock_hz` seconds long."""

    def __init__(
        self, hz: int, clock_hz: int, divider: int, period: int, jitter_ns: int = 0
    ) -> None:
        self.hz = hz  # as asked of the driver
        self.divider = divider
        self.period = period
        self._clock_hz = clock_hz
        self._jitter_ns = jitter_ns
        # 14 bits of fraction keep ns() within a small integer for any 16-bit count.
        tick = (divider * _NS_PER_S * 16384 + clock_hz // 2) // clock_hz
        self._tick_ns = tick >> 14
        self._tick_fraction = tick & 16383

    def ns(self, ticks: int) -> int:
        return ticks * self._tick_ns + ((ticks * self._tick_fraction + 8192) >> 14)

    def at_least(self, ns: int) -> int:
        """The fewest ticks that never last less than `ns`."""
        if not ns:
            return 0
        return -(-(ns + self._jitter_ns) * self._clock_hz // (self.divider * _NS_PER_S))

    def millihertz(self) -> int:
        return self._clock_hz * 1000 // (self.divider * self.period)

    def side(self, lowest_hz: int, highest_hz: int) -> int:
        """-1, 0 or 1 as the real frequency is below, within or above a range."""
        cycle = self.divider * self.period
        if self._clock_hz < lowest_hz * cycle:
            return -1
        return 1 if self._clock_hz > highest_hz * cycle else 0


class Slice:
    """A PWM slice of the RP2040 or RP2350."""

    def __init__(self, clock_hz: int) -> None:
        self._clock_hz = clock_hz

    @staticmethod
    def of(gpio: int) -> int:
        """The number of the slice that drives a GPIO."""
        return gpio >> 1 & 7 if gpio < 32 else 8 + (gpio >> 1 & 3)

    def dimming(self, hz: int, shortest_ns: int) -> Timebase:
        """The finest whole divider whose ticks come within 1 % of the shortest pulse.

        A fractional divider would make pulses of one count differ in length.
        """
        clock_hz = self._clock_hz
        finest = clock_hz // (hz * 65535) + 1
        best, best_ns = finest, _NS_PER_S
        for divider in range(finest, min(3 * finest, 255) + 1):
            ticks = -(-shortest_ns * clock_hz // (divider * _NS_PER_S))
            pulse_ns = ticks * divider * _NS_PER_S // clock_hz
            if pulse_ns < best_ns:
                best, best_ns = divider, pulse_ns
            if pulse_ns * 100 <= shortest_ns * 101:
                break
        return Timebase(hz, clock_hz, best, clock_hz // (hz * best))

    def clock(self, hz: int) -> Timebase:
        """What `machine.PWM` makes of a frequency above 2 kHz."""
        return Timebase(hz, self._clock_hz, 1, (self._clock_hz + hz // 2) // hz)


class Ledc:
    """The ESP32's LEDC, as MicroPython's driver sets it up: 80 MHz over a divider in 256ths."""

    def __init__(self, most_bits: int) -> None:
        self._most_bits = most_bits

    def dimming(self, hz: int, shortest_ns: int) -> Timebase:
        """The driver picks the resolution, so the shortest pulse has no say."""
        return self.clock(hz)

    def clock(self, hz: int) -> Timebase:
        period = 1 << self._most_bits
        while period * hz > 80_000_000:
            period >>= 1
        clock_hz = 80_000_000 * 256
        divider = (clock_hz + hz * period // 2) // (hz * period)
        # A fractional divider moves each edge by up to one source clock.
        return Timebase(hz, clock_hz, divider, period, 13 if divider % 256 else 0)
