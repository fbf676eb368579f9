"""A port that is shared with other programs, and held for one exchange at a time."""

import contextlib
import os
import sys
import time
from collections.abc import Iterator

import serial

from . import ports, turns
from .errors import BusyError, NoBoardError

# Windows lets one process open a port, so there it is closed between turns. Elsewhere it stays
# open and is only unlocked, which leaves DTR and RTS, an ESP32's reset lines, at rest.
ONE_OPENER = ports.WINDOWS
LOOK_EVERY_S = 0.1


class Connection:
    """It opens the port again after a reset or a replug, under its new name if it has one."""

    def __init__(self, port: str | None) -> None:
        self._wanted = ports.wanted(port)
        self.name = ports.choose(port)
        self.closed = False
        self._trail = ports.Trail(self.name)
        self._port = serial.Serial()  # not open
        self._lost = False
        self._kept: contextlib.ExitStack | None = None

    @contextlib.contextmanager
    def turn(self, timeout_s: float) -> Iterator[serial.Serial]:
        """Waits for the port. Its errors come out as `NoBoardError`."""
        if self.closed:
            raise NoBoardError(f"{self.name} has been closed: make a new Backlight")
        with turns.unsuspended(), contextlib.ExitStack() as stack:
            if not self._kept:
                self._take(stack, timeout_s)
            try:
                yield self._port
            except ports.GONE as error:
                self._lose()
                raise NoBoardError(
                    f"lost {self.name} ({error}): check the cable and the board's power"
                ) from error

    def keep(self, timeout_s: float) -> serial.Serial:
        """A turn that lasts until the port is closed or lost."""
        if not (self._kept or self.closed):
            with contextlib.ExitStack() as stack:
                self._take(stack, timeout_s)
                self._kept = stack.pop_all()
        return self._port

    def close(self) -> None:
        self.closed = True
        self._lose()

    def _take(self, stack: contextlib.ExitStack, timeout_s: float) -> None:
        deadline = time.monotonic() + timeout_s
        stack.enter_context(turns.take(self.name, deadline))
        if not self._lock_again(deadline):
            # Only now, as `flash` keeps the turn of the old name while the board has others.
            if self._lost and (name := self._find()) != self.name:
                stack.close()
                self.name = name
                stack.enter_context(turns.take(name, deadline))
            self._lost = True
            self._port = self._open(deadline, timeout_s)
            self._lost = False
        stack.callback(self._let_go)

    def _find(self) -> str:
        if ports.by_serial_number(self._wanted):
            return ports.choose(self._wanted)
        return self._trail.device() or self.name  # failing that, a board put in its place

    def _open(self, deadline: float, timeout_s: float) -> serial.Serial:
        with contextlib.ExitStack() as stack:
            while True:
                try:
                    return ports.open_port(self.name, timeout_s, self._trail.start)
                except BusyError:
                    if time.monotonic() >= deadline:
                        raise
                time.sleep(turns.RETRY_S)
                self._await_lock(stack, deadline)

    def _await_lock(self, stack: contextlib.ExitStack, deadline: float) -> None:
        """Waits on one descriptor, as each open raises DTR and RTS.

        That would reset an ESP32 if it fell between mpremote's lowering of the one and the other.
        """
        if sys.platform == "win32" or ONE_OPENER:
            return  # an open that is refused moves nothing
        with contextlib.suppress(OSError):
            descriptor = os.open(self.name, os.O_RDWR | os.O_NOCTTY | os.O_NONBLOCK)
            stack.callback(os.close, descriptor)
            turns.wait(lambda: turns.try_lock(descriptor), self.name, deadline)
            turns.unlock(descriptor)

    def _lock_again(self, deadline: float) -> bool:
        """Whether the port is still open and sound."""
        port = self._port
        if (descriptor := self._descriptor()) is not None:
            try:
                turns.wait(lambda: turns.try_lock(descriptor), self.name, deadline)
                port.baudrate = ports.BAUD  # puts back all that another tool may have set
                ports.raise_lines(port)
            except ports.GONE:
                self._lose()
        return port.is_open

    def _let_go(self) -> None:
        if ONE_OPENER and "://" not in self.name:
            ports.close_port(self._port)
        elif (descriptor := self._descriptor()) is not None:
            turns.unlock(descriptor)

    def _lose(self) -> None:
        self._lost = True
        if self._descriptor() is None:
            ports.close_port(self._port)
        else:  # others may have it open; the driver lowers both lines at once after the last
            ports.drain(self._port)
            with contextlib.suppress(OSError):
                self._port.close()
        if kept := self._kept:
            self._kept = None
            kept.close()

    def _descriptor(self) -> int | None:
        """Of an open POSIX device."""
        return getattr(self._port, "fd", None)


def connect(port: str | None, timeout_s: float, wait_s: float = 0) -> Connection:
    """A connection whose port has been opened, or the reason why not after `wait_s`.

    Every failure is tried again, as a new device is forbidden until udev has seen to it.
    """
    deadline = time.monotonic() + wait_s
    while True:
        try:
            connection = Connection(port)
            with connection.turn(timeout_s):
                return connection
        except NoBoardError:
            if time.monotonic() >= deadline:
                raise
        time.sleep(LOOK_EVERY_S)
