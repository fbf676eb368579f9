"""The board around the MCU: wires, FETs, pull resistors, sensors, and the chip."""

import math
from collections.abc import Callable
from typing import Any

from ..board import Board, sensors
from ..board.model import FAIL_PINS
from .clock import Clock
from .i2c import Bus
from .models import MODELS, TYPICAL
from .models.base import between
from .spare import SparePins
from .switches import Switches
from .waves import HIGH, LOW, Wave
from .wires import Wires

SENSOR_FAULTS = {
    "ambient_open": ("ambient", 0.0),
    "ambient_short": ("ambient", sensors.SUPPLY_V),
    "ntc_open": ("temperature", sensors.SUPPLY_V),
    "ntc_short": ("temperature", 0.0),
    "vout_open": ("vout", 0.0),
    "vout_short": ("vout", 0.0),
    "vout_high": ("vout", sensors.SUPPLY_V),  # r_bottom is open
    "vout_stuck": ("vout", 0.0),  # or what it read when the fault came
}


class Circuit:
    """Wired as the notes ask, until `wires` is given a mistake. `options` go to the `Model`."""

    def __init__(
        self,
        board: Board,
        clock: Clock,
        corner: int = TYPICAL,
        fail1_latches: bool = False,
        **options: Any,
    ) -> None:
        self.board = board
        self.clock = clock
        gpios = board.gpios()
        self._outputs = {gpio: name for name, (gpio, _) in gpios.items() if name not in FAIL_PINS}
        self._flags = {name: gpios[name] for name in FAIL_PINS if name in gpios}
        self._sensors = {gpio: name for name, (gpio, _) in board.input_gpios().items()}
        direct = [name for name in self._outputs.values() if not gpios[name][1]]
        sense = board.inputs.get("vout")
        self._sense_ohms: float = sense["r_top"] + sense["r_bottom"] if sense else math.inf
        self.model = MODELS[board.chip](
            clock,
            board.values,
            direct,
            corner,
            fail1_latches,
            load_ohms=self._sense_ohms,
            **options,
        )
        self.wires = Wires(board, clock, self.model)
        self.on_input: Callable[[int], None] = lambda _gpio: None
        self.lux: Callable[[], float] = lambda: 300
        self.celsius = 25.0
        self.sensor_faults: set[str] = set()
        self.i2c: Bus | None = None
        if "chip" in board.inputs.get("ambient", ()):
            self.i2c = Bus(board.inputs["ambient"], clock, self._seen_lux, self.sensor_faults)
        self._stuck_v = 0.0
        self._inputs: dict[int, tuple[Wave, float]] = {}
        self._forced: dict[str, Wave] = {}
        self.model.listeners.append(self._follow_flags)
        for name, wiring in board.pins.items():
            if wiring == "high":
                self.model.set(name, HIGH)
        self.spare = SparePins(board, self._put)
        self.release_all()
        self.illuminate(LOW)
        self.ignite(True)
        self.switches = Switches(board, clock, self._put)

    def drive(self, gpio: int, wave: Wave) -> None:
        if gpio in self._outputs:
            self.wires.drive(self._outputs[gpio], wave)
        else:
            self.spare.drive(gpio, wave)

    def release(self, gpio: int, pull: Wave | None = None) -> None:
        """The MCU lets go of a pin, but for an internal pull."""
        if gpio in self._outputs:
            self.wires.release(self._outputs[gpio], pull)
        else:
            self.spare.release(gpio, pull)

    def release_all(self) -> None:
        """A reset lets go of all pins at once; the chip sees its enable go first."""
        for gpio in self._outputs:
            self.release(gpio)
        self.spare.release_all()

    def input(self, gpio: int) -> tuple[Wave, float]:
        """The wave on a pin, and since when."""
        if gpio in self._outputs:
            return self.wires.pad(self._outputs[gpio])
        if self.i2c and gpio in (self.i2c.sda, self.i2c.scl):
            return HIGH if self.i2c.high(gpio) else LOW, 0
        return self._inputs.get(gpio, (LOW, 0))

    def volts(self, gpio: int) -> float:
        name = self._sensors.get(gpio, "")
        for fault, (sensor, volts) in SENSOR_FAULTS.items():
            if sensor == name and fault in self.sensor_faults:
                return self._stuck_v if fault == "vout_stuck" else volts
        if name == "vout":
            share: float = self.board.inputs[name]["r_bottom"] / self._sense_ohms
            return min(self.model.rail.volts * share, sensors.SUPPLY_V)
        if name == "temperature":
            return sensors.ntc_volts(self.board.inputs[name], self.celsius)
        if name == "ambient":
            points = self.board.inputs[name]["sensor"]
            return between({lux: volts for volts, lux in points}, self._seen_lux())
        return self.spare.volts(gpio)

    def _seen_lux(self) -> float:
        panel_lux: float = self.board.inputs["ambient"].get("panel_lux", 0)
        return self.lux() + panel_lux * self.model.light

    def break_sensor(self, fault: str) -> None:
        if fault == "vout_stuck":
            self._stuck_v = self.volts(self.board.input_gpios()["vout"][0])
        self.sensor_faults.add(fault)
        self.switches.jam("button_stuck" in self.sensor_faults)

    def mend_sensors(self, fault: str | None) -> None:
        """One fault, or with None all of them."""
        self.sensor_faults -= {fault} if fault else set(self.sensor_faults)
        self.switches.jam("button_stuck" in self.sensor_faults)

    def illuminate(self, wave: Wave) -> None:
        """The car's illumination wire, where high is lights on."""
        self._car_wire("illumination", wave)

    def ignite(self, on: bool) -> None:
        self._car_wire("ignition", HIGH if on else LOW)

    def _car_wire(self, name: str, wave: Wave) -> None:
        if wiring := self.board.input_gpios().get(name):
            self._put(wiring[0], wave.inverted() if wiring[1] else wave)

    def force_flag(self, name: str, wave: Wave | None) -> None:
        """Put noise on a FAIL line, or with None give it back to the chip."""
        self._forced.pop(name, None)
        if wave:
            self._forced[name] = wave
        self._follow_flags()

    def _follow_flags(self) -> None:
        """An inverted flag is on an N-FET's gate, which only the chip's own regulator pulls up."""
        model = self.model
        regulated = model.powered and "regulator_heat" not in model.faults
        for name, (gpio, invert) in self._flags.items():
            low = getattr(model, name) or (invert and not regulated)
            wave = self._forced.get(name) or (LOW if low else HIGH)
            self._put(gpio, self.wires.flag(name, wave.inverted() if invert else wave))

    def _put(self, gpio: int, wave: Wave) -> None:
        if wave != self.input(gpio)[0]:
            self._inputs[gpio] = wave, self.clock.now
            self.on_input(gpio)
