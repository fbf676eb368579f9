"""The ceilings, which cap the level and leave the request as it is."""

from .levels import FLOOR, FULL

# By the name that `status` gives as the limit.
REASONS = {
    "ignition": b"the ignition is off; `on` or a level lights it",
    "dim": b"`dim` caps it until `dim off`",
    "night": b"the car's lamps are on, and night_level caps it",
    "temperature": b"heat, or a failed temperature sensor, caps it",
}
NO_DIM = FULL + 1
DERATE_EVERY_MS = 250
DERATE_DOWN = 100  # 4 levels a second
DERATE_UP = 25
DERATE_LEAST = 2000  # 3 % duty: still readable, and no heat worth saving


class Ceilings:
    """`choice` is the level that steps have chosen for the night, or 0 for none."""

    def __init__(self) -> None:
        self.parked = False
        self.dim = NO_DIM
        self.lamps = self.daylight = self.daylight_override = False
        self.night_level = 0
        self.wheel = FULL  # the part of the night level that the dimmer wheel leaves
        self.panel_heat = self.chip_heat = FULL
        self._derate_ms = 0

    def is_night(self) -> bool:
        """Many people drive with their lamps on by day."""
        return self.lamps and not (self.daylight and self.daylight_override)

    def night(self, choice: int) -> int:
        if not self.is_night():
            return FULL
        return max(FLOOR, min(choice or FULL, self.night_level) * self.wheel // FULL)

    def heat(self) -> int:
        return min(self.panel_heat, self.chip_heat)

    def cap(self, level: int, choice: int) -> int:
        if self.parked:
            return 0
        night = self.night(choice) if self.lamps else FULL
        return min(level, self.dim, night, self.panel_heat, self.chip_heat)

    def name(self, choice: int) -> str:
        """Of the lowest."""
        if self.parked:
            return "ignition"
        lowest = self.cap(NO_DIM, choice)
        if lowest == self.dim:
            return "dim"
        return "night" if lowest == self.night(choice) else "temperature"

    def derate(self, elapsed_ms: int, hot: bool, level: int) -> bool:
        """Creep down from `level` while the chip is hot, and back up. Return whether it moved."""
        self._derate_ms += elapsed_ms
        if self._derate_ms < DERATE_EVERY_MS:
            return False
        self._derate_ms = 0
        if hot:
            self.chip_heat = max(DERATE_LEAST, min(self.chip_heat, level or FULL) - DERATE_DOWN)
        else:
            self.chip_heat = min(FULL, self.chip_heat + DERATE_UP)
        return True
