"""The ESP32's LEDC under MicroPython's `machine.PWM`: machine_pwm.c, and ESP-IDF 5.5.2's ledc.c.

Each channel has a timer to itself here, as outputs of different frequencies do.
"""

from collections.abc import Callable
from types import SimpleNamespace
from typing import Any

from .clock import US, S
from .mcu import Mcu
from .waves import HIGH, LOW, Generator, Wave

_SOURCE_HZ = 80_000_000
_CALL_NS = 2 * US  # the least that passes between two calls into the driver


class _Channel:
    """It keeps its duty, as a count, through everything but a power cut."""

    def __init__(self, mcu: Mcu, emit: Callable[["_Channel"], None]) -> None:
        self.output = Generator(mcu.clock, lambda _wave: emit(self))
        self.owner: int | None = None  # the pin in the driver's table
        self.idle: Wave | None = LOW  # what it gives out while it is disabled
        self.bits, self.tick_ns = 0, 0.0
        self._old = self._new = 0
        self._paused_pending = False

    @property
    def pending(self) -> bool:
        return self._paused_pending or self.output.latches_at is not None

    @property
    def latched(self) -> int:
        return self._old if self.pending else self._new

    def restart(self, bits: int, tick_ns: float) -> None:
        """The first cycle has the count that was latched before, whatever it now stands for."""
        pending, latched = self.pending, self.latched
        self.bits, self.tick_ns, self._paused_pending = bits, tick_ns, False
        self.output.start(tick_ns * (1 << bits), latched * tick_ns)
        if pending:
            self.output.change(tick_ns * (1 << bits), self._new * tick_ns)

    def write(self, count: int) -> None:
        self._old, self._new = self.latched, count
        self.output.change(self.tick_ns * (1 << self.bits), count * self.tick_ns)

    def stop(self, idle: Wave) -> None:
        self.owner, self.idle, self._paused_pending = None, idle, self.pending
        self.output.freeze()


class Ledc:
    def __init__(self, mcu: Mcu) -> None:
        self._mcu = mcu
        self._classic = mcu.name == "esp32"
        self._channels = [_Channel(mcu, self._emit) for _ in range(6)]
        self.routes: dict[int, tuple[_Channel, bool]] = {}  # by pin, with its inversion
        self.waits_ns: list[float] = []  # of each duty write that had to wait for the last

    def stop_all(self) -> None:
        """A soft reset."""
        for channel in self._channels:
            if channel.owner is not None:
                channel.stop(LOW)

    def forget(self) -> None:
        """A reset of the CPU empties the driver's table, and leaves the hardware running."""
        for channel in self._channels:
            channel.owner = None

    def resolution(self, hz: int) -> int:
        width = 20 if self._classic else 14
        bits = min(((_SOURCE_HZ + hz // 2) // hz).bit_length() - 1, width)
        if _divider(hz, bits) < 256:
            bits = (_SOURCE_HZ // hz).bit_length() - 1
        bits = min(bits, width, 16)
        return bits - 1 if bits >= width else bits

    def pwm(
        self, pin: Any, *, freq: int = 5000, duty_u16: int = 32768, invert: bool = False
    ) -> SimpleNamespace:
        mcu = self._mcu
        channel = next(
            each for owner in (pin.gpio, None) for each in self._channels if each.owner == owner
        )

        def init(*, freq: int, duty_u16: int) -> None:
            mcu.touch()
            bits = self.resolution(freq)
            channel.restart(bits, _divider(freq, bits) * S / 256 / _SOURCE_HZ)
            if channel.pending:
                mcu.stall(_CALL_NS)
            self._write(channel, duty_u16)

        def duty(value: int | None = None) -> int | None:
            mcu.touch()
            if channel.owner != pin.gpio:
                raise RuntimeError("PWM is inactive")
            if value is not None:
                self._write(channel, value)
                return None
            latched = channel.latched
            mcu.stall(_CALL_NS)
            return min(latched << 16 - channel.bits, 65535)

        def deinit() -> None:
            if channel.owner == pin.gpio:
                channel.stop(HIGH if invert else LOW)

        init(freq=freq, duty_u16=duty_u16)
        channel.owner, channel.idle = pin.gpio, None
        self.routes[pin.gpio] = channel, bool(invert)
        self._emit(channel)
        return SimpleNamespace(init=init, duty_u16=duty, deinit=deinit)

    def _write(self, channel: _Channel, duty_u16: int) -> None:
        if not 0 <= duty_u16 <= 65535:
            raise ValueError("duty_u16 must be from 0 to 65536")
        mcu = self._mcu
        if self._classic and channel.output.latches_at is not None:  # ledc_ll_set_duty_start
            self.waits_ns.append(channel.output.latches_at - mcu.clock.now)
            mcu.stall(self.waits_ns[-1] + 1)
        if mcu.halted:  # by the watchdog, meanwhile
            mcu.touch()
        else:
            channel.write((65536 if duty_u16 == 65535 else duty_u16) >> 16 - channel.bits)

    def _emit(self, channel: _Channel) -> None:
        wave = channel.idle or channel.output.wave
        for gpio, (source, invert) in self.routes.items():
            if source is channel:
                self._mcu.drive(gpio, wave.inverted() if invert else wave)


def _divider(hz: int, bits: int) -> int:
    """In 256ths."""
    return ((_SOURCE_HZ << 8) + (hz << bits) // 2) // (hz << bits)
