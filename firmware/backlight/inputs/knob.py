"""A rotary encoder, whose two contacts go through one whole cycle from detent to detent."""

from . import Sensor

if False:
    from collections.abc import Callable
    from typing import Any

    from ..ports.base import Port

SPUN_MS = 60  # detents that come closer than this count double
# The quarter of its cycle, by the levels of a and b. It rests with both open, and a closes first.
_QUARTERS = b"\x02\x01\x03\x00"


class Knob(Sensor):
    """Interrupts count the detents, so none is lost while the loop is busy.

    A bouncing contact only goes back and forth between two quarters, which adds up to nothing.
    """

    NAME = "knob"

    def __init__(
        self, config: "dict[str, Any]", port: "Port", turn: "Callable[[int], None]"
    ) -> None:
        """`turn` steps the level by a number of notches."""
        super().__init__()
        self._turn = turn
        self._detents = self._taken = 0  # only the interrupt writes the first
        self._quarter = self._travel = self._way = 0
        self._still_ms = SPUN_MS
        try:
            self._a, self._b = port.contact(config["a"], None), port.contact(config["b"], None)
            self._quarter = _QUARTERS[self._a() << 1 | self._b()]
            port.contact(config["a"], self._on_edge)
            port.contact(config["b"], self._on_edge)
        except (OSError, ValueError):
            self.fail()

    def step(self, elapsed_ms: int) -> bool:
        if self._still_ms < SPUN_MS:
            self._still_ms += elapsed_ms
        count = self._detents - self._taken
        if count:
            self._taken += count
            self._turn(2 * count if self._still_ms < SPUN_MS else count)
            self._still_ms = 0
        return True

    def _on_edge(self, _pin: object) -> None:
        """On rp2 this is a hard interrupt, and must not allocate."""
        quarter = _QUARTERS[self._a() << 1 | self._b()]
        moved, self._quarter = quarter - self._quarter & 3, quarter
        if moved == 2:  # an edge was missed, and the knob will have kept its direction
            self._travel += 2 * self._way
        elif moved:
            self._way = 2 - moved
            self._travel += self._way
        if not quarter:
            self._detents += (self._travel > 1) - (self._travel < -1)
            self._travel = 0

    def report(self) -> bytes:
        return b'"knob": %d' % self._taken
