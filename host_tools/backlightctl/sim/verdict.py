"""Which broken rules are the firmware's doing, and which come of a wiring mistake."""

import math

from .models.base import Violation
from .virtual import VirtualBoard


class Verdict:
    """With a wire at fault, the chip does not see what the firmware drives."""

    def __init__(self, virtual: VirtualBoard) -> None:
        self._virtual = virtual
        self._miswired: list[tuple[float, float]] = []  # from when to when
        self._since = math.inf
        virtual.model.listeners.append(self._follow_wires)

    @property
    def broken(self) -> list[Violation]:
        return [each for each in self._virtual.model.violations if not self._excused(each)]

    @property
    def excused(self) -> list[Violation]:
        return [each for each in self._virtual.model.violations if self._excused(each)]

    def _excused(self, violation: Violation) -> bool:
        spans = [*self._miswired, (self._since, math.inf)]
        return any(start <= violation.at_ns <= end for start, end in spans)

    def _follow_wires(self) -> None:
        now = self._virtual.clock.now
        if self._virtual.circuit.wires.mistakes:
            self._since = min(self._since, now)
        elif self._since < math.inf:
            self._miswired.append((self._since, now))
            self._since = math.inf
