"""Finding a board's serial port, and opening and closing it without resetting the board."""

import contextlib
import errno
import os
import re
import sys
import time
from typing import NamedTuple

import serial

from .errors import BusyError, NoBoardError

# USB vendors of the serial bridges on ESP32 boards, and of MicroPython's own ports.
SILICON_LABS = 0x10C4
BRIDGES = {SILICON_LABS: "CP210x bridge", 0x1A86: "CH340 bridge", 0x0403: "FTDI bridge"}
VENDORS = {0x2E8A: "Raspberry Pi", 0x303A: "Espressif", 0xF055: "MicroPython"} | BRIDGES
ID = "id:"  # before a USB serial number, as mpremote has it
ESPRESSIF_ROM = "303a:1001"  # the USB Serial/JTAG port of an S3 or C3
BAUD = 115200
READ_STEP_S = 0.02
DRAIN_S = 0.5
SETTLE_S = 2.0  # a starting S3 shows the ROM's port for a moment, before its own
MAC_DIGITS = 12  # a shorter serial number is often the same on every bridge of its make

WINDOWS = os.name == "nt"

if sys.platform == "win32":
    GONE: tuple[type[Exception], ...] = (OSError, ValueError)
else:
    import termios

    GONE = (OSError, ValueError, termios.error)


class Found(NamedTuple):
    device: str
    description: str
    usb_id: str
    likely: bool  # its USB vendor is one that our boards have
    location: str = ""  # of the USB socket
    serial_number: str = ""

    @property
    def lasting_name(self) -> str:
        """For --port. Unlike the device's name, it is the same after a replug."""
        return self.serial_number and ID + self.serial_number


def scan() -> list[Found]:
    from serial.tools import list_ports

    return sorted(
        Found(
            port.device,
            port.description,
            f"{port.vid:04x}:{port.pid:04x}",
            port.vid in VENDORS,
            (getattr(port, "location", None) or "").partition(":")[0],  # less the interface
            getattr(port, "serial_number", None) or "",
        )
        for port in list_ports.comports()
        if port.vid is not None
    )


class Trail:
    """Follows one board through resets that rename its port, by USB socket or serial number."""

    def __init__(self, name: str) -> None:
        self.name = name
        # As `scan` has it: not a link, COM in capitals, and on macOS the call-out device.
        names = name, os.path.realpath(name), name.upper(), name.replace("/tty.", "/cu.")
        self.start = next((found for found in scan() if found.device in names), None)

    def now(self) -> Found | None:
        if not (start := self.start):
            return None
        ports = sorted(scan(), key=lambda found: found.device != start.device)
        known = [found for found in ports if _same_serial(start.serial_number, found.serial_number)]
        if start.location:
            return next(iter([f for f in ports if f.location == start.location] + known), None)
        return next(iter(known + [f for f in ports if f.device == start.device]), None)

    def device(self) -> str | None:
        """None while the board is away. A port that is not USB keeps its name."""
        found = self.now()
        return found.device if found else None if self.start else self.name

    def settle(self, wait_s: float) -> str | None:
        """The board's port, once that has stayed the same for a while."""
        since = time.monotonic()
        deadline, last = since + wait_s + SETTLE_S, None
        while self.start and (now := time.monotonic()) < deadline:
            if (found := self.now()) != last:
                since, last = now, found
            elif found and now - since >= SETTLE_S:
                break
            time.sleep(SETTLE_S / 10)
        return self.device()


def _same_serial(one: str, other: str) -> bool:
    """An S3's ROM gives its MAC with colons, and MicroPython gives it with two bytes more."""
    numbers = (re.sub(r"\W", "", number).lower() for number in (one, other))
    short, long = sorted(numbers, key=len)
    return len(short) >= MAC_DIGITS and long.startswith(short)


def wanted(port: str | None) -> str:
    return port or os.environ.get("BACKLIGHT_PORT", "")


def by_serial_number(port: str) -> bool:
    return port.lower().startswith(ID)


def choose(port: str | None) -> str:
    """The device of the port given, else of BACKLIGHT_PORT, else of the only board found."""
    if port := wanted(port):
        return _with_serial_number(port[len(ID) :].strip()) if by_serial_number(port) else port
    boards = [found for found in scan() if found.likely]
    if not boards:
        raise NoBoardError(
            "no board found. Plug it in with a data cable, or name it with --port. A new Pico "
            "has no port until `flash` has installed MicroPython; without hardware, try `sim`"
        )
    if len(boards) > 1:
        raise NoBoardError(
            f"several boards found ({', '.join(found.device for found in boards)}): choose with "
            "--port or BACKLIGHT_PORT. `backlightctl ports` shows an id: that survives replugging"
        )
    return boards[0].device


