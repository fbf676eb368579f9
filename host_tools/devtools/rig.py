"""An emulated Pico or Pico 2 on a driver board, whose recorded pins the chip's model can judge."""

import functools
import math
from collections.abc import Iterator
from itertools import pairwise
from typing import Self

from backlightctl.board import Board
from backlightctl.board.model import ADC_INPUTS, FAIL_PINS
from backlightctl.deploy import bundle
from backlightctl.sim.circuit import Circuit
from backlightctl.sim.clock import MS, Clock
from backlightctl.sim.models import Model
from backlightctl.sim.waves import HIGH, LOW, Wave

from .emulated import Edges, Emulated
from .i2c import LightSensorPins
from .pico import Pico
from .pico2 import Pico2

LONGEST_CYCLE_NS = 25 * MS
BOUNCE_MS = 0.2


def installed(board: Board) -> dict[str, bytes]:
    """The files that `flash` leaves on a board."""
    return bundle.build(board).installed()


class Wired(Emulated):
    """Healthy flags, 300 lux, 25 C, lamps off, ignition on, controls at rest, and VOUT at 0 V."""

    def _wire(self, board: Board) -> None:
        self.board = board
        self.gpios = {name: gpio for name, (gpio, _) in board.gpios().items()}
        self.edges: dict[str, Edges] = {}
        self.settle_inputs()

    def settle_inputs(self) -> None:
        circuit = Circuit(self.board, Clock())
        for name in FAIL_PINS:
            if name in self.gpios:
                self.drive(self.gpios[name], True)
        for name, (gpio, invert) in self.board.input_gpios().items():
            if name in ADC_INPUTS:
                self.set_volts(gpio, 0 if name == "vout" else circuit.volts(gpio))
            else:
                self.drive(gpio, (name != "illumination") != invert)

    def set_input(self, name: str, high: bool) -> None:
        """Move a button, a contact of the knob, or one of the car's wires."""
        gpio, invert = self.board.input_gpios()[name]
        self.drive(gpio, high != invert)

    def press(self, button: str, ms: float) -> None:
        self._move_contact(button, False, ms)
        self._move_contact(button, True, 1)

    def turn(self, detents: int, each_ms: float) -> None:
        """Clockwise, A closes first. A detent is one whole cycle of both contacts."""
        first, second = ("knob_a", "knob_b") if detents > 0 else ("knob_b", "knob_a")
        for name, high in ((first, 0), (second, 0), (first, 1), (second, 1)) * abs(detents):
            self._move_contact(name, bool(high), each_ms / 4)

    def _move_contact(self, name: str, high: bool, ms: float) -> None:
        """It bounces once, and `ms` pass in all."""
        for level in (high, not high, high):
            self.set_input(name, level)
            self.run(BOUNCE_MS)
        self.run(ms - 3 * BOUNCE_MS)

    def record(self) -> Self:
        """Put a probe on every output."""
        for name in self.gpios.keys() - FAIL_PINS:
            self.edges[name] = self.probe(self.gpios[name])
        return self

    def judge(self) -> Model:
        """Play every recorded output to the model, which notes the rules broken."""
        clock = Clock()
        circuit = Circuit(self.board, clock)
        for name in sorted(self.edges, key=list(self.gpios).index):  # at one instant, EN first
            for when, wave in waves(self.edges[name], self.ns):
                clock.at(when, functools.partial(circuit.drive, self.gpios[name], wave))
        clock.advance(self.ns)
        return circuit.model


class Rig(Wired, Pico):
    def __init__(
        self, board: Board, files: dict[str, bytes] | None = None, flash: bytes | None = None
    ) -> None:
        super().__init__(files, flash)
        self._wire(board)
        table = board.inputs.get("ambient", {})
        self.light_sensor = LightSensorPins(self, table) if "chip" in table else None


class Rig2(Wired, Pico2):
    def __init__(
        self, board: Board, files: dict[str, bytes] | None = None, flash: bytes | None = None
    ) -> None:
        super().__init__(files, flash)
        self._wire(board)


def pulses(edges: Edges) -> list[tuple[float, float]]:
    """(start, width) of each whole high pulse."""
    return [(start, end - start) for (start, high), (end, _) in pairwise(edges) if high]


def waves(edges: Edges, end_ns: float) -> Iterator[tuple[float, Wave]]:
    """Cycles as long as a neighbour become waves; every other edge stays a change of level."""
    rises = [index for index, (_, high) in enumerate(edges) if high]
    periods = [edges[b][0] - edges[a][0] for a, b in pairwise(rises)] + [math.inf]
    last = LOW
    for number, index in enumerate(rises):
        start, period = edges[index][0], periods[number]
        neighbours = periods[number - 1], periods[min(number + 1, len(periods) - 1)]
        if period < LONGEST_CYCLE_NS and any(abs(period - other) < 2 for other in neighbours):
            wave = Wave(round(period), round(edges[index + 1][0] - start))
            if wave != last:
                yield start, wave
            last = wave
        elif not (last.period and period == math.inf and end_ns - start < last.period + 1):
            yield start, HIGH
            last = LOW
            if index + 1 < len(edges):
                yield edges[index + 1][0], LOW
