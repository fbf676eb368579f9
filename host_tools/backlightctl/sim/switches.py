"""The driver's buttons and knob: contacts to ground that bounce, as real ones do."""

from collections.abc import Callable
from functools import partial

from ..board import Board
from ..board.model import CONTACTS
from .clock import MS, US, Clock, S
from .waves import HIGH, LOW, Wave

BUTTONS = ("up", "down", "power")
FAULTS = {"button_stuck": "a button is stuck down"}
TAP_MS = 100
DETENTS_PER_S = 10
_REST_MS = 100  # between one press or turn and the next
_BUTTON_BOUNCE_US = (0, 300, 800, 2000, 4500)  # when each edge comes; the last one stays
_KNOB_BOUNCE_US = (0, 100, 400)


class Switches:
    """A press or a turn waits for the one before it. `show` is told what each pin reads."""

    def __init__(self, board: Board, clock: Clock, show: Callable[[int, Wave], None]) -> None:
        gpios = board.input_gpios()
        self._gpios = {name: gpios[name][0] for name in CONTACTS if name in gpios}
        self.buttons = [name for name in BUTTONS if name in gpios]
        self._clock = clock
        self._show = show
        self._free_at = dict.fromkeys((*BUTTONS, "knob"), 0.0)
        self._jammed = ""
        for name in self._gpios:
            self.set(name, False)

    def set(self, name: str, closed: bool) -> None:
        """At once, and with no bounce."""
        self._show(self._gpios[name], LOW if closed or name == self._jammed else HIGH)

    def jam(self, jammed: bool) -> None:
        """Hold the first button down, or free it."""
        if jammed != bool(self._jammed):
            self._jammed = self.buttons[0] if jammed else ""
            self.set(self.buttons[0], False)

    def press(self, name: str, hold_ms: float = TAP_MS) -> None:
        begin = self._reserve(name, hold_ms * MS)
        self._move(name, True, begin, _BUTTON_BOUNCE_US)
        self._move(name, False, begin + hold_ms * MS, _BUTTON_BOUNCE_US)

    def turn(self, detents: int, per_s: float = DETENTS_PER_S) -> None:
        """Each detent is one cycle of the two contacts. Clockwise is positive, with A ahead."""
        first, second = ("knob_a", "knob_b") if detents > 0 else ("knob_b", "knob_a")
        cycle = ((first, True), (second, True), (first, False), (second, False))
        begin = self._reserve("knob", abs(detents) * S / per_s)
        for index, (name, closed) in enumerate(cycle * abs(detents)):
            self._move(name, closed, begin + index * S / per_s / 4, _KNOB_BOUNCE_US)

    def _reserve(self, name: str, duration_ns: float) -> float:
        begin = max(self._clock.now, self._free_at[name])
        self._free_at[name] = begin + duration_ns + _REST_MS * MS
        return begin

    def _move(self, name: str, closed: bool, when: float, edges_us: tuple[int, ...]) -> None:
        for index, delay_us in enumerate(edges_us):
            self._clock.at(when + delay_us * US, partial(self.set, name, closed != index % 2))
