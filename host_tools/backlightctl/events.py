"""Makes the events of `watch` by asking the board, so that the port is free in between."""

from collections.abc import Callable
from typing import Any

from .errors import RefusedError

Event = dict[str, Any]

REPEAT_MS = 1000  # a fault that only repeats is told this often at most
_REPEATING = ("passed", "stayed_lit")
_CHANGES = ("state", "goal", "limit", "night")


def _when(event: Event) -> tuple[int, int]:
    return event["boot"], event["time_ms"]


def _kind(fault: Event) -> tuple[Any, ...]:
    return fault["boot"], fault["fault"], fault["action"], fault.get("row"), *fault["flags"]


class Follower:
    """Each fault comes once, and all events come in the order in which they happened."""

    def __init__(self, request: Callable[..., dict[str, Any]]) -> None:
        self._request = request
        self._has_verb = True
        self._since: tuple[int, int] | None = None  # the boot and time of the last answer
        self._seen: list[Event] = []  # in that answer, which overlaps the next
        self._held: dict[tuple[Any, ...], Event] = {}
        self._quiet_until = (0, 0)
        self._told: Event = {}
        self.state: Event = {}  # the last answer
        self.resets = 0

    def poll(self, away_s: float = 0) -> list[Event]:
        """What is new. `away_s` is the time since the last answer, if contact was lost."""
        if away_s:
            self._has_verb, self._told = True, {}  # it may have been flashed
        since = self._since
        state = self._ask(since)
        if since and self._began_again(since, _when(state), away_s):
            self.resets += 1
            since, self._told, self._quiet_until = (state["boot"], 0), {}, (0, 0)
            state = self._ask(since)
        if since and state["boot"] != since[0]:
            self.resets += 1
            self._has_verb = True  # it may have left rescue, which has few verbs
        faults = state.pop("faults")
        fresh = [f for f in faults if since and _when(f) >= since and f not in self._seen]
        self.state, self._since, self._seen = state, _when(state), faults

        changed = any(state.get(key) != self._told.get(key) for key in ("boot", *_CHANGES))
        repeats = all(f["count"] > 1 and f["action"] in _REPEATING for f in fresh)
        if repeats and not changed and _when(state) < self._quiet_until:
            self._held |= {_kind(fault): fault for fault in fresh}
            return []
        for fault in fresh:
            self._held.pop(_kind(fault), None)
        events = self.held() + [{"event": "fault", **fault} for fault in fresh]
        if events:
            self._quiet_until = state["boot"], state["time_ms"] + REPEAT_MS
        if changed or state["fault"] != self._told["fault"]:
            self._told = state
            events.append({"event": "state", **state})
        return sorted(events, key=_when)

    def held(self) -> list[Event]:
        """Takes the repeats that have not been told yet."""
        faults, self._held = sorted(self._held.values(), key=_when), {}
        return [{"event": "fault", **fault} for fault in faults]

    @staticmethod
    def _began_again(then: tuple[int, int], now: tuple[int, int], away_s: float) -> bool:
        """A reset with nothing saved repeats the boot's number, so only the time shows it."""
        least_ms = max(0, int(away_s * 990) - 500)  # allows for a slow clock and a late answer
        return now < (then[0], then[1] + least_ms)

    def _ask(self, since: tuple[int, int] | None) -> Event:
        if self._has_verb:
            try:
                return self._request("events", *map(str, since or ()))
            except RefusedError as error:
                if error.code != "unknown":
                    raise
                self._has_verb = False
        # Older firmware. It forgets a fault that is cleared before it has been read here.
        status, log = self._request("status"), self._request("faults")
        goal = status["target" if status["limit"] == "request" else "level"]
        state = {key: status[key] for key in ("state", "target", "limit", "fault")}
        return {"time_ms": status["uptime_ms"], "goal": goal, **state, **log}
