"""An emulated Pico running real MicroPython, with probes on its pins. Times are emulated time.

Run as a program, it exits 0 if there is a MicroPython image to run, and says why if not.
"""

import contextlib
import os
import select
import socket
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

from littlefs import LittleFS
from rp2040py.boards import BOARDS, resolve_firmware
from rp2040py.device import MicroPythonDevice
from rp2040py.gpio_pin import GPIOPinState

from backlightctl import wire

RELEASE = "1.28.0"
ON_PICO = Path(__file__).parent / "on_pico"  # programs for MicroPython
CYCLE_NS = 8
FILESYSTEM_AT, BLOCK_BYTES, BLOCKS = 0xA0000, 4096, 352
USB_DPRAM, CDC_IN_CONTROL = 0x50100000, 0x90
Edges = list[tuple[float, bool]]


class NoImageError(Exception):
    pass


def find_image() -> Any:
    """From MICROPYTHON_UF2, else from the emulator's cache or its download."""
    image = os.environ.get("MICROPYTHON_UF2")
    if image and not Path(image).is_file():
        raise NoImageError(f"MICROPYTHON_UF2 names {image}, which is not a file")
    socket.setdefaulttimeout(30)
    try:
        return resolve_firmware(BOARDS["pico"], "micropython", image or RELEASE)
    except Exception as error:
        raise NoImageError(
            f"no MicroPython image could be had ({error}): set MICROPYTHON_UF2 to an RPI_PICO .uf2"
        ) from error
    finally:
        socket.setdefaulttimeout(None)


def exit_without_image() -> None:
    try:
        find_image()
    except NoImageError as missing:
        sys.exit(f"The emulated Pico cannot run: {missing}")


