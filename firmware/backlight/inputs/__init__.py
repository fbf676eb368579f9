"""Optional inputs. Each is handed its pin's port, the log, and whom to tell what it measures."""

from ..tables import look_up

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from ..memory.faultlog import FaultLog
    from ..ports.base import Port


class Sensor:
    """Calls `sample` every EVERY_MS."""

    NAME = ""
    EVERY_MS = 100

    def __init__(self, log: "FaultLog") -> None:
        self.fault = ""
        self.ready = True
        self._log = log
        self._since_ms = 0

    def step(self, elapsed_ms: int) -> bool:
        """Return whether the first reading is in."""
        self._since_ms += elapsed_ms
        if self._since_ms >= self.EVERY_MS:
            since_ms, self._since_ms = self._since_ms, 0
            self.sample(min(since_ms, 60_000))
        return self.ready

    def sample(self, elapsed_ms: int) -> None:
        raise NotImplementedError

    def report(self) -> bytes:
        """This input's fields in `status`."""
        raise NotImplementedError


class AnalogSensor(Sensor):
    """A sensor on an ADC pin, with a table from mV to its own unit and a range that is sane."""

    DOUBT = 3  # readings in a row that it takes to fail, or to come back

    def __init__(self, config: "dict[str, Any]", port: "Port", log: "FaultLog") -> None:
        super().__init__(log)
        self._adc = port.adc(config["pin"]) if "pin" in config else None
        self._points = config.get("sensor", ())
        self._valid_mv = config.get("valid_mv", (0, 0))
        self._fault_name = self.NAME + "_sensor"
        self._contrary = self.DOUBT - 1  # the first reading is believed at once

    def read(self) -> "int | None":
        """None where there is no sensor, or it is open or shorted."""
        if not self._adc:
            return None
        millivolts = self._adc()
        good = self._valid_mv[0] <= millivolts <= self._valid_mv[1]
        self._contrary = self._contrary + 1 if good == bool(self.fault) else 0
        if self._contrary >= self.DOUBT:
            self._contrary = 0
            self.fault = "" if good else self._fault_name
            if not good:
                self._log.record(self.fault, "fallback")
        return look_up(self._points, millivolts) if good and not self.fault else None
