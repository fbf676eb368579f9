"""Listening to a CAN bus. Nothing in this package sends a frame."""

import contextlib
import logging
import threading
from collections.abc import Iterator, Sequence
from typing import Any

import can

from ..errors import FollowFileError
from .dbc import Signal
from .notes import Notes

RETRY_S = 1.0
RECEIVE_S = 0.2
GATHER_S = 0.02

# An adapter acknowledges frames and answers with error frames, as at a wrong bit rate,
# unless it is opened like this. python-can has no common word for it.
LISTEN_ONLY: dict[str, dict[str, Any]] = {
    "cantact": {"monitor": True},
    "kvaser": {"driver_mode": False, "single_handle": True},  # a second handle is never silent
    "nixnet": {"listen_only": True},
    "pcan": {"state": can.BusState.PASSIVE},
    "seeedstudio": {"operation_mode": "silent"},
    "slcan": {"listen_only": True},
    "systec": {"state": can.BusState.PASSIVE},
    "vector": {"listen_only": True},
}
_NO_ADAPTER_OF_OURS = ("socketcan", "socketcand", "udp_multicast", "virtual")

# It would log each failed try, where we tell of the first.
logging.getLogger("can").addHandler(logging.NullHandler())


def frames(
    options: dict[str, Any], signals: Sequence[Signal], stop: threading.Event, notes: Notes
) -> Iterator[can.Message]:
    """Until `stop`. It opens the bus again whenever that fails."""
    interface = options["interface"]
    name = f"{interface} {options['channel']}"
    if interface not in (*LISTEN_ONLY, *_NO_ADAPTER_OF_OURS):
        notes.say(f"{interface} cannot be opened listen-only, so it may acknowledge frames")
    while not stop.is_set():
        try:
            with contextlib.ExitStack() as stack:
                bus = _open(options, signals)
                stack.callback(_close, bus)
                for frame in _received(bus, stop):
                    notes.over("bus", f"{name} is heard")
                    yield frame
        except (can.CanInterfaceNotImplementedError, ImportError, TypeError) as error:
            raise FollowFileError(
                f"python-can cannot open {name} ({error}): install its driver, and check [can]"
            ) from error
        except Exception as error:  # each adapter's driver has errors of its own
            notes.trouble("bus", f"waiting for {name}: {error}")
            stop.wait(RETRY_S)


def _open(options: dict[str, Any], signals: Sequence[Signal]) -> can.BusABC:
    """Only SocketCAN gets filters, which the kernel applies.

    Elsewhere python-can would apply them, and a frame that it drops looks like an idle bus.
    """
    interface = options["interface"]
    if interface == "socketcan":
        wanted = [{"can_id": s.can_id, "can_mask": s.mask, "extended": s.extended} for s in signals]
        options = {"can_filters": wanted, "fd": True} | options  # with fd it hears both kinds
    return can.Bus(ignore_config=True, **options | LISTEN_ONLY.get(interface, {}))


def _received(bus: can.BusABC, stop: threading.Event) -> Iterator[can.Message]:
    """On a busy bus the frames are left to gather, as waking costs more than reading one."""
    while not stop.is_set():
        if frame := bus.recv(RECEIVE_S):
            yield frame
        busy = False
        while not stop.is_set() and (frame := bus.recv(0)):
            busy = True
            yield frame
        if busy:
            stop.wait(GATHER_S)


def _close(bus: can.BusABC) -> None:
    with contextlib.suppress(Exception):  # an adapter that has been unplugged
        bus.shutdown()