class Pico:
    """Powered on, blank, or with `files`, or with the `flash` of an earlier `snapshot`."""

    def __init__(self, files: dict[str, bytes] | None = None, flash: bytes | None = None) -> None:
        device = MicroPythonDevice(board=find_image())
        self.mcu, self._simulator, self._usb = device.mcu, device.simulator, device.cdc
        if flash:
            self.mcu.flash[:] = flash
        if files:
            self.mcu.flash[FILESYSTEM_AT : FILESYSTEM_AT + BLOCK_BYTES * BLOCKS] = _littlefs(files)
        self.received = bytearray()
        self.received_ns = 0.0
        self.enumerations = 0
        self._request_id = 0
        self._usb.on_serial_data = self._on_data
        self._usb.on_device_connected = self._on_enumerated
        self._pace_usb()
        self._probed: list[Edges] = []
        self._reset = self.mcu.watchdog.on_watchdog_trigger
        self.mcu.watchdog.on_watchdog_trigger = self._on_reset
        # An idle CPU jumps to the next alarm, and time stands still if there is none.
        self._pause = self._simulator.clock.create_alarm(self._stop)
        self.mcu.core.pc = 0x10000000

    def _stop(self) -> None:
        self._simulator.stopped = True

    def _on_reset(self) -> None:
        """The emulator lets go of every pin at a reset, but tells no listener."""
        self._reset()
        for edges in self._probed:
            if edges and edges[-1][1]:
                edges.append((self.ns, False))

    def _on_data(self, data: bytes) -> None:
        self.received += data
        self.received_ns = self.ns

    def _on_enumerated(self) -> None:
        self.enumerations += 1

    def _pace_usb(self) -> None:
        """Answer an OUT read only when there is data.

        The emulator's host answers at once with an empty packet, and the interrupts from that
        take two thirds of the emulated CPU.
        """
        usb = self.mcu.usb_ctrl
        self._answer_read, on_reset = usb.on_endpoint_read, usb.on_reset
        self._held: tuple[int, int] | None = None

        def read(endpoint: int, size: int) -> None:
            if endpoint and self._usb.tx_fifo.empty:
                self._held = endpoint, size
            else:
                self._answer_read(endpoint, size)

        def reset() -> None:
            self._held = None
            on_reset()

        usb.on_endpoint_read, usb.on_reset = read, reset

    @property
    def ns(self) -> float:
        return float(self._simulator.clock.nanos)

    @property
    def busy_ns(self) -> float:
        return float(self.mcu.core.cycles * CYCLE_NS)

    def run(self, ms: float) -> None:
        if self._held and not self._usb.tx_fifo.empty:
            held, self._held = self._held, None
            self._answer_read(*held)
        self._simulator.stopped = False
        self._pause.schedule(ms * 1e6)
        while not self._simulator.stopped:
            self._simulator._execute_batch()

    def run_until(self, done: Callable[[], object], limit_ms: float, step_ms: float = 0.5) -> None:
        end = self.ns + limit_ms * 1e6
        while not done():
            if self.ns > end:
                raise TimeoutError(
                    f"after {limit_ms} ms; last output {bytes(self.received[-600:])!r}"
                )
            self.run(step_ms)

    def boot(self, settle_ms: float = 400) -> "Pico":
        self.run_until(lambda: self.enumerations, 5000)
        self.run(settle_ms)
        return self

    def send(self, data: bytes) -> None:
        for byte in data:
            self.run_until(lambda: not self._usb.tx_fifo.full, 5000)
            self._usb.send_serial_byte(byte)

    def exchange(self, line: bytes, limit_ms: float = 1000) -> bytes:
        self.received.clear()
        self.send(line)
        self.run_until(lambda: self.received.endswith(b"\n"), limit_ms, 0.25)
        return bytes(self.received).strip()

    def request(self, *words: str) -> dict[str, Any]:
        self._request_id += 1
        line = self.exchange(wire.frame(self._request_id, *words))
        fields = wire.reply(line, self._request_id)
        if fields is None:
            raise ValueError(f"not a reply to {words}: {line!r}")
        return fields

    def exec(self, source: str, limit_ms: float = 30_000) -> str:
        """Run source in the raw REPL, and return what it printed."""
        self.send(b"\r\x03")
        self.run(100)
        self.send(b"\r\x01")
        self.run_until(lambda: self.received.endswith(b"CTRL-B to exit\r\n>"), 5000)
        self.received.clear()
        self.send(source.encode() + b"\x04")
        self.run_until(lambda: self.received.endswith(b"\x04>"), limit_ms)
        output, error, _ = bytes(self.received[2:]).split(b"\x04")
        if error:
            raise RuntimeError(error.decode())
        return output.decode()

    def host(self, *words: object, limit_s: float = 900) -> subprocess.CompletedProcess[str]:
        """Run `python -m WORDS` against the USB port, whose URL takes the place of `{port}`."""
        with socket.create_server(("127.0.0.1", 0)) as server, tempfile.TemporaryFile("w+") as log:
            url = f"socket://127.0.0.1:{server.getsockname()[1]}"
            command = [sys.executable, "-m", *(str(word).replace("{port}", url) for word in words)]
            child = subprocess.Popen(command, stdin=subprocess.DEVNULL, stdout=log, stderr=log)
            try:
                self._bridge(server, child, time.monotonic() + limit_s)
            finally:
                child.kill()
            status = child.wait()
            log.seek(0)
            return subprocess.CompletedProcess(command, status, log.read())

    def _bridge(self, server: socket.socket, child: Any, deadline: float) -> None:
        link: socket.socket | None = None
        pending = bytearray()
        self.received.clear()
        while (child.poll() is None or pending or link) and time.monotonic() < deadline:
            began = time.monotonic()
            if select.select([link or server], [], [], 0)[0]:
                if link:
                    data = b""
                    with contextlib.suppress(ConnectionError):
                        data = link.recv(4096)
                    pending += data
                    if not data:
                        link.close()
                        link = None
                else:
                    link = server.accept()[0]
                    link.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            while pending and not self._usb.tx_fifo.full:
                self._usb.send_serial_byte(byte := pending.pop(0))
                if byte == 0x03:  # slowed down, the CPU would get what follows in the same packet
                    self.run(5)
            self.run(0.5)
            if link and self.received:
                with contextlib.suppress(ConnectionError):
                    link.sendall(self.received)
            self.received.clear()
            time.sleep(max(0, began + 0.0005 - time.monotonic()))  # never outrun the host's clock

    @contextlib.contextmanager
    def unread(self) -> Iterator[None]:
        """Meanwhile the host keeps the port open, but takes no packet from it."""
        usb, waiting = self.mcu.usb_ctrl, set()
        updated = usb.dpram_updated
        usb.dpram_updated = lambda at, value: (
            waiting.add(at) if at == CDC_IN_CONTROL else updated(at, value)
        )
        try:
            yield
        finally:
            usb.dpram_updated = updated
            for at in waiting:
                updated(at, self.mcu.read_uint32(USB_DPRAM + at))

    def snapshot(self) -> bytes:
        """The flash as a power cut would leave it."""
        return bytes(self.mcu.flash)

    def probe(self, gpio: int) -> Edges:
        """A list that gains (ns, high) at every change of a pin."""
        edges: Edges = []

        def changed(new: Any, old: Any) -> None:
            if (new == GPIOPinState.HIGH) != (old == GPIOPinState.HIGH):
                edges.append((self.ns, new == GPIOPinState.HIGH))

        self.mcu.gpio[gpio].add_listener(changed)
        self._probed.append(edges)
        return edges

    def drive(self, gpio: int, high: bool) -> None:
        self.mcu.gpio[gpio].set_input_value(high)

    def set_volts(self, gpio: int, volts: float) -> None:
        self.mcu.adc.channel_values[gpio - 26] = min(4095, round(volts / 3.3 * 4096))

    def level(self, gpio: int) -> bool:
        return bool(self.mcu.gpio[gpio].value == GPIOPinState.HIGH)


def new_littlefs(flash: Any = None) -> Any:
    sizes = {"read_size": 32, "prog_size": 256, "cache_size": 1024, "lookahead_size": 32}
    return LittleFS(flash, block_size=BLOCK_BYTES, block_count=BLOCKS, block_cycles=100, **sizes)


def _littlefs(files: dict[str, bytes]) -> bytes:
    filesystem = new_littlefs()
    for path, data in files.items():
        if Path(path).parent != Path("/"):
            filesystem.makedirs(Path(path).parent.as_posix(), exist_ok=True)
        with filesystem.open(path, "wb") as file:
            file.write(data)
    return bytes(filesystem.context.buffer)


if __name__ == "__main__":
    exit_without_image()
