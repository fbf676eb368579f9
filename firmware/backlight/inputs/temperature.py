"""The panel's NTC, as a ceiling on the level. Temperatures are in tenths of a degree C."""

from ..brightness.levels import FULL
from ..tables import look_up
from . import AnalogSensor

if False:
    from typing import Any

    from ..brightness.arbiter import Arbiter
    from ..ports.base import Port

SLACK = 5  # the ceiling ignores a change of up to half a degree
FADE_MS = 2000


class Temperature(AnalogSensor):
    NAME = "temperature"
    EVERY_MS = 250

    def __init__(self, config: "dict[str, Any]", port: "Port", arbiter: "Arbiter") -> None:
        super().__init__(config, port)
        self._arbiter = arbiter
        self._ceilings = config["ceilings"]
        self._fallback = config["fallback"]
        self._sum: int | None = None  # eight times the running mean
        self._held: int | None = None
        self._ceiling = FULL
        self.sample(0)

    def sample(self, elapsed_ms: int) -> None:
        reading = self.read()
        if self.fault:
            self._sum = self._held = None
            dark = self._arbiter.dark()
            self._ceiling = min(self._ceiling, self._fallback) if dark else self._fallback
        elif reading is not None:
            self._sum = reading * 8 if self._sum is None else self._sum + reading - self._sum // 8
            mean = self._sum // 8
            if self._held is None or abs(mean - self._held) > SLACK:
                self._held, self._ceiling = mean, look_up(self._ceilings, mean)
        self._arbiter.follow_panel_heat(self._ceiling, FADE_MS)

    def report(self) -> bytes:
        if self._sum is None:
            return b'"temperature": null'
        return b'"temperature": %.1f' % (self._sum / 80)
