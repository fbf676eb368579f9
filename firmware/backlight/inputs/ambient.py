"""Ambient light, from a sensor or from the host, as an automatic level."""

from ..tables import look_up
from . import AnalogSensor

if False:
    from collections.abc import Callable
    from typing import Any

    from ..brightness.arbiter import Arbiter
    from ..ports.base import Port
    from .meter import LightMeter

LEVELS = ((0, 1000), (10, 2000), (100, 4000), (1000, 7000), (10_000, 10_000))  # lux, hundredths
FALLBACK = 4000
RAIL_MARGIN_MV = 100  # back inside its range: each crossing is a save, so noise must make none
# Darkness dazzles within a second, so it is followed fast; a street lamp is gone in three.
DARKER_MS, DARKER_FADE_MS = 600, 600
BRIGHTER_MS, BRIGHTER_FADE_MS = 3000, 2000
# No lamp by the road gives this much, and a dim panel cannot be read in it.
DAYLIGHT_LUX, DAYLIGHT_MS, DAYLIGHT_FADE_MS = 2000, 600, 600
SURE_DAYLIGHT_MS = 3000  # before it lifts the night ceiling
TUNNEL_LUX, TUNNEL_MS = 1000, 500


class Daylight:
    """Whether the sun is up. Headlamps must not pass for it, nor a bridge for a tunnel."""

    def __init__(self, arbiter: "Arbiter") -> None:
        self._arbiter = arbiter
        self._day = False
        self._contrary_ms = 0

    def see(self, lux: int, elapsed_ms: int) -> None:
        """With no reading, `lux` is -1."""
        contrary = lux < TUNNEL_LUX if self._day else lux > DAYLIGHT_LUX
        self._contrary_ms = self._contrary_ms + elapsed_ms if contrary else 0
        if self._contrary_ms >= (TUNNEL_MS if self._day else SURE_DAYLIGHT_MS):
            self._day, self._contrary_ms = not self._day, 0
            self._arbiter.follow_daylight(self._day)


class Ambient(AnalogSensor):
    """Holds one value of lux until every reading of a whole window lies a quarter to one side."""

    NAME = "ambient"

    def __init__(
        self,
        config: "dict[str, Any]",
        port: "Port",
        arbiter: "Arbiter",
        duty: "Callable[[], int]",
    ) -> None:
        """`duty` gives the panel's own, in 1/10,000."""
        super().__init__(config, port)
        self._sensed = "pin" in config or "chip" in config
        self._arbiter = arbiter
        self._duty = duty
        self._levels = config.get("levels", LEVELS)
        self._fallback = config.get("fallback", FALLBACK)
        self._panel_lux = config.get("panel_lux", 0)
        self._host_lux = self._host_left_ms = 0
        self._lux = self._held = -1
        self._side = self._side_ms = self._nearest = 0
        self._daylight_ms = self._daylight_lux = 0
        self._daylight = Daylight(arbiter)
        self.rail_mv = -1  # where an analog sensor has drifted out of its range, if it has
        self.meter: LightMeter | None = None  # of a sensor on I2C
        if "chip" in config:
            from .meter import connect

            try:
                self.meter = connect(config)
                self.ready = False
            except (OSError, ValueError):
                self.fail()
        self.sample(0)

    def step(self, elapsed_ms: int) -> bool:
        if self.ready:
            return AnalogSensor.step(self, elapsed_ms)
        self.sample(0)
        return self.ready

    def read(self) -> "int | None":
        """The sensor's own lux, if it has any."""
        meter = self.meter
        if not meter:
            return AnalogSensor.read(self)
        if not meter.poll():
            return None
        self.judge(meter.tenths >= 0)
        return None if meter.tenths < 0 or self.fault else (meter.tenths + 5) // 10

    def tell(self, lux: int, stale_ms: int) -> None:
        """A reading from the host, which stands in for the sensor until it is stale."""
        self._host_lux = lux
        self._host_left_ms = stale_ms
        if self._held < 0:
            self.sample(0)

    def resume(self, rail_mv: int) -> None:
        """Before the reset it had drifted out to there. If it still is, that is no fault."""
        self.rail_mv = rail_mv
        if self.fault:
            self.fault, self._mean_mv, self._contrary = "", rail_mv, self.DOUBT - 1
            self.sample(0)

    def sample(self, elapsed_ms: int) -> None:
        lux = self.read()
        if lux is not None and self._adc:
            margin = RAIL_MARGIN_MV if self.rail_mv >= 0 else 0
            out = not self._valid_mv[0] + margin <= self._mean_mv <= self._valid_mv[1] - margin
            if out != (self.rail_mv >= 0):
                self._arbiter.note_change()
            self.rail_mv = self._mean_mv if out else -1
        self._host_left_ms = max(0, self._host_left_ms - elapsed_ms)
        if self._host_left_ms:
            lux = self._host_lux
        elif lux is not None and self._panel_lux:
            lux = max(0, lux - self._panel_lux * self._duty() // 10_000)
        if lux is not None:
            self._lux = lux
            self._filter(lux, elapsed_ms)
        elif self.fault or (self._held >= 0 and not self._sensed):
            self._lux = -1
            if self._held >= 0 or not elapsed_ms:  # once, or at the start
                self._hold(-1, BRIGHTER_FADE_MS)
        self._daylight.see(self._lux, elapsed_ms)

    def _filter(self, lux: int, elapsed_ms: int) -> None:
        held = self._held
        if held < 0:
            self._hold(lux, DARKER_FADE_MS)
            return
        side = -1 if lux < held - held // 4 - 1 else 1 if lux > held + held // 4 + 2 else 0
        if side > 0 and lux > DAYLIGHT_LUX >= held:
            self._daylight_lux = min(self._daylight_lux, lux) if self._daylight_ms else lux
            self._daylight_ms += elapsed_ms
        else:
            self._daylight_ms = 0
        if self._daylight_ms >= DAYLIGHT_MS:
            self._hold(self._daylight_lux, DAYLIGHT_FADE_MS)
        elif side != self._side:
            self._side, self._side_ms, self._nearest = side, elapsed_ms, lux
        elif side:
            self._side_ms += elapsed_ms
            self._nearest = min(self._nearest, lux) if side > 0 else max(self._nearest, lux)
            if self._side_ms >= (BRIGHTER_MS if side > 0 else DARKER_MS):
                self._hold(self._nearest, BRIGHTER_FADE_MS if side > 0 else DARKER_FADE_MS)

    def _hold(self, lux: int, fade_ms: int) -> None:
        # Sunshine that is too strong for the sensor is no reason to dim the panel.
        sunny = self.meter and self.meter.saturated and self._held > DAYLIGHT_LUX
        fallback = self._levels[-1][1] if sunny else self._fallback
        self._held = lux
        self._side = self._daylight_ms = 0
        level = look_up(self._levels, lux) if lux >= 0 else fallback
        self._arbiter.follow_lux(lux, self._levels, level, fade_ms if self.ready else 0)
        self.ready = True
        if self._arbiter.auto and not self._sensed:  # the next start has only the saved level
            self._arbiter.note_change()

    def report(self) -> bytes:
        if self._lux < 0:
            return b'"lux": null, "lux_from": null'
        if self._host_left_ms:
            return b'"lux": %d, "lux_from": "host"' % self._lux
        if self.meter and 0 < self.meter.tenths < 100 and not self._panel_lux:
            return b'"lux": %d.%d, "lux_from": "sensor"' % divmod(self.meter.tenths, 10)
        return b'"lux": %d, "lux_from": "sensor"' % self._lux
