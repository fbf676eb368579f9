"""Optional inputs. Each is handed its table, the port, and whom to tell what it measures."""

from ..tables import look_up

if False:
    from collections.abc import Callable
    from typing import Any

    from ..memory.faultlog import FaultLog
    from ..ports.base import Port

_MOST_UNREAD = 127


def guarded_adc(port: "Port", gpio: int) -> "Callable[[], int]":
    """Reads a pin in mV, or gives -1 where the MCU will not: that must not darken the panel.

    A failing read can print or leak, so each failure in a row doubles the samples that go unread.
    """
    try:
        read = port.adc(gpio)
    except (OSError, ValueError):
        return lambda: -1
    pause = unread = 0

    def guarded() -> int:
        nonlocal pause, unread
        if unread:
            unread -= 1
            return -1
        try:
            millivolts = read()
        except OSError:
            unread, pause = pause, min(2 * pause + 1, _MOST_UNREAD)
            return -1
        pause = 0
        return millivolts

    return guarded


class Sensor:
    """Calls `sample` every EVERY_MS."""

    NAME = ""
    EVERY_MS = 100

    def __init__(self) -> None:
        self.fault = ""
        self.ready = True
        self._log: FaultLog | None = None
        self._since_ms = 0

    def log_to(self, log: "FaultLog") -> None:
        """The log is loaded after first light, so it is also told of a fault from before."""
        self._log = log
        if self.fault:
            self.fail()

    def fail(self) -> None:
        self.fault = self.NAME + "_sensor"
        if self._log:
            self._log.record(self.fault, "fallback")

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
    DRIFT_MV = 150  # a reading that leaves the sane range by less from its mean has drifted out

    def __init__(self, config: "dict[str, Any]", port: "Port") -> None:
        super().__init__()
        self._adc = guarded_adc(port, config["pin"]) if "pin" in config else None
        self._points = config.get("sensor", ())
        self._valid_mv = config.get("valid_mv", (0, 0))
        self._contrary = self.DOUBT - 1  # the first reading is believed at once
        self._mean_mv = -1  # of the good readings

    def read(self) -> "int | None":
        """None where there is no sensor, or it is open or shorted.

        A wire breaks at once. A reading that creeps out of range is real, and gives the end value.
        """
        if not self._adc:
            return None
        millivolts, mean_mv = self._adc(), self._mean_mv
        good = self._valid_mv[0] <= millivolts <= self._valid_mv[1]
        if not good and not self.fault and millivolts >= 0 <= mean_mv:
            good = abs(millivolts - mean_mv) <= self.DRIFT_MV
        if good:
            self._mean_mv = millivolts if mean_mv < 0 else (mean_mv + millivolts) // 2
        self.judge(good)
        return look_up(self._points, millivolts) if good and not self.fault else None

    def judge(self, good: bool) -> None:
        """Count a reading towards failing, or towards coming back."""
        self._contrary = self._contrary + 1 if good == bool(self.fault) else 0
        if self._contrary >= self.DOUBT:
            self._contrary = 0
            if good:
                self.fault = ""
            else:
                self.fail()
