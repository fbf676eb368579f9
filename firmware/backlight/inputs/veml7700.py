"""Vishay's VEML7700 light sensor, from its datasheet and its application note, 84323."""

from ..tables import look_up
from .meter import NO_READING, LightMeter

_ALS_CONF, _ALS = b"\x00", b"\x04"
# ALS_CONF's register and word, low byte first: shut down, as a change of range needs, then running.
_WIDE = (b"\x00\x01\x13", b"\x00\x00\x13")  # gain 1/8, 25 ms: 2.1504 lx a count
_FINE = (b"\x00\x01\x1a", b"\x00\x00\x1a")  # gain 1/4, 50 ms: 0.5376 lx a count
# In bright light it reads low. These points of the note's correction are (lux read, true lux).
_CORRECTION = (
    (100, 101),
    (500, 520),
    (1000, 1075),
    (3000, 3535),
    (6000, 7698),
    (9000, 12_720),
    (12_000, 20_001),
    (15_000, 32_113),
    (18_000, 52_794),
    (20_000, 73_718),
    (22_000, 102_350),
)


class VEML7700(LightMeter):
    WIDE_MS, FINE_MS = 37, 69  # 4 ms to wake, and an integration time that may be 30 % long

    def start(self, fine: bool) -> bool:
        """It measures over and over, so it is left alone while it has the right range."""
        device, word = self.device, self.word
        stopped, running = _FINE if fine else _WIDE
        if not device.read(word, _ALS_CONF):
            return False
        if word[0] == running[1] and word[1] == running[2]:
            return True
        return device.write(stopped) and device.write(running)

    def count(self) -> int:
        word = self.word
        return word[1] << 8 | word[0] if self.device.read(word, _ALS) else NO_READING

    def light(self, count: int, fine: bool) -> int:
        light = count * 5376 // (1000 if fine else 250)
        return light if light < 1000 else 10 * look_up(_CORRECTION, light // 10)
