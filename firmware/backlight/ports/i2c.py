"""One device on a bit-banged I2C bus, which never stalls, raises or allocates when it is missing.

The hardware drivers will not do: up to MicroPython 1.28, an ESP32's waits 100 ms for each byte on
a stuck bus, and both ports raise an exception, which allocates, when no device answers. `SoftI2C`
runs on any two pins, and its `write` merely counts the bytes that were acknowledged.
"""

import time

from machine import Pin, SoftI2C

HZ = 100_000
STRETCH_US = 200  # how long the clock may stay low; no supported sensor stretches it


class Device:
    def __init__(self, sda: int, scl: int, address: int) -> None:
        # With these pull-ups, an unplugged module leaves a bus that is idle, and does not answer.
        self._sda = Pin(sda, Pin.IN, Pin.PULL_UP)
        self._scl = Pin(scl, Pin.IN, Pin.PULL_UP)
        self._bus = SoftI2C(self._scl, self._sda, freq=HZ, timeout=STRETCH_US)
        self._to_write = bytes((address << 1,))
        self._to_read = bytes((address << 1 | 1,))
        self._spare = bytearray(1)
        self._written_at = 0

    def write(self, data: bytes) -> bool:
        """Return whether the device took all of it."""
        taken = self._transfer(data, None)
        self._written_at = time.ticks_ms()
        return taken

    def read(self, buffer: bytearray, register: bytes = b"") -> bool:
        """Fill `buffer`, from `register` if the device has any. Return whether it answered."""
        return self._transfer(register, buffer)

    def written_within(self, duration_ms: int) -> bool:
        return 0 <= time.ticks_diff(time.ticks_ms(), self._written_at) <= duration_ms

    def held_low(self) -> str:
        """The line that is stuck, "scl" or "sda", if either is."""
        return "scl" if not self._scl.value() else "" if self._sda.value() else "sda"

    def _transfer(self, data: bytes, buffer: "bytearray | None") -> bool:
        bus, answered = self._bus, True
        if not self._scl.value():
            return False
        try:
            if not self._sda.value():
                # A reset or noise has left the device within a byte. Nine clocks end that byte.
                bus.readinto(self._spare)
                bus.stop()
                if not self._sda.value():
                    return False
            if data:
                bus.start()
                answered = bus.write(self._to_write) == 1 and bus.write(data) == len(data)
            if answered and buffer:
                bus.start()
                answered = bus.write(self._to_read) == 1
                if answered:
                    bus.readinto(buffer)
            bus.stop()
        except OSError:  # the clock was pulled low meanwhile
            return False
        return answered and self._sda.value() == 1  # a low line acknowledges anything
