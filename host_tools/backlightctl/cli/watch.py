"""`watch`: a live view on a terminal, and a line per event in a pipe."""

import contextlib
import json
import signal
import sys
from argparse import Namespace
from collections import deque
from collections.abc import Iterable

from ..client import Backlight, Event
from .output import fault_line, fields, plain

BAR = 40


def watch(args: Namespace) -> None:
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    live = sys.stdout.isatty() and not args.json
    with (
        Backlight(args.port, args.timeout) as light,
        contextlib.closing(light.watch(0.2 if live else None)) as events,
        contextlib.suppress(KeyboardInterrupt),
    ):
        if live:
            _show(light.port, events)
        for event in events:
            print(json.dumps(event) if args.json else _line(event), flush=True)


def _line(event: Event) -> str:
    when = f"{event['time_ms'] / 1000:10.3f} s  " if "time_ms" in event else " " * 14
    if event["event"] == "fault":
        return when + "fault " + fault_line(event)
    if event["event"] == "state":
        limit = "" if event["limit"] == "request" else f" (by {event['limit']})"
        fault = f", fault {event['fault']}" if event["fault"] else ""
        return f"{when}state {event['state']}, level {plain(event['goal'])}{limit}{fault}"
    return when + ": ".join(filter(None, (event["event"], event.get("reason"))))


def _show(port: str, events: Iterable[Event]) -> None:
    from rich.console import Group
    from rich.live import Live
    from rich.panel import Panel
    from rich.text import Text

    recent: deque[str] = deque(maxlen=8)
    now = Text("waiting")
    with Live(auto_refresh=False) as live:
        for event in events:
            if event["event"] == "status":
                filled = round(event["level"] * BAR / 100)
                flags = event["flags"] if event["faults_visible"] else "cannot be seen"
                rows = {"level": f"{'█' * filled}{'░' * (BAR - filled)} {event['level']:g}"}
                rows |= {key: event[key] for key in ("target", "state", "limit", "fault")}
                style = "" if event["state"] in ("on", "off", "starting") else "yellow"
                now = Text(fields(rows | {"flags": flags} | event["inputs"]), style)
            else:
                recent.append(_line(event))
                if event["event"] == "disconnected":
                    now = Text("no answer; trying again", "red")
            events_text = Text("\n".join(recent), no_wrap=True, overflow="ellipsis")
            view = Group(Panel(now, title=Text(port)), Panel(events_text, title="events"))
            live.update(view, refresh=True)
