"""The car's ignition, from its wire or from the host, as a ceiling of 0 while parked."""

from ..chips.base import gpio
from . import Sensor

if False:
    from typing import Any

    from ..brightness.arbiter import Arbiter
    from ..ports.base import Input, Port

OFF_DELAY_MS = 10_000  # longer than a starter turns, which drops the accessory wire
STEADY_MS = 150  # for a change of the wire to count
ON_FADE_MS, OFF_FADE_MS = 500, 1000


class Ignition(Sensor):
    """Whichever of the wire and the host spoke last has its way. The wire speaks when it changes.

    It parks the light once, when the delay runs out, so a request after that lights it again.
    """

    NAME = "ignition"
    EVERY_MS = 50

    def __init__(self, config: "dict[str, Any]", port: "Port", arbiter: "Arbiter") -> None:
        super().__init__()
        self._arbiter = arbiter
        self._delay_ms = config.get("off_delay_ms", OFF_DELAY_MS)
        self._pin: Input | None = None
        wiring = gpio(config.get("pin"))
        if wiring:
            try:
                self._pin = port.input(wiring[0], wiring[1], 1)
            except (OSError, ValueError):
                self.fail()  # it stays on, as with no wire
        self._on = self._live = not self._pin or self._pin.active()
        self._contrary_ms = 0
        self._left_ms = 0  # until it parks; 0 while it is not counting
        arbiter.follow_ignition(not self._on, 0)

    def tell(self, on: bool) -> None:
        if on == self._on:
            return
        self._on = on
        self._left_ms = 0 if on else max(1, self._delay_ms)
        if on:
            self._arbiter.follow_ignition(False, ON_FADE_MS)

    def sample(self, elapsed_ms: int) -> None:
        if self._left_ms:
            self._left_ms = max(0, self._left_ms - elapsed_ms)
            if not self._left_ms:
                self._arbiter.follow_ignition(True, OFF_FADE_MS)
        if self._pin and self._pin.active() != self._live:
            self._contrary_ms += elapsed_ms
            if self._contrary_ms >= STEADY_MS:
                self._live, self._contrary_ms = not self._live, 0
                self.tell(self._live)
        else:
            self._contrary_ms = 0

    def report(self) -> bytes:
        return b'"ignition": true' if self._on else b'"ignition": false'
