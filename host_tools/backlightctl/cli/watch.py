"""`watch`: a live view on a terminal, and a line per event in a pipe."""

import _thread
import contextlib
import json
import signal
import sys
import threading
from argparse import Namespace
from collections.abc import Iterable, Iterator

from .. import turns
from ..client import Backlight, Event
from ..errors import printable
from .keyboard import keyboard
from .output import fault_line, fields, plain

BAR = 40
PANEL = 68  # columns; one as wide as the terminal would wrap at any stray character
TIME = 14  # columns


def watch(args: Namespace) -> None:
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    live = sys.stdout.isatty() and not args.json
    with contextlib.suppress(KeyboardInterrupt), Backlight(args.port, args.timeout) as light:
        events = light.watch(0.2 if live else None)
        if live:
            _show(light, events)
        for event, when, text in _described(events):
            print(json.dumps(event) if args.json else when + text, flush=True)


def _described(events: Iterable[Event]) -> Iterator[tuple[Event, str, str]]:
    """Each with its time and its words. The board's clock starts again at a reset."""
    last = None
    for event in events:
        when, text = " " * TIME, printable(_words(event))
        if "time_ms" in event:
            when = f"{event['time_ms'] / 1000:.3f} s  ".rjust(TIME)
            if last and (event["boot"] != last["boot"] or event["time_ms"] < last["time_ms"]):
                text = "after a reset: " + text
            last = event
        yield event, when, text


def _words(event: Event) -> str:
    if event["event"] == "fault":
        return "fault " + fault_line(event)
    if event["event"] == "state":
        limit = "" if event["limit"] == "request" else f" (by {event['limit']})"
        fault = f", fault {event['fault']}" if event["fault"] else ""
        night = ", night" if event.get("night") else ""
        return f"state {event['state']}, level {plain(event['goal'])}{limit}{night}{fault}"
    return ": ".join(filter(None, (event["event"], event.get("reason"))))


def _status(status: Event) -> str:
    filled = round(status["level"] * BAR / 100)
    flags = status["flags"] if status["faults_visible"] else "cannot be seen"
    rows = {"level": f"{'█' * filled}{'░' * (BAR - filled)} {status['level']:g}"}
    rows |= {key: status[key] for key in ("target", "state", "limit", "fault")}
    return fields(rows | {"flags": flags} | status["inputs"])


def _show(light: Backlight, events: Iterable[Event]) -> None:
    """The events scroll away above the panel, so that none is cut off or lost."""
    from rich.live import Live
    from rich.panel import Panel
    from rich.table import Table
    from rich.text import Text

    now = Text("waiting")
    with _quit_key() as hint, Live(auto_refresh=False) as live:
        for event, when, text in _described(events):
            if event["event"] == "status":
                well = event["state"] in ("on", "off", "starting")
                now = Text(_status(event), "" if well else "yellow")
            else:
                row = Table.grid()
                row.add_column(min_width=TIME, no_wrap=True)
                row.add_column(overflow="fold")
                row.add_row(Text(when), Text(text))
                live.console.print(row)
            if event["event"] == "disconnected":
                now = Text("no answer; trying again", "red")
            width = min(PANEL, live.console.width - 2)
            live.update(
                Panel(now, title=Text(light.port), subtitle=hint, width=width), refresh=True
            )


@contextlib.contextmanager
def _quit_key() -> Iterator[str]:
    """Gives the hint. A thread listens, so that q works while the board is being waited for."""
    if not (sys.stdin and sys.stdin.isatty()):
        yield "Ctrl-C quits"
        return
    done = threading.Event()
    with keyboard() as read_key:

        def listen() -> None:
            with turns.unsuspended():  # or Ctrl-Z would get in through this thread
                while not done.wait(0.03):
                    if read_key() in ("q", "Q"):
                        _thread.interrupt_main(signal.SIGTERM)
                        return

        threading.Thread(target=listen, daemon=True).start()
        try:
            yield "q quits"
        finally:
            done.set()
