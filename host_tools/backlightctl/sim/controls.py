"""What a user can do to a virtual board from outside: faults, supply, inputs and resets."""

import re
from typing import Any

from .. import units
from .clock import S
from .supply import MOST_V, PROFILES
from .switches import DETENTS_PER_S, TAP_MS
from .virtual import VirtualBoard
from .waves import HIGH, LOW, Wave
from .wires import MISTAKES

PLAY = (
    f"supply VOLTS, supply {'|'.join(PROFILES)} [accessory], "
    "crank [worst], mcu own|shared [VOLTS], "
    "lux N, temperature C, lights on|off|DUTY% [HZ], ignition on|off, "
    "press up|down|power [TIME], turn DETENTS [HZ], or reset"
)
MCU_LEAST_V = "4.5"  # what a regulator from the car's supply might need


def perform(virtual: VirtualBoard, words: list[str]) -> dict[str, Any]:
    """Raises ValueError with advice; returns what can now be seen."""
    match words:
        case ["inject", kind, *pins] if kind in MISTAKES:
            virtual.miswire(kind, *pins)
        case ["inject", fault]:
            virtual.inject(fault)
        case ["inject", fault, string] if string.isdecimal():
            virtual.inject(fault, int(string))
        case ["heal", *fault] if len(fault) < 2:
            virtual.heal(*fault)
        case ["play", "reset"]:
            virtual.reset()
        case ["play", "supply", profile, "accessory"]:
            virtual.play_supply(profile, accessory=True)
        case ["play", "supply", profile] if profile[:1].isalpha() and "-" in profile:
            virtual.play_supply(profile)
        case ["play", "supply", value]:
            virtual.supply(_volts(value))
        case ["play", "crank"]:
            virtual.crank(dip_v=5, dip_ms=40, plateau_v=6, plateau_s=1)
        case ["play", "crank", "worst"]:
            virtual.crank(dip_v=3, dip_ms=40, plateau_v=5, plateau_s=1)
        case ["play", "mcu", "own"]:
            virtual.share_supply(0)
        case ["play", "mcu", "shared", *least] if len(least) < 2:
            virtual.share_supply(_volts(least[0] if least else MCU_LEAST_V))
        case ["play", *what] if what:
            _play_input(virtual, what)
        case ["play"]:
            pass
        case _:
            raise ValueError("use inject FAULT [STRING] or heal [FAULT]; inject alone lists them")
    return look(virtual)


def _play_input(virtual: VirtualBoard, words: list[str]) -> None:
    circuit = virtual.circuit
    match words:
        case ["lux", value]:
            _require(virtual, "sda" if circuit.i2c else "ambient", "[ambient] sensor")
            lux = _number(value, units.LUX, 0, 1e6)
            circuit.lux = lambda: lux
        case ["temperature", value]:
            _require(virtual, "temperature", "[temperature] pin")
            circuit.celsius = _number(value, units.CELSIUS, -100, 300)
        case ["lights", value, *rate] if len(rate) < 2:
            _require(virtual, "illumination", "[illumination] pin")
            wave = {"on": HIGH, "off": LOW}.get(value)
            if wave is None:
                period = S / _number(rate[0] if rate else "100", units.HERTZ, 1, 10_000)
                wave = Wave.of(period, period * _number(value, units.PERCENT, 0, 100) / 100)
            circuit.illuminate(wave)
        case ["ignition", "on" | "off" as state]:
            _require(virtual, "ignition", "[ignition] pin", "pico-cluster")
            circuit.ignite(state == "on")
        case ["press", "up" | "down" | "power" as button, *time] if len(time) < 2:
            _require(virtual, button, f"{button} button", "pico-cluster")
            hold_ms = 1000 * _number(time[0], units.SECOND, 0.01, 600) if time else TAP_MS
            circuit.switches.press(button, hold_ms)
        case ["turn", detents, *rate] if len(rate) < 2:
            _require(virtual, "knob_a", "[knob]", "pico-cluster")
            if not re.fullmatch(r"[+-]?\d{1,3}", detents):
                raise ValueError(f"{detents!r} must be a whole number of detents, -999 to 999")
            per_s = _number(rate[0], units.HERTZ, 1, 200) if rate else DETENTS_PER_S
            circuit.switches.turn(int(detents), per_s)
        case _:
            raise ValueError(f"play takes {PLAY}")


def look(virtual: VirtualBoard) -> dict[str, Any]:
    model = virtual.model
    mistakes = map(" ".join, virtual.circuit.wires.mistakes)
    return {
        "strings_lit": sorted(model.lit),
        "uncontrolled": sorted(model.uncontrolled),
        "duty": round(model.duty if model.enabled else 0, 7),
        "vout": round(model.rail.volts, 2),
        "supply": model.supply_v,
        "mcu": _mcu_supply(virtual),
        "injected": sorted({*model.faults, *virtual.circuit.sensor_faults, *mistakes}),
        "rules_broken": [str(violation) for violation in model.violations[:20]],
    }


def _mcu_supply(virtual: VirtualBoard) -> str:
    if not virtual.mcu_least_v:
        return "own supply"
    state = "running" if virtual.mcu_powered else "in reset"
    return f"shared supply, needs {virtual.mcu_least_v:g} V, {state}"


def _volts(text: str) -> float:
    return _number(text, units.VOLT, 0, MOST_V)


def _require(virtual: VirtualBoard, pin: str, part: str, example: str = "pico-dashboard") -> None:
    if pin not in virtual.board.input_gpios():
        raise ValueError(f"this board has no {part}; {example} has")


def _number(text: str, unit: str, least: float, most: float) -> float:
    try:
        number = units.parse(text, unit)
    except ValueError as error:
        raise ValueError(f"{text!r} {error}") from error
    if not least <= number <= most:
        raise ValueError(f"{text!r} must be {least:g} to {most:g} {unit}")
    return number
