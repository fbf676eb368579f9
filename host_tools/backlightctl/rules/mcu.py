"""Whether the MCU's pins can do what the board file asks of them."""

from collections.abc import Iterator
from typing import NamedTuple

from backlight.ports.timebase import Slice

from ..board import Board
from ..board.model import ADC_INPUTS, BUS, CONTACTS, FAIL_PINS
from ..datasheet.report import ERROR, WARNING, Finding, Report


class _Use(NamedTuple):
    name: str
    key: str
    gpio: int
    invert: bool
    output: bool
    lights: bool  # a glitch on it can light the panel
    timed: bool  # it takes a PWM frequency of its own


class _Problem(NamedTuple):
    rule: str
    limit: str
    severity: str = ERROR
    electrical: bool = False


EXISTS = "the pin"
ONCE = "each GPIO"
SLICES = "each PWM slice"
DIRECTION = "an output"
FLASH = "a flash or console pin"
STRAPPING = "a strapping pin"
ADC = "an analog input"
POLLED = "an input with no interrupt"
WIFI = "once a program of your own turns Wi-Fi on, this pin"
NO_PULL = "a switch on an input-only pin"
IDLE = "a pin that can light the panel"
RULES = {
    EXISTS: "every GPIO exists and is free",
    ONCE: "no GPIO is used twice",
    SLICES: "no PWM slice has two frequencies",
    DIRECTION: "no output is on an input-only pin",
    FLASH: "no flash or console pin is used",
    STRAPPING: "no strapping pin is used",
    ADC: "analog inputs are on ADC pins",
    IDLE: "EN and PWM are low during a reset",
}


def judge(board: Board, report: Report) -> None:
    uses = list(_uses(board))
    advised = list(uses)  # so that no two findings are told to take the same pin
    broken = set()
    for index, use in enumerate(uses):
        for problem in _problems(board, use, uses[:index]):
            broken.add(problem.rule)
            report.findings.append(
                Finding(
                    problem.severity,
                    problem.rule,
                    use.key,
                    str(use.gpio),
                    problem.limit,
                    f"{board.mcu.title} datasheet, pin functions",
                    _suggest(board, index, advised),
                    problem.electrical,
                )
            )
    report.passed += [passed for rule, passed in RULES.items() if rule not in broken]
    if board.mcu.assumed:
        report.findings.append(_package(board))


def _package(board: Board) -> Finding:
    mcu = board.mcu
    return Finding(
        WARNING,
        "the package",
        "mcu",
        mcu.name,
        f"is taken to be the {mcu.title}, as a Pico 2 has no GPIO {max(board.used_gpios())}",
        f"{mcu.title} datasheet, pin functions",
        f'mcu = "{mcu.full_name}" if it is, or else GPIOs below 30',
    )


def _uses(board: Board) -> Iterator[_Use]:
    design = board.design()
    for name, (gpio, invert) in board.gpios().items():
        timed = name in (design.pulsed_pin(), "sync", *design.PINOUT.analog)
        lights = name in (design.chip.ENABLE_PIN, *design.PINOUT.dimming)
        yield _Use(name, f"pins.{name}", gpio, invert, name not in FAIL_PINS, lights, timed)
    for pin in board.input_pins():
        yield _Use(*pin, pin.name in BUS, False, False)


def _problems(board: Board, use: _Use, others: list[_Use]) -> Iterator[_Problem]:
    mcu, gpio = board.mcu, use.gpio
    if gpio not in mcu.gpios:
        yield _Problem(EXISTS, f"must be a GPIO that the {mcu.title} has")
        return
    sliced = mcu.platform == "rp2" and use.timed
    for other in others:
        if other.gpio == gpio:
            yield _Problem(ONCE, f"must have one use, and {other.key} has this one")
        elif sliced and other.timed and Slice.of(gpio) == Slice.of(other.gpio):
            yield _Problem(SLICES, f"has one frequency, and {other.key} is on this one")
    if gpio in mcu.flash or gpio in mcu.console:
        yield _Problem(FLASH, "must be left to the MCU")
    if gpio in mcu.input_only and use.output:
        yield _Problem(DIRECTION, "must not be on an input-only pin")
    if gpio in mcu.strapping:
        limit = "moves during a reset, and its level then can stop the MCU from booting"
        yield _Problem(STRAPPING, limit, ERROR if use.lights else WARNING, True)
    if gpio in mcu.reserved:
        yield _Problem(EXISTS, f"is taken on many {mcu.title} boards", WARNING, True)
    yield from _input_problems(board, use)
    if use.lights and use.invert:
        limit = "is high while the MCU resets, unless the inverter's input is pulled up"
        yield _Problem(IDLE, limit, WARNING, True)


def _input_problems(board: Board, use: _Use) -> Iterator[_Problem]:
    mcu, gpio = board.mcu, use.gpio
    analog, watched = use.name in ADC_INPUTS, use.key in board.watched_gpios()
    if analog and gpio not in mcu.adc:
        yield _Problem(ADC, "must be on a pin with an ADC that can be used")
    if analog and gpio in mcu.adc2:
        limit = "cannot be read, as Wi-Fi takes its ADC (ADC2)"
        yield _Problem(WIFI, limit, WARNING, True)
    if watched and gpio in mcu.glitching:
        limit = "sees false edges, which pass for real ones"
        yield _Problem(WIFI, limit, WARNING, True)
    if watched and mcu.polls(gpio) and use.name in CONTACTS:
        yield _Problem(POLLED, "cannot follow a knob")
    elif watched and mcu.polls(gpio):
        limit = "is polled, which misses short pulses: a passing fault, or a dimmer wheel's"
        yield _Problem(POLLED, limit, WARNING, True)
    if use.name in CONTACTS and gpio in mcu.input_only:
        limit = "has no internal pull-up, and floats without the resistor that `wiring` lists"
        yield _Problem(NO_PULL, limit, WARNING, True)


def _suggest(board: Board, index: int, uses: list[_Use]) -> str:
    """Name a pin for one of the `uses`, and move it there."""
    use, others = uses[index], uses[:index] + uses[index + 1 :]
    for gpio in (use.gpio, *board.mcu.good, *range(49)):
        if not any(_problems(board, use._replace(gpio=gpio, invert=False), others)):
            uses[index] = use._replace(gpio=gpio)
            return f"{use.key.removeprefix('pins.')} = {gpio}"
    return "a strap tied on the board, which frees a GPIO"
