"""What a self-test can learn at the MCU's own pins. No wait here outlasts a few PWM cycles."""

import sys
import time

import machine
from machine import Pin

if False:
    from .base import Output

# Erratum E9 of the RP2350: an input that is let go while high can stay near 2.2 V, even on 10k.
FALLS_FREELY = "RP2350" not in sys.implementation._machine
_DRIVEN_US = 60  # no shorter than any chip's shortest pulse, should a bridge have enabled it
_PULLED_US = 200  # for the internal pull, of 80k at the most, to charge a FET's gate
_FALL_US = 20  # for 10k to empty a long wire
_PULSES = 5
_SAMPLES = 400


class Stopwatch:
    def __init__(self) -> None:
        self._began = time.ticks_us()

    def us(self) -> int:
        return time.ticks_diff(time.ticks_us(), self._began)


class Tap:
    """Reads a GPIO, and leaves it to whatever has it. `off` is its level when the chip sees low."""

    def __init__(self, gpio: int, invert: bool) -> None:
        self._gpio = gpio
        self._pin = Pin(gpio)
        self.off = int(invert)

    def level(self) -> int:
        return self._pin.value()

    def high(self) -> bool:
        """As the chip is to see it."""
        return self._pin.value() != self.off

    def frequency_hz(self, expected_hz: int) -> "int | None":
        """Of a fast clock, where the MCU can count edges on a pin that it also drives."""
        try:
            from .pio_counter import frequency_hz
        except ImportError:
            return None
        return frequency_hz(self._gpio, expected_hz)

    def pulses_us(self, period_us: int) -> "tuple[int, int] | None":
        """The width and the period, or None where no pulses come.

        Each is a median, as an interrupt can spoil a reading.
        """
        pin, level = self._pin, 1 - self.off
        widths, ends = [0] * (_PULSES + 1), [0] * (_PULSES + 1)
        for index in range(_PULSES + 1):  # the first may have begun already
            widths[index] = machine.time_pulse_us(pin, level, 2 * period_us + 100)
            ends[index] = time.ticks_us()
            if widths[index] < 0:
                return None
        periods = [time.ticks_diff(ends[index + 1], ends[index]) for index in range(_PULSES)]
        return sorted(widths[1:])[_PULSES // 2], sorted(periods)[_PULSES // 2]

    def share(self) -> int:
        """The percentage of samples that are high, for a clock that is too fast to time."""
        count = 0
        for index in range(_SAMPLES):
            time.sleep_us(index * index % 11)  # even gaps could keep step with the clock
            count += self.high()
        return count * 100 // _SAMPLES


class Pad(Tap):
    """An output that the supervisor has lent."""

    def __init__(self, output: "Output") -> None:
        super().__init__(output._gpio, output._invert)

    def drive(self, level: int) -> None:
        self._pin.init(Pin.OUT, None, value=level)  # type: ignore[arg-type]
        time.sleep_us(_DRIVEN_US)

    def release(self) -> None:
        """Leave it off, but so weakly that a bridge to another pin shorts neither."""
        self._pin.init(Pin.IN, Pin.PULL_UP if self.off else Pin.PULL_DOWN)

    def resistor(self) -> "str | None":
        """ "up" or "down", where one outside beats the internal pull. The pin may go high."""
        pin = self._pin
        for pull, level, name in ((Pin.PULL_UP, 0, "down"), (Pin.PULL_DOWN, 1, "up")):
            pin.init(Pin.OUT, value=0)  # from high, E9 would pass for a pull-up
            pin.init(Pin.IN, pull)
            time.sleep_us(_PULLED_US)
            if pin.value() == level:
                return name
        return None

    def falls(self) -> bool:
        """End a high level by letting go, and say whether a resistor outside took the pin low.

        The internal pull works against that. If it wins, the fall is only `_FALL_US` late.
        """
        pin, off = self._pin, self.off
        try:
            pin.init(Pin.IN, Pin.PULL_DOWN if off else Pin.PULL_UP)
            time.sleep_us(_FALL_US)
            return pin.value() == off
        finally:
            pin.init(Pin.OUT, None, value=off)  # type: ignore[arg-type]
