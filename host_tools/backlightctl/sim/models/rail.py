"""VOUT: a capacitor that is charged along a ramp, and drained by a resistor and a current."""

import math

from ..clock import Clock, S


class Rail:
    def __init__(self, clock: Clock, farads: float, ohms: float, volts: float) -> None:
        self._clock = clock
        self._tau = farads * ohms * S
        self._ohms = ohms
        self._from = self._to = volts
        self._since = 0.0
        self._slope = 0.0  # V/ns while rising
        self._asymptote = 0.0  # while falling

    @property
    def volts(self) -> float:
        elapsed = self._clock.now - self._since
        if self._to >= self._from:
            return min(self._to, self._from + self._slope * elapsed)
        decay = math.exp(-elapsed / self._tau)
        return max(self._to, self._asymptote + (self._from - self._asymptote) * decay)

    def head(self, volts: float, slope: float, amps: float) -> None:
        """Make for a voltage: up at `slope`, or down with `amps` drawn besides the resistor's."""
        self._from, self._since = self.volts, self._clock.now
        self._to, self._slope, self._asymptote = volts, slope, -amps * self._ohms

    def crossing(self, volts: float) -> float:
        """When a voltage that lies ahead will be reached, or infinity."""
        now = self.volts
        if now < volts - 1e-6 and volts <= self._to and self._slope:
            return self._clock.now + (volts - now) / self._slope
        if now > volts + 1e-6 and volts >= self._to and volts > self._asymptote:
            ratio = (now - self._asymptote) / (volts - self._asymptote)
            return self._clock.now + self._tau * math.log(ratio)
        return math.inf
