"""Runs the sources, each in a thread so that a slow sensor holds up no other, and tells of them."""

import contextlib
import threading
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import TYPE_CHECKING

from .. import turns
from .config import Setup
from .feed import Feed
from .files import File
from .notes import Notes
from .teller import LUX_LEAST_GAP_S, Teller

if TYPE_CHECKING:
    import can

FILE_EVERY_S = 0.02  # sysfs and a rename each defeat some way of being told of a change
TICK_S = 0.1
BREATH_S = 0.01  # after telling of a change, so that a noisy source leaves the port to others
QUIET_S = 5.0  # without a value for this long, a source is said to be in trouble

# Sends what is due at this time, and returns whether nothing is left over.
Outlet = Callable[[Teller, float], bool]


class Service:
    """Times are seconds since its start, or in a log since the first frame."""

    def __init__(self, setup: Setup, outlet: Outlet, notes: Notes) -> None:
        self._setup, self._outlet, self._notes = setup, outlet, notes
        self._teller = Teller(setup.feeds)
        self._files = [(f.source, f) for f in setup.feeds if isinstance(f.source, File)]
        self._began = time.monotonic()
        self._changed = threading.Event()
        self._stop = threading.Event()
        self._log_ended = False
        self._error: Exception | None = None

    def stop(self) -> None:
        self._stop.set()
        self._changed.set()

    def run(self, log: Path | None = None) -> None:
        """Until `stop`, or the end of a log that is played in place of the bus."""
        with contextlib.ExitStack() as threads:
            for file, feed in self._files:
                file.read_into(feed, self._now())
                threads.enter_context(self._thread(self._poll, file, feed))
            if log:
                self._tell_everything()  # or the log would play to a board that is not there yet
                threads.enter_context(self._thread(self._play, log))
            elif self._setup.signals:
                threads.enter_context(self._thread(self._listen))
            while not (self._stop.is_set() or self._log_ended):
                self._tell(self._now())
                time.sleep(BREATH_S)
                self._changed.wait(TICK_S)
                self._changed.clear()
            if self._log_ended:
                self._stop.wait(LUX_LEAST_GAP_S)
                self._tell_everything()
                self._name_the_unheard()
        if self._error:
            raise self._error

    def rush(self, log: Path) -> None:
        """Plays a log without waiting, on the log's own clock."""
        from . import logs

        now = tick = 0.0
        for now, frame in logs.frames(log):
            while tick <= now:
                for file, feed in self._files:
                    file.read_into(feed, tick)
                self._outlet(self._teller, tick)
                tick += TICK_S
            if self._take(frame, now):
                self._outlet(self._teller, now)
        self._outlet(self._teller, now + LUX_LEAST_GAP_S)
        self._name_the_unheard()

    def _now(self) -> float:
        return time.monotonic() - self._began

    def _tell(self, now: float) -> bool:
        for feed in self._setup.feeds:
            if now - feed.read_at < QUIET_S:
                self._notes.over(f"[{feed.table}]", f"[{feed.table}] has a value")
            elif f"[{feed.table}]" not in self._notes:
                self._complain(feed)
        return self._outlet(self._teller, now)

    def _tell_everything(self) -> None:
        while not (self._stop.is_set() or self._outlet(self._teller, self._now())):
            self._stop.wait(TICK_S)

    def _complain(self, feed: Feed) -> None:
        why = feed.trouble or f"nothing comes from {feed.source.name}"
        self._notes.trouble(f"[{feed.table}]", f"[{feed.table}] has no value: {why}")

    def _name_the_unheard(self) -> None:
        for feed in self._setup.feeds:
            if feed.value is None:
                self._complain(feed)

    @contextlib.contextmanager
    def _thread(self, work: Callable[..., None], *arguments: object) -> Iterator[None]:
        """An error in it ends the service, which must not live on without one of its sources."""

        def guarded() -> None:
            try:
                with turns.unsuspended():  # or Ctrl-Z would get in through this thread
                    work(*arguments)
            except Exception as error:
                self._error = error
                self.stop()

        thread = threading.Thread(target=guarded, daemon=True)
        thread.start()
        try:
            yield
        finally:
            self.stop()
            thread.join(1)  # it may be stuck in a driver

    def _poll(self, file: File, feed: Feed) -> None:
        while not self._stop.wait(LUX_LEAST_GAP_S if feed.table == "lux" else FILE_EVERY_S):
            if file.read_into(feed, self._now()):
                self._changed.set()

    def _listen(self) -> None:
        from . import bus

        signals = [signal for signal, _ in self._setup.signals]
        for frame in bus.frames(self._setup.bus, signals, self._stop, self._notes):
            if self._take(frame, self._now()):
                self._changed.set()

    def _play(self, log: Path) -> None:
        from . import logs

        began = self._now()
        for at, frame in logs.frames(log):
            if self._stop.wait(max(0, began + at - self._now())):
                return
            if self._take(frame, self._now()):
                self._changed.set()
        self._log_ended = True

    def _take(self, frame: "can.Message", now: float) -> bool:
        changed = False
        for signal, feed in self._setup.signals:
            if (number := signal.read(frame)) is not None:
                changed |= feed.take(number, now)
        return changed
