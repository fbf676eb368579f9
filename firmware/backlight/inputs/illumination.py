"""The car's lamps and dimmer wheel, from its illumination wire or from the host."""

from ..brightness.levels import FULL, text
from ..chips.base import gpio
from . import Sensor

if False:
    from typing import Any

    from ..brightness.arbiter import Arbiter
    from ..ports.base import Input, Port

FIRST_MS = 21  # one cycle at 50 Hz: first light waits for this
NIGHT_MS = 200
DAY_MS = 500
LAMPS_FADE_MS, WHEEL_FADE_MS = 1000, 200
WHEEL_SLACK = 200  # 2 % of duty
WHEEL_LEAST = 2000  # of the night level, with the wheel right down


class Illumination(Sensor):
    """The wire, steady or chopped, counts as live in any window in which it is active or moves.

    Whichever of the wire and the host spoke last has its way. The wire speaks when it changes.
    """

    NAME = "illumination"
    EVERY_MS = 45  # holds three edges at 50 Hz

    def __init__(self, config: "dict[str, Any]", port: "Port", arbiter: "Arbiter") -> None:
        super().__init__()
        self._arbiter = arbiter
        self._has_wheel = config.get("wheel", False)
        self._pin: Input | None = None
        wiring = gpio(config.get("pin"))
        if wiring:
            try:
                self._pin = port.input(wiring[0], wiring[1], 3 if self._has_wheel else 1)
            except (OSError, ValueError):
                self.fail()  # it stays day, as with no wire
        self.wheel = self._duty = self._last_duty = FULL
        self._live = bool(self._pin)  # until it is known to be day
        self._contrary_ms = 0
        self.ready = not self._pin
        arbiter.follow_lamps(self._live, FULL, 0)

    def tell(self, on: bool, wheel: "int | None" = None) -> None:
        """`wheel` is in hundredths of a percent. Without it, the wheel stays where it is."""
        arbiter = self._arbiter
        if wheel is not None:
            self.wheel = wheel
        fade_ms = WHEEL_FADE_MS if on == arbiter.ceilings.lamps else LAMPS_FADE_MS
        share = WHEEL_LEAST + (FULL - WHEEL_LEAST) * self.wheel // FULL
        arbiter.follow_lamps(on, share, fade_ms if self.ready else 0)

    def step(self, elapsed_ms: int) -> bool:
        if self.ready:
            return Sensor.step(self, elapsed_ms)
        # By the pin's own age, so that the time spent loading the other modules counts.
        if self._pin and self._pin.age_ms() >= (self.EVERY_MS if self._has_wheel else FIRST_MS):
            self.sample(0)
        return self.ready

    def sample(self, elapsed_ms: int) -> None:
        pin = self._pin
        if not pin:
            return
        live = pin.edges > 0 or pin.active()
        changed = live and self._has_wheel and self._turned(pin.duty() if pin.edges else FULL)
        if pin.edges:
            pin.rearm()
        self._contrary_ms = self._contrary_ms + elapsed_ms if live != self._live else 0
        if not self.ready or self._contrary_ms >= (NIGHT_MS if live else DAY_MS):
            self._live, self._contrary_ms, changed = live, 0, True
        if changed:
            self.tell(self._live, self._duty)
            self.ready = True

    def _turned(self, duty: int) -> bool:
        """Two measurements must agree, as a bounce or a late interrupt gives a wild one."""
        agreed = abs(duty - self._last_duty) <= WHEEL_SLACK
        self._last_duty = duty
        if self.ready and not (duty >= 0 and agreed and abs(duty - self._duty) > WHEEL_SLACK):
            return False
        self._duty = max(0, duty)
        return True

    def report(self) -> bytes:
        night = b'"night": true' if self._arbiter.ceilings.lamps else b'"night": false'
        if self._has_wheel or self.wheel != FULL:
            return night + b', "wheel": ' + text(self.wheel)
        return night
