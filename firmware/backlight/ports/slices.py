"""Notices when other code changes a PWM slice of an rp2 that the backlight is using."""

from machine import mem16

from ..errors import Refused
from .rp2 import _CC, _CSR, _DIV, _PWM, _SLICE_BYTES, _TOP
from .timebase import Slice


class SliceWatch:
    """Up to four GPIOs share a slice. They all have its frequency, and each pair has one duty."""

    def __init__(self, gpios: "dict[str, int]") -> None:
        slices: dict[int, str] = {}
        self._addresses: list[int] = []  # worked out once, as they are too large not to allocate
        duties = []
        for name, gpio in gpios.items():
            other = slices.setdefault(Slice.of(gpio), name)
            if other != name:
                message = "pins.%s and pins.%s share a PWM slice: move one" % (other, name)
                raise Refused("config", message, name)
            registers = _PWM + _SLICE_BYTES * Slice.of(gpio)
            self._addresses += [registers + _CSR, registers + _DIV, registers + _TOP]
            duties.append(registers + _CC + 2 * (gpio & 1))
        self._before_duties = len(self._addresses)
        self._addresses += duties
        self._noted = [0] * len(self._addresses)
        self._count = 0

    def note(self, running: bool, fading: bool) -> None:
        """Call after the backlight's own changes. In a fade, its timer goes on to change duties."""
        self._count = 0 if not running else self._before_duties if fading else len(self._noted)
        for index in range(self._count):
            self._noted[index] = mem16[self._addresses[index]]

    def changed(self) -> bool:
        """Since `note`."""
        for index in range(self._count):
            if self._noted[index] != mem16[self._addresses[index]]:
                return True
        return False
