"""The Python client that the command line is built on."""

import contextlib
import os
import time
from collections import deque
from collections.abc import Generator, Iterator
from typing import Any, Self, TypedDict, cast

from . import ports, wire
from .errors import BacklightError, NoBoardError, RefusedError, UsageError

TIMEOUT_S = 3.0  # outlasts the reboot that opening the port causes on some ESP32 boards
RESEND_S = 0.5
HEARTBEAT_S = 1.0
MOST_ID = 999_999

Setting = bool | int | float | str
Event = dict[str, Any]


class Status(TypedDict):
    state: str
    level: float
    target: float
    limit: str
    auto: bool
    pulse_ns: int
    fault: str | None
    flags: list[str]
    faults_visible: bool
    restarts: int
    inputs: dict[str, Any]
    uptime_ms: int
    mem_free: int
    lit: bool | None


class Fault(TypedDict):
    boot: int
    time_ms: int
    fault: str
    flags: list[str]
    causes: list[str]
    action: str
    count: int
    lit: bool | None


def _level(level: float) -> str:
    """Two decimals, where a level above zero never rounds to off."""
    return f"{max(level, 0.01) if level > 0 else level:.2f}".removesuffix(".00")


def fade_words(fade: float) -> list[str]:
    """Nothing for no fade, as each byte costs the board time."""
    if not 0 <= fade < 1e6:
        raise UsageError("a fade is a time in seconds, from 0 to 3600")
    return [str(round(fade * 1000))] if fade else []


class Backlight:
    """A controller on a serial port or any pyserial URL. Times are in seconds.

    Raises `RefusedError` when the board says no, and `NoBoardError` when it says nothing.
    """

    def __init__(self, port: str | None = None, timeout: float = TIMEOUT_S) -> None:
        self.port = ports.choose(port)
        self.timeout = timeout
        self.serial = ports.open_port(self.port, timeout)
        self._received = b""
        self._events: deque[Event] = deque(maxlen=256)
        # Random, so that this request is never taken for a repeat of another program's last.
        self._id = int.from_bytes(os.urandom(3))

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_exception: object) -> None:
        self.close()

    def close(self) -> None:
        ports.close_port(self.serial)

    def set(self, level: float, fade: float = 0) -> float:
        """Go to a level from 0 (off) to 100, and return the target."""
        if not 0 <= level <= 100:  # a minus sign would make it a step
            raise RefusedError("range", "level must be 0 to 100")
        return self._target("set", _level(abs(level)), *fade_words(fade))

    def step(self, change: float, fade: float = 0) -> float:
        """Go up or down. A step stops at the floor, and turns the light neither off nor on."""
        sign = "-" if change < 0 else "+"
        return self._target("set", sign + _level(abs(change)), *fade_words(fade))

    def get(self) -> float:
        return self._target("get")

    def on(self, fade: float = 0) -> float:
        return self._target("on", *fade_words(fade))

    def off(self, fade: float = 0) -> float:
        return self._target("off", *fade_words(fade))

    def status(self) -> Status:
        return cast(Status, self.request("status"))

    def info(self) -> dict[str, Any]:
        return self.request("info")

    def faults(self) -> list[Fault]:
        return cast(list[Fault], self.request("faults")["faults"])

    def crash(self) -> str | None:
        """The traceback of the last crash, however long ago."""
        return cast(str | None, self.request("crash")["traceback"])

    def clear(self) -> None:
        """Empty the fault log, refill the tries and try again."""
        self.request("clear")

    def config(self, key: str | None = None, value: Setting | None = None) -> dict[str, Setting]:
        """All settings, one setting, or one after changing it. "default" undoes a change."""
        if key is None:
            return self.request("config")
        return self.request("config", key, *([] if value is None else [str(value)]))

    def auto(self, on: bool) -> float:
        return self._target("auto", "on" if on else "off")

    def ambient(self, lux: float) -> None:
        self.request("ambient", f"{lux:.1f}")

    def watch(self, status_every: float | None = None) -> Generator[Event, None, None]:
        """Events for ever, across resets and replugging.

        Besides the board's own, there are `disconnected` and `reconnected`, and with
        `status_every` a `status` event at that interval.
        """
        trail = ports.Trail(self.port)
        self.request("watch", "on")
        try:
            while True:
                try:
                    yield from self._watch(status_every)
                except NoBoardError as error:
                    yield {"event": "disconnected", "reason": str(error)}
                    self._reconnect(trail)
                    yield {"event": "reconnected"}
        finally:
            with contextlib.suppress(BacklightError):
                self._send(wire.frame(self._next_id(), "watch", "off"))

    def request(self, *words: str) -> dict[str, Any]:
        """Any verb of the wire protocol. A lost request is sent again, and acts only once."""
        request_id = self._next_id()
        line = wire.frame(request_id, *words)
        now = time.monotonic()
        deadline, resend_at, pause_s, heard = now + self.timeout, now, RESEND_S, b""
        while (now := time.monotonic()) < deadline:
            if now >= resend_at:
                self._send(line)
                resend_at, pause_s = now + pause_s, max(RESEND_S, self.timeout / 10)
            for received in self._lines():
                if (fields := wire.reply(received, request_id)) is not None:
                    return fields
                heard = (heard + received)[-400:]
            # The firmware never echoes. Twice, as a REPL can be on its way to a restart.
            if (heard + self._received).count(line.strip()) > 1:
                raise NoBoardError(
                    f"{self.port} is at MicroPython's prompt, not in this firmware. Run "
                    "`backlightctl flash BOARD`; if it was only interrupted, reset the board"
                )
        raise NoBoardError(
            f"no answer from {self.port} in {self.timeout:g} s. If it has never been flashed, run "
            "`backlightctl flash BOARD`; otherwise reset it, or raise --timeout"
        )

    def _target(self, *words: str) -> float:
        return float(self.request(*words)["target"])

    def _next_id(self) -> int:
        self._id = self._id % MOST_ID + 1
        return self._id

    def _send(self, line: bytes) -> None:
        try:
            self.serial.write(line)
        except OSError as error:
            raise self._lost(error) from error

    def _lines(self) -> list[bytes]:
        """The whole lines that have come. Events among them are put by for `watch`."""
        try:
            data = ports.read_waiting(self.serial)
        except OSError as error:
            raise self._lost(error) from error
        *lines, rest = (self._received + data).split(b"\n")
        self._received = rest[-16384:]
        lines = [line.strip(b"\r") for line in lines]
        self._events.extend(filter(None, map(wire.event, lines)))
        return lines

    def _lost(self, error: OSError) -> NoBoardError:
        return NoBoardError(f"lost {self.port} ({error}): check the cable and the board's power")

    def _watch(self, status_every: float | None) -> Iterator[Event]:
        beat_at = status_at = time.monotonic()
        while True:
            now = time.monotonic()
            if now >= beat_at:
                self.request("watch", "on")  # a board that has reset has forgotten it
                beat_at = now + HEARTBEAT_S
            if status_every and now >= status_at:
                self._events.append({"event": "status", **self.status()})
                status_at = now + status_every
            self._lines()
            while self._events:
                yield self._events.popleft()

    def _reconnect(self, trail: ports.Trail) -> None:
        while True:
            self.close()
            time.sleep(RESEND_S)
            with contextlib.suppress(NoBoardError):
                name = trail.device() or self.port  # failing that, a board put in its place
                self.serial = ports.open_port(name, self.timeout)
                self.request("watch", "on")
                self.port = name
                return