def _with_serial_number(number: str) -> str:
    plugged = [found for found in scan() if found.serial_number]
    devices = [
        found.device
        for found in plugged
        if found.serial_number.lower() == number.lower()
        or _same_serial(found.serial_number, number)
    ]
    if not devices:
        there = ", ".join(found.lasting_name for found in plugged) or "none that has one"
        raise NoBoardError(
            f"no USB device has the serial number {number[:40]!r} (found {there}): plug it in"
        )
    if len(devices) > 1:
        raise NoBoardError(
            f"{' and '.join(devices)} have the same serial number: give --port the device, or on "
            "Linux its link in /dev/serial/by-path, which names the USB socket"
        )
    return devices[0]


def open_port(name: str, timeout_s: float, usb: Found | None = None) -> serial.Serial:
    """Opens and locks it, or raises at once. `usb` saves Windows a slow look at what it is."""
    try:
        port: serial.Serial = serial.serial_for_url(
            name,
            BAUD,
            timeout=READ_STEP_S,
            write_timeout=timeout_s,
            # Without this, pyserial leaves the tty at `min 0`, where `cat` on it ends at once.
            inter_byte_timeout=None if WINDOWS else 0,
            exclusive=True,
            do_not_open=True,
        )
        # RTS asserted with DTR clear resets an ESP32. A POSIX driver moves the two at once, but
        # one of Windows may not. A bridge works with both clear, so there they never move.
        usb = (usb or Trail(name).start) if WINDOWS else None
        if usb and int(usb.usb_id[:4], 16) in BRIDGES:
            port.dtr = port.rts = False
        port.open()
    except GONE as error:
        raise _explain(name, error) from error
    if link := getattr(port, "_socket", None):
        import socket

        link.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return port


def raise_lines(port: serial.Serial) -> None:
    """Another tool lowers them as it leaves, and a USB board then takes the port for closed."""
    with contextlib.suppress(OSError):  # a pty has no such lines
        port.dtr = True  # before RTS, or an ESP32 resets
        port.rts = True


def read_waiting(port: serial.Serial) -> bytes:
    """Wait briefly for one byte, then take all that has come with it."""
    data = port.read(1)
    while data and len(data) < 65536 and (count := port.in_waiting):
        data += port.read(count)
    return data


def drain(port: serial.Serial) -> None:
    """Let what was written leave: a driver may drop it when the port is changed.

    `flush` alone would wait for ever on a board that has stopped reading.
    """
    deadline = time.monotonic() + DRAIN_S
    with contextlib.suppress(*GONE):
        while port.is_open and getattr(port, "out_waiting", 0) > 0:
            if time.monotonic() > deadline:
                return
            time.sleep(0.002)
        port.flush()


def set_timeout(port: serial.Serial, timeout_s: float) -> None:
    drain(port)
    with contextlib.suppress(*GONE):  # if it has gone, the next read or write says so
        port.timeout = timeout_s


def close_port(port: serial.Serial) -> None:
    """For a port that no other program has open."""
    drain(port)
    with contextlib.suppress(OSError, ValueError):  # a pty or an unplugged port has no such lines
        port.rts = False  # before DTR, or an ESP32 resets
        port.dtr = False
    if port.is_open and (port.name or "").startswith("socket://"):
        port._socket.close()  # type: ignore[attr-defined]
        port.is_open = False  # pyserial's own close() would sleep 300 ms here
    with contextlib.suppress(OSError):
        port.close()


def busy(name: str) -> BusyError:
    return BusyError(
        f"{name} is busy: close the program that has it (Thonny, mpremote, a terminal), "
        "let `flash` finish, or raise --timeout"
    )


def _explain(name: str, error: Exception) -> NoBoardError:
    number, text = getattr(error, "errno", None), str(error)
    # Windows denies access to a port that is in use. pyserial gives only the text of that error,
    # whose message is in the user's language.
    if number in (errno.EBUSY, errno.EAGAIN) or re.search("PermissionError|Access is denied", text):
        return busy(name)
    if number in (errno.EACCES, errno.EPERM):
        return NoBoardError(
            f"no permission to open {name}: install the rule that `backlightctl udev` prints, "
            "or join the dialout group and log in again"
        )
    if number == errno.ENOENT or "FileNotFoundError" in text:
        return NoBoardError(
            f"{name} does not exist: plug the board in, and see `backlightctl ports`"
        )
    if "refused" in text:
        return NoBoardError(
            f"nothing is listening at {name}: start `backlightctl sim`, and use its URL"
        )
    return NoBoardError(
        f"cannot open {name} ({text}): give a device from `backlightctl ports`, or a pyserial URL"
    )
