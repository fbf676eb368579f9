"""What the I2C light sensors share. Each is a `LightMeter`, in a module named after it."""

from ..errors import Refused

if False:
    from typing import Any

    from ..ports.i2c import Device

CHIPS = {"BH1750": (0x23, 0x5C), "VEML7700": (0x10,)}  # their addresses, the usual one first
NO_READING = -1
FULL_SCALE = 0xFFFF
FINE_BELOW = 10_000  # 1,000 lx


def connect(config: "dict[str, Any]") -> "LightMeter":
    """Raises OSError or ValueError if the MCU will not give it the pins."""
    from ..ports.i2c import Device

    name = config["chip"]
    if name not in CHIPS:
        raise Refused("config", "ambient.chip must be one of " + ", ".join(sorted(CHIPS)), "chip")
    module = __import__("backlight.inputs." + name.lower(), None, None, (name,))
    kind: type[LightMeter] = getattr(module, name)
    return kind(Device(config["sda"], config["scl"], config.get("address", CHIPS[name][0])))


class LightMeter:
    """A sensor with two ranges, which measures in the background. Light is in tenths of a lux.

    The wide range reaches sunshine, and is quick enough for first light to wait for it. The fine
    one resolves less than 1 lx, and must finish between two readings, which are 100 ms apart.
    """

    WIDE_MS = FINE_MS = 0  # the longest that a measurement takes

    def __init__(self, device: "Device") -> None:
        self.device = device
        self.word = bytearray(2)
        self.tenths = NO_READING
        self.saturated = self._fine = False
        self._started = self.start(False)

    def poll(self) -> bool:
        """Put the result in `tenths` and start the next measurement, unless it is too soon."""
        fine, count = self._fine, NO_READING
        if self._started:
            if self.device.written_within(self.FINE_MS if fine else self.WIDE_MS):
                return False
            count = self.count()
        # The end of the fine range is bright daylight, which is near enough for one reading.
        self.saturated = count == FULL_SCALE and not fine
        self.tenths = NO_READING if count < 0 or self.saturated else self.light(count, fine)
        self._fine = 0 <= self.tenths < FINE_BELOW
        self._started = self.start(self._fine)
        return True

    def trouble(self) -> str:
        """Why there is no reading: "saturated", "scl_low", "sda_low" or "no_answer"."""
        line = self.device.held_low()
        return "saturated" if self.saturated else line + "_low" if line else "no_answer"

    def start(self, fine: bool) -> bool:
        """Have it measure, whatever state a loss of power left it in. Return whether it will."""
        raise NotImplementedError

    def count(self) -> int:
        """The result, or NO_READING."""
        raise NotImplementedError

    def light(self, count: int, fine: bool) -> int:
        raise NotImplementedError
