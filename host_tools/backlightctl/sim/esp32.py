"""The esp32 port's `machine`, with the rounding and defaults of its LEDC driver."""

from types import SimpleNamespace
from typing import Any

from .circuit import Circuit
from .clock import S
from .mcu import POWER, SOFT, SOFTWARE, WATCHDOG, Mcu
from .waves import LOW, Generator, Wave

_SOURCE_HZ = 80_000_000
_CAUSES = {POWER: 1, SOFTWARE: 2, WATCHDOG: 3, SOFT: 5}


class Esp32(Mcu):
    PLATFORM = "esp32"
    POLL_STEP_MS = 10
    BOOT_MS = 300
    HARD_INTERRUPTS = False

    def __init__(self, circuit: Circuit) -> None:
        super().__init__(circuit)
        self._channels: dict[int, Generator] = {}  # by the pin that each is routed to
        self.reset(POWER)

    def reset(self, cause: str) -> None:
        """Only a power cut or the reset pin lets go of GPIO and LEDC."""
        super().reset(cause)
        if cause == POWER:
            self._channels.clear()
            self.release_pins()
            self._rtc_memory = b""
        if cause == SOFT:
            for gpio in self._channels:
                self.drive(gpio, LOW)
            self._channels.clear()
        else:
            self._dacs: set[int] = set()

    def claim(self, gpio: int) -> None:
        self._channels.pop(gpio, None)

    def routed(self, gpio: int) -> bool:
        return gpio in self._channels

    def writable(self) -> bool:
        return True

    def resolution(self, hz: int) -> int:
        width = 20 if self.name == "esp32" else 14
        bits = ((_SOURCE_HZ + hz // 2) // hz).bit_length() - 1
        if (_SOURCE_HZ << 8) // (hz << min(bits, width)) < 256:
            bits = (_SOURCE_HZ // hz).bit_length() - 1
        bits = min(bits, width, 16)
        return bits - 1 if bits >= width else bits

    def machine(self) -> SimpleNamespace:
        module = super().machine()
        module.PWM = self._pwm
        module.ADC = self._adc_class()
        module.RTC = lambda: SimpleNamespace(memory=self._memory)
        module.PWRON_RESET, module.WDT_RESET = _CAUSES[POWER], _CAUSES[WATCHDOG]
        module.SOFT_RESET = _CAUSES[SOFT]
        module.reset_cause = lambda: _CAUSES[self.cause]
        if self.name == "esp32":
            module.DAC = self._dac
        return module

    def _memory(self, data: bytes | None = None) -> bytes:
        self.touch()
        if data is not None:
            self._rtc_memory = data
        return self._rtc_memory

    def _pwm(
        self, pin: Any, *, freq: int = 5000, duty_u16: int = 32768, invert: bool = False
    ) -> SimpleNamespace:
        self.touch()
        gpio, bits = pin.gpio, self.resolution(freq)
        divider = ((_SOURCE_HZ << 8) + (freq << bits) // 2) // (freq << bits)
        tick_ns = divider * S / 256 / _SOURCE_HZ
        period = tick_ns * (1 << bits)

        def emit(wave: Wave) -> None:
            if self._channels.get(gpio) is output:
                self.drive(gpio, wave.inverted() if invert else wave)

        def high_ns(duty: int) -> float:
            if not 0 <= duty <= 65536:
                raise ValueError("duty_u16 must be from 0 to 65536")
            return period if duty >= 65535 else (duty >> 16 - bits) * tick_ns

        def set_u16(duty: int) -> None:
            self.touch()
            output.change(period, high_ns(duty))

        output = self._channels[gpio] = Generator(self.clock, emit)
        output.start(period, high_ns(duty_u16))
        return SimpleNamespace(duty_u16=set_u16, deinit=output.freeze)

    def _dac(self, pin: Any) -> SimpleNamespace:
        if pin.gpio not in (25, 26) or pin.gpio in self._dacs:
            raise OSError(-259, "ESP_ERR_INVALID_STATE")
        self._dacs.add(pin.gpio)

        def write(code: int) -> None:
            if not 0 <= code <= 255:
                raise ValueError("value out of range")
            self.drive(pin.gpio, Wave.of(255, code))  # a model reads an analog pin's mean

        return SimpleNamespace(write=write)

    def _adc_class(self) -> type:
        circuit = self.circuit

        class Adc:
            ATTN_11DB = 3

            def __init__(self, pin: Any, *, atten: int) -> None:
                self._gpio = pin.gpio

            def read_uv(self) -> int:
                return round(min(max(circuit.volts(self._gpio), 0.142), 3.1) * 1000) * 1000

        return Adc
