"""The car's illumination wire, steady or chopped, as night mode and a dimmer wheel."""

from ..brightness.levels import FULL, text
from ..chips.base import gpio
from ..errors import Refused
from . import Sensor

if False:
    from typing import Any

    from ..brightness.arbiter import Arbiter
    from ..ports.base import Input, Port

FIRST_MS = 21  # one cycle at 50 Hz: first light waits for this
NIGHT_MS = 200
DAY_MS = 500
FADE_MS = 1000
WHEEL_SLACK = 200  # 2 % of duty
WHEEL_LEAST = 2000  # of the night level, with the wheel right down


class Illumination(Sensor):
    """The wire counts as live in any window in which it is active or moves."""

    NAME = "illumination"
    EVERY_MS = 45  # holds three edges at 50 Hz

    def __init__(self, config: "dict[str, Any]", port: "Port", arbiter: "Arbiter") -> None:
        super().__init__()
        self._arbiter = arbiter
        wiring = gpio(config.get("pin"))
        if not wiring:
            raise Refused("config", "illumination needs a pin", "pin")
        self._has_wheel = config.get("wheel", False)
        self._pin: Input | None = None
        try:
            self._pin = port.input(wiring[0], wiring[1], 3 if self._has_wheel else 1)
        except (OSError, ValueError):
            self.fail()  # it stays day, as with no wire
        self.ready = not self._pin
        arbiter.follow_night(not self.ready, 0)  # until it is known to be day
        self._contrary_ms = 0
        self._duty = self._last_duty = FULL

    def step(self, elapsed_ms: int) -> bool:
        if self.ready:
            return Sensor.step(self, elapsed_ms)
        # By the pin's own age, so that the time spent loading the other modules counts.
        if self._pin and self._pin.age_ms() >= (self.EVERY_MS if self._has_wheel else FIRST_MS):
            self.sample(0)
        return self.ready

    def sample(self, elapsed_ms: int) -> None:
        pin, arbiter = self._pin, self._arbiter
        if not pin:
            return
        live = pin.edges > 0 or pin.active()
        if live and self._has_wheel:
            self._follow_wheel(pin.duty() if pin.edges else FULL)
        if pin.edges:
            pin.rearm()
        self._contrary_ms = self._contrary_ms + elapsed_ms if live != arbiter.night else 0
        if not self.ready or self._contrary_ms >= (NIGHT_MS if live else DAY_MS):
            arbiter.follow_night(live, FADE_MS if self.ready else 0)
            self.ready = True
            self._contrary_ms = 0

    def _follow_wheel(self, duty: int) -> None:
        """Two measurements must agree, as a bounce or a late interrupt gives a wild one."""
        agreed = abs(duty - self._last_duty) <= WHEEL_SLACK
        self._last_duty = duty
        if not self.ready:
            self._turn(max(0, duty))
        elif duty >= 0 and agreed and abs(duty - self._duty) > WHEEL_SLACK:
            self._turn(duty)

    def _turn(self, duty: int) -> None:
        self._duty = duty
        self._arbiter.follow_wheel(WHEEL_LEAST + (FULL - WHEEL_LEAST) * duty // FULL, 200)

    def report(self) -> bytes:
        night = b'"night": true' if self._arbiter.night else b'"night": false'
        return night + b', "wheel": ' + text(self._duty) if self._has_wheel else night
