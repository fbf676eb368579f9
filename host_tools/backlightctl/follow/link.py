"""Takes the teller's requests to a board that may be absent, busy or reset at any time."""

import math
from typing import Any

from ..client import RESEND_S, Backlight
from ..errors import NoBoardError, RefusedError
from ..events import Follower
from .notes import Notes
from .teller import Request, Teller

ASK_EVERY_S = 0.25  # whether it has been reset, and so knows nothing of the lamps


class Link:
    def __init__(self, port: str | None, timeout_s: float, notes: Notes) -> None:
        self._port, self._timeout_s, self._notes = port, timeout_s, notes
        self._light: Backlight | None = None
        self._follower = Follower(self._request)
        self._heard_at = self._failed_at = -math.inf
        self._target: float | None = None  # as the board last gave it
        self._our_target: float | None = None  # as it gave it for our last level

    def tell(self, teller: Teller, now: float) -> bool:
        """Return whether the board has heard all that there is to tell."""
        if now - self._failed_at < RESEND_S:
            return False
        try:
            if now - self._heard_at >= ASK_EVERY_S:
                self._look_for_a_reset(teller, now)
            for request in teller.due(now):
                self._send(request)
                teller.told(request, now)
        except (NoBoardError, RefusedError) as error:
            self._notes.trouble("board", f"waiting for the board: {error}")
            self._failed_at = now
            if not self._follower.state:  # the port that was picked may be a GPS's
                self.close()
            return False
        self._notes.over("board", "the board answers")
        return True

    def close(self) -> None:
        if self._light:
            self._light.close()
            self._light = None

    def _request(self, *words: str) -> dict[str, Any]:
        self._light = self._light or Backlight(self._port, self._timeout_s)
        return self._light.request(*words)

    def _look_for_a_reset(self, teller: Teller, now: float) -> None:
        follower = self._follower
        resets, was_away = follower.resets, follower.state and self._failed_at > self._heard_at
        follower.poll(away_s=now - self._heard_at if was_away else 0)
        if follower.resets != resets:
            self._notes.say("the board has been reset")
            # If the driver had changed the level since ours, the board has saved theirs.
            teller.forget(except_level=self._our_target not in (None, self._target))
        self._heard_at, self._target = now, follower.state["target"]

    def _send(self, request: Request) -> None:
        """A refusal is final until the value changes or the board is reset, as `flash` does."""
        verb, target = request[0], None
        try:
            target = self._request(*request).get("target")
        except RefusedError as error:
            self._notes.trouble(verb, f"the board refuses `{verb}`: {error}")
        else:
            self._notes.over(verb, f"the board takes `{verb}`")
        if verb == "set":
            self._our_target = self._target = target
