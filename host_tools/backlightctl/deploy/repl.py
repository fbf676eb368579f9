"""MicroPython's raw REPL, through mpremote, on a port that is already open."""

import contextlib
import io
import json
from collections.abc import Iterator
from typing import Any

import serial
from mpremote.transport import TransportError, TransportExecError
from mpremote.transport_serial import SerialTransport

from .. import ports, resources
from ..errors import BacklightError, NoBoardError

LEAST_TIMEOUT_S = 10.0


class NoPromptError(NoBoardError):
    """The port opens, but what is behind it does not run MicroPython."""


class _Transport(SerialTransport):  # type: ignore[misc]
    """mpremote would open the port itself, hide why that failed, and keep its own timeouts."""

    def __init__(self, port: serial.Serial, timeout_s: float) -> None:
        self.serial = port
        self.device_name = port.name
        self.in_raw_repl = self.mounted = self.is_pty = False
        self.use_raw_paste = True
        self._timeout_s = timeout_s

    def read_until(self, least: int, ending: bytes, *_args: Any, **options: Any) -> Any:
        consumer = options.get("data_consumer")
        # An ESP32 with nothing to start complains without end, so a prompt gets no extra time.
        overall_s = self._timeout_s * (3 if self.in_raw_repl else 1)
        return super().read_until(least, ending, self._timeout_s, consumer, overall_s)


class Repl:
    """Interrupts the board's program on entry, and restarts the board on exit."""

    def __init__(self, port: serial.Serial, timeout_s: float) -> None:
        self._port = port
        self._timeout_s = max(timeout_s, LEAST_TIMEOUT_S)
        self._transport = _Transport(port, self._timeout_s)
        self._installed = False
        self.last_words = ""  # a statement that restarts the board in place of a soft reset

    def __enter__(self) -> "Repl":
        # No soft reset: that would run boot.py, which may be the very thing that is broken.
        with self._explained(NoPromptError, "gives no MicroPython prompt: check the port"):
            ports.set_timeout(self._port, self._timeout_s)
            self._transport.enter_raw_repl(soft_reset=False)
        return self

    def __exit__(self, *_exception: object) -> None:
        with contextlib.suppress(OSError, TransportError):  # it may be gone already
            if self.last_words:
                self._port.write(self.last_words.encode() + b"\x04")
            else:
                self._port.write(b"\x03\x02\x04")  # drop any half command, leave, soft reset
            ports.set_timeout(self._port, ports.READ_STEP_S)

    def run(self, source: str) -> str:
        with self._explained(
            NoBoardError, "stopped answering. The old firmware is whole: run flash again"
        ):
            return str(self._transport.exec(source).decode(errors="replace"))

    def call(self, function: str, *arguments: str) -> Any:
        """A function of the installer. The arguments travel as literals, never as code."""
        if not self._installed:
            self.run((resources.FIRMWARE / "installer.py").read_text())
            self._installed = True
        output = self.run(f"call({', '.join(map(ascii, (function, *arguments)))})")
        try:
            return json.loads(output.strip().splitlines()[-1])
        except (ValueError, IndexError) as error:
            raise BacklightError(
                f"the board's answer was garbled ({output[-80:]!r}): reset it and flash again"
            ) from error

    @contextlib.contextmanager
    def _explained(self, kind: type[NoBoardError], silence: str) -> Iterator[None]:
        try:
            with contextlib.redirect_stdout(io.StringIO()):  # mpremote prints what it last read
                yield
        except TransportExecError as error:
            reason = str(error.error_output).strip().splitlines()[-1]
            if "ENOSPC" in reason or reason.endswith(": 28") or "Errno 28" in reason:
                reason = "its filesystem is full. Remove some files, then flash again"
            raise BacklightError(f"the board could not go on: {reason}") from error
        except (TransportError, OSError) as error:
            raise kind(f"{self._port.name} {silence}, or raise --timeout") from error
