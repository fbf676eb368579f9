"""I2C light sensors, byte by byte, from their makers' documents and Linux's drivers.

Each takes as long to measure as its documents allow, and until then gives its previous result.
"""

import functools
from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import ClassVar

from .clock import MS, Alarm, Clock

FULL_SCALE = 0xFFFF


class LightSensor(ABC):
    def __init__(self, clock: Clock, lux: Callable[[], float]) -> None:
        self._clock = clock
        self._lux = lux
        self._measuring: Alarm | None = None
        self.power_on()

    def power_on(self) -> None:
        self._halt()
        self._result = 0

    @abstractmethod
    def write(self, index: int, byte: int) -> bool:
        """Take a byte, of which `index` have come since the address. Return the acknowledge."""

    @abstractmethod
    def read(self, index: int) -> int:
        """Give a byte, of which `index` have gone since the address."""

    def _measure(self, ms: float, count: Callable[[float], float], repeat_ms: float = 0) -> None:
        """The light is taken half-way, so a result is as old as an integration makes it."""

        def sample() -> None:
            result = int(min(count(self._lux()), FULL_SCALE))
            self._measuring = self._clock.after(ms * MS / 2, lambda: finish(result))

        def finish(result: int) -> None:
            self._result = result
            if repeat_ms:
                self._measure(repeat_ms, count, repeat_ms)

        self._halt()
        self._measuring = self._clock.after(ms * MS / 2, sample)

    def _halt(self) -> None:
        if self._measuring:
            self._measuring.cancel()


class Bh1750(LightSensor):
    """ROHM BH1750FVI. It takes one opcode in a transfer, and sends its result high byte first."""

    # By an opcode's low bits: the longest time in ms, the counts for 1 lx, and their step.
    MODES: ClassVar = {0b00: (180, 1.2, 1), 0b01: (180, 2.4, 1), 0b11: (24, 1.2, 4)}
    CONTINUOUS, ONE_TIME = 0x10, 0x20
    USUAL_MTREG = 69

    def power_on(self) -> None:
        super().power_on()
        self._mtreg = self.USUAL_MTREG

    def write(self, index: int, byte: int) -> bool:
        if index:
            return False
        if byte == 0x00:
            self._halt()
        elif byte >> 3 == 0b01000:
            self._mtreg = (byte & 0x07) << 5 | self._mtreg & 0x1F
        elif byte >> 5 == 0b011:
            self._mtreg = self._mtreg & 0xE0 | byte & 0x1F
        elif byte & 0xFC in (self.CONTINUOUS, self.ONE_TIME) and 31 <= self._mtreg <= 254:
            ms, counts, step = self.MODES[byte & 0x03]
            scale = self._mtreg / self.USUAL_MTREG
            self._measure(
                ms * scale,
                lambda lux: min(lux * counts * scale, 2 * FULL_SCALE) // step * step,
                ms * scale if byte & self.CONTINUOUS else 0,
            )
        return True

    def read(self, index: int) -> int:
        return (*self._result.to_bytes(2, "big"), 0xFF)[min(index, 2)]


class Veml7700(LightSensor):
    """Vishay VEML7700. Its registers are words, low byte first, and it starts shut down."""

    ALS_CONF, ALS, SHUT_DOWN = 0, 4, 1
    GAINS = (1, 2, 1 / 8, 1 / 4)
    TIMES_MS: ClassVar = {
        0b1100: 25,
        0b1000: 50,
        0b0000: 100,
        0b0001: 200,
        0b0010: 400,
        0b0011: 800,
    }
    FINEST_LUX = 0.0042  # of a count, at gain 2 and 800 ms
    WAKE_MS, SLOWEST = 4, 1.3

    def power_on(self) -> None:
        super().power_on()
        self._config = self.SHUT_DOWN
        self._register = self._low = 0

    def write(self, index: int, byte: int) -> bool:
        if index == 0:
            self._register = byte
        elif index == 1:
            self._low = byte
        elif index == 2 and self._register == self.ALS_CONF:
            self._configure(byte << 8 | self._low)
        return index <= 2

    def read(self, index: int) -> int:
        word = {self.ALS_CONF: self._config, self.ALS: self._result}.get(self._register, 0)
        return (*word.to_bytes(2, "little"), 0xFF)[min(index, 2)]

    def _configure(self, config: int) -> None:
        """The application note changes the range only in shutdown, so nothing else counts."""
        was_down, self._config = self._config & self.SHUT_DOWN, config
        if config & self.SHUT_DOWN:
            self._halt()
        elif was_down:
            gain, ms = self.GAINS[config >> 11 & 0x03], self.TIMES_MS[config >> 6 & 0x0F]
            lux_a_count = self.FINEST_LUX * (2 / gain) * (800 / ms)
            longest_ms = ms * self.SLOWEST
            self._measure(
                self.WAKE_MS + longest_ms, lambda lux: _uncorrected(lux) / lux_a_count, longest_ms
            )


@functools.lru_cache(maxsize=16)
def _uncorrected(lux: float) -> float:
    """What a VEML7700 reads: the inverse of the correction in its application note."""
    if lux > 1e7:
        return lux
    low, high = 0.0, lux
    for _ in range(30):
        x = (low + high) / 2
        true = 6.0135e-13 * x**4 - 9.3924e-9 * x**3 + 8.1488e-5 * x**2 + 1.0023 * x
        low, high = (x, high) if true < lux else (low, x)
    return high


SENSORS: dict[str, type[LightSensor]] = {"BH1750": Bh1750, "VEML7700": Veml7700}
