"""ROHM's BH1750FVI light sensor. The opcodes are from its datasheet's instruction set."""

from .meter import NO_READING, LightMeter

# The measurement time register, MTreg, takes two opcodes. A single measurement follows them.
_WIDE = (b"\x40", b"\x7f", b"\x23")  # MTreg 31, L-resolution: steps of 7 lx, up to 121,000 lx
_FINE = (b"\x41", b"\x63", b"\x21")  # MTreg 35, H-resolution 2: 0.8 lx, up to 53,000 lx


class BH1750(LightMeter):
    WIDE_MS, FINE_MS = 11, 92  # 24 ms and 180 ms, times MTreg / 69

    def start(self, fine: bool) -> bool:
        high, low, measure = _FINE if fine else _WIDE
        device = self.device  # it takes only one opcode before each stop condition
        return device.write(high) and device.write(low) and device.write(measure)

    def count(self) -> int:
        word = self.word
        return word[0] << 8 | word[1] if self.device.read(word) else NO_READING

    def light(self, count: int, fine: bool) -> int:
        """A count is 1 / 1.2 lx times 69 / MTreg, and half of that in H-resolution 2."""
        return count * 575 // (2 * 35 if fine else 31)
