"""The serial port of each MCU. First light needs none of it, so it is loaded later."""

import select
import sys
import time

import machine

_CDC_IN_BUFFER_CONTROL, _AVAILABLE = 0x50100090, 1 << 10  # USB endpoint 2
_CDC_FIFO_BYTES = 256
_SOF_RD, _FRAME_US = 0x50110048, 1000  # the number of the last USB frame, and how long one lasts
_POLL_STEP_MS = 10
_WRITE_BYTES = 32  # under 3 ms at 115200 baud, and fades wait while a write blocks
_STALLED_MS = 50
_MUTE_MS = 2000


class Console:
    """The serial port. Nothing here waits for the host."""

    def __init__(self) -> None:
        poll = select.poll()
        poll.register(sys.stdin, select.POLLIN)
        self._ipoll = poll.ipoll
        self._readinto = sys.stdin.buffer.readinto  # type: ignore[union-attr]
        self._buffer = bytearray(64)
        self._byte = bytearray(1)
        self._heard = False

    def wait(self, wait_ms: int) -> bool:
        """Sleep until there is input, or for at most `wait_ms`."""
        for _ in self._ipoll(wait_ms):
            return True
        return False

    def read(self) -> bytes:
        """Call after `wait` has said yes. Byte by byte, as a longer read would block.

        It stops at a line's end and at Ctrl-C, as what follows those may be meant for the REPL.
        """
        buffer, byte = self._buffer, self._byte
        ipoll, readinto = self._ipoll, self._readinto
        count, self._heard = 0, True
        while True:
            readinto(byte)
            buffer[count] = last = byte[0]
            count += 1
            if (last < 14 and last in (10, 13, 3)) or count == 64:
                break
            for _ in ipoll(0):
                break
            else:
                break
        return bytes(buffer[:count])

    def write(self, data: bytes) -> int:
        """Send as much as cannot stall, and return how much that was."""
        raise NotImplementedError


class Rp2Console(Console):
    def __init__(self) -> None:
        super().__init__()
        self._room = select.poll()
        self._room.register(sys.stdout, select.POLLOUT)
        self._first_frame = machine.mem32[_SOF_RD]

    def write(self, data: bytes) -> int:
        heard, self._heard = self._heard, False
        # A write that does not fit stalls for 500 ms, and POLLOUT promises one byte. But while
        # no packet waits for the host, the whole FIFO is free.
        for _ in self._room.ipoll(0):
            room = 1 if machine.mem32[_CDC_IN_BUFFER_CONTROL] & _AVAILABLE else _CDC_FIFO_BYTES
            # Only a frame that comes afterwards shows that the host was awake for that promise.
            if not heard and self._host_asleep():
                break
            part = data[:room]
            sys.stdout.buffer.write(part)
            return len(part)
        return 0

    def _host_asleep(self) -> bool:
        """A host that sleeps or is unplugged sends no frames, and POLLOUT promises nothing then."""
        frame = machine.mem32[_SOF_RD]
        if frame == self._first_frame:  # no host has been there, so the FIFO overwrites itself
            return False
        self._first_frame = -1
        began = time.ticks_us()
        while time.ticks_diff(time.ticks_us(), began) < _FRAME_US + 200:
            time.sleep_us(100)
            if machine.mem32[_SOF_RD] != frame:
                return False
        return True


class Esp32Console(Console):
    def __init__(self) -> None:
        super().__init__()
        self._stalled_at: int | None = None

    def wait(self, wait_ms: int) -> bool:
        if wait_ms >= _POLL_STEP_MS:
            return Console.wait(self, wait_ms - wait_ms % _POLL_STEP_MS)
        if Console.wait(self, 0):
            return True
        time.sleep_ms(wait_ms)  # poll would round this up to its step
        return False

    def write(self, data: bytes) -> int:
        # Nothing tells whether native USB has room. After one stall, drop all output until
        # some time has passed and the host has spoken again.
        began = time.ticks_ms()
        if self._stalled_at is not None:
            if not self._heard or 0 <= time.ticks_diff(began, self._stalled_at) < _MUTE_MS:
                return len(data)
            self._stalled_at = None
            sys.stdout.buffer.write(b"\r\n")  # ends the line that the stall cut
        part = data[:_WRITE_BYTES]
        sys.stdout.buffer.write(part)
        if time.ticks_diff(time.ticks_ms(), began) > _STALLED_MS:
            self._stalled_at = time.ticks_ms()
            self._heard = False
        return len(part)
