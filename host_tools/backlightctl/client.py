"""The Python client that the command line is built on."""

import contextlib
import itertools
import os
import time
from collections.abc import Generator
from typing import Any, Self, TypedDict, cast

from serial import Serial

from . import ports, wire
from .connection import Connection
from .errors import NoBoardError, RefusedError, UsageError
from .events import Event as Event
from .events import Follower

TIMEOUT_S = 3.0  # outlasts the reboot that opening the port causes on some ESP32 boards
RESEND_S = 0.5
LONGEST_RESEND_S = 2.0  # under TIMEOUT_S, so that whoever waits meanwhile gets a turn
HEARTBEAT_S = 0.1  # between the questions of `watch`
MOST_ID = 999_999
_QUESTIONS = ("events", "status", "faults", "get", "info")  # harmless if they act twice

Setting = bool | int | float | str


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

    It holds the port only for each request, and waits up to `timeout` for its turn.
    Raises `RefusedError` when the board says no, and `NoBoardError` when it says nothing.
    """

    def __init__(self, port: str | None = None, timeout: float = TIMEOUT_S) -> None:
        self.timeout = timeout
        self._connection = Connection(port)
        # Random, so that this request is never taken for a repeat of another program's last.
        self._ids = itertools.count(int.from_bytes(os.urandom(3)))
        with self._connection.turn(timeout):
            pass  # a port that cannot be opened is told of here

    @property
    def port(self) -> str:
        return self._connection.name

    @property
    def serial(self) -> Serial:
        """The pyserial port itself. Asking for it keeps other programs out until `close`."""
        return self._connection.keep(self.timeout)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_exception: object) -> None:
        self.close()

    def close(self) -> None:
        self._connection.close()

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
        follower = Follower(self.request)
        events, status_at = follower.poll(), 0.0
        while True:
            heard_at = time.monotonic()
            yield from events
            try:
                if status_every and time.monotonic() >= status_at:
                    status_at = time.monotonic() + status_every
                    yield {"event": "status", **self.status()}
                time.sleep(min(HEARTBEAT_S, status_every or HEARTBEAT_S))
                events = follower.poll()
            except NoBoardError as error:
                yield from follower.held()
                yield {"event": "disconnected", "reason": str(error)}
                events = [{"event": "reconnected"}, *self._reconnect(follower, heard_at)]

    def request(self, *words: str) -> dict[str, Any]:
        """Any verb of the wire protocol. A lost request is sent again, and acts only once.

        The board knows a repeat only of its last request, so the port is held between the tries.
        """
        request_id = next(self._ids) % MOST_ID + 1
        line = wire.frame(request_id, *words)
        left_s, pause_s, heard = self.timeout, RESEND_S, b""
        with contextlib.ExitStack() as turn:
            port = turn.enter_context(self._connection.turn(self.timeout))
            port.reset_input_buffer()  # what was meant for others
            while True:
                port.write(line)
                began = time.monotonic()
                while time.monotonic() < began + min(pause_s, left_s):
                    heard = heard[-wire.LONGEST_REPLY :] + ports.read_waiting(port)
                    if (fields := self._reply(heard, line, request_id)) is not None:
                        return fields
                left_s -= time.monotonic() - began
                pause_s = min(max(RESEND_S, self.timeout / 10), LONGEST_RESEND_S)
                if left_s <= 0:
                    break
                if words and words[0] in _QUESTIONS and not wire.arriving(heard, request_id):
                    turn.close()  # a `watch` of a silent board must not keep `flash` from it
                    port = turn.enter_context(self._connection.turn(self.timeout))
        raise NoBoardError(
            f"no answer from {self.port} in {self.timeout:g} s. If it has never been flashed, run "
            "`backlightctl flash BOARD`; otherwise reset it, or raise --timeout"
        )

    def _reply(self, heard: bytes, request: bytes, request_id: int) -> dict[str, Any] | None:
        for line in heard.split(b"\n")[:-1]:
            if (fields := wire.reply(line.strip(b"\r"), request_id)) is not None:
                return fields
        # The firmware never echoes. Twice, as a REPL can be on its way to a restart.
        if heard.count(request.strip()) > 1:
            raise NoBoardError(
                f"{self.port} is at MicroPython's prompt, not in this firmware. Run "
                "`backlightctl flash BOARD`; if it was only interrupted, reset the board"
            )
        return None

    def _target(self, *words: str) -> float:
        return float(self.request(*words)["target"])

    def _reconnect(self, follower: Follower, heard_at: float) -> list[Event]:
        while True:
            time.sleep(RESEND_S)
            try:
                return follower.poll(away_s=time.monotonic() - heard_at)
            except NoBoardError:
                if self._connection.closed:
                    raise
