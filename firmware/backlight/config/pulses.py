"""The pulse widths that a chip allows, in ticks of one timebase."""

if False:
    from ..chips.base import Chip
    from ..ports.timebase import Timebase


class Pulses:
    """A grid from `shortest` to `longest`, less one forbidden band, plus steady high."""

    def __init__(self, chip: "Chip", timebase: "Timebase") -> None:
        self.period = timebase.period
        self.shortest = timebase.at_least(chip.MIN_ON_NS)
        self.step = timebase.at_least(chip.MIN_STEP_NS) or 1
        self.longest = self._on_grid(self.period - timebase.at_least(chip.MIN_OFF_NS))
        self.band_start = self.band_end = 0  # widths strictly between these are forbidden
        if chip.unstable_duty:
            centre = int(self.period * chip.unstable_duty)
            margin = timebase.at_least(chip.UNSTABLE_NS) + 1
            self.band_start = self._on_grid(centre - margin)
            self.band_end = centre + margin + 1

    def _on_grid(self, ticks: int) -> int:
        return ticks - (ticks - self.shortest) % self.step

    def legal(self, ticks: int) -> int:
        """The widest allowed pulse that is no wider than `ticks`, or else the shortest."""
        if ticks >= self.period:
            return self.period
        if ticks <= self.shortest:
            return self.shortest
        ticks = min(self._on_grid(ticks), self.longest)
        return self.band_start if self.band_start < ticks < self.band_end else ticks
