"""What the MCU's own pins show: shorts, resistors, and the signals that it makes."""

from collections import defaultdict
from collections.abc import Iterator

from .. import units
from .readings import (
    FAIL,
    NOT_TESTABLE,
    PASS,
    Check,
    Readings,
    duration,
    likely,
    pin_names,
)

LEAST_PULSE_US, LEAST_GAP_US = 3, 60  # for `machine.time_pulse_us` to catch a whole pulse
WIDTH_SLACK_US = 2  # a tick of the microsecond clock at each end
PERIOD_SLACK_US = 30  # for the interpreter, which reads the clock after each pulse
SYNC_SLACK = 0.02  # the counter's rounding at 2.4 MHz is 1 %
SYNC_SHARE = range(35, 66)  # 50 %, and six standard errors of 400 samples
NO_RUN = "it is made only while the driver runs"


def _bridges(readings: Readings) -> list[tuple[str, ...]]:
    nets = ({name, *pin.get("followers", ())} for name, pin in readings.outputs.items())
    ordered = (tuple(name for name in readings.gpios if name in net) for net in nets)
    return [net for net in dict.fromkeys(ordered) if len(net) > 1]


def shorts(readings: Readings) -> Iterator[Check]:
    outputs, problems = readings.outputs, []
    analog = readings.report["analog_pin"]  # which stays driven while the others move
    for name, pin in outputs.items():
        if level := pin["stuck"]:
            other = "another output" if name == readings.chip.ENABLE_PIN else analog.upper()
            bridged = [f"a bridge to {other}"] if other else []
            cause = likely(f"a short to {'3.3 V' if level == 'high' else 'ground'}", *bridged)
            problems.append(
                f"{name.upper()} (GPIO {readings.gpios[name][0]}) stays {level}. {cause}"
            )
    for net in _bridges(readings):
        problems.append(f"{pin_names(net)} move together. {likely('a bridge between their wires')}")
    if astray := readings.report.get("astray"):
        what = "were not as set" if astray[1:] else "did not go high"
        other = "a bridge between their wires" if astray[1:] else "a bridge to a pin that is low"
        problems.append(f"{pin_names(astray)} {what} in the start. {likely('a short', other)}")
    yield from (Check("Shorts", FAIL, problem) for problem in problems)
    if not problems:
        moved = [name for name, pin in outputs.items() if "followers" in pin]
        held = f"held low: {pin_names(name for name in outputs if name not in moved)}"
        free = f"went high and low alone: {pin_names(moved)}; " if moved else ""
        yield Check("Shorts", PASS, free + held)


def _pull_down(readings: Readings, name: str) -> tuple[str, str]:
    """The result, and the words that follow the pins' names."""
    pin, (gpio, invert) = readings.outputs.get(name), readings.gpios[name]
    wanted = "up" if invert and name not in readings.pinout.straps else "down"
    if name == readings.report["analog_pin"]:
        return NOT_TESTABLE, ": it is an analog line"
    if not pin or pin["stuck"] or any(name in net for net in _bridges(readings)):
        return NOT_TESTABLE, ": mend the short first"
    if name == readings.chip.ENABLE_PIN:
        if readings.chip.LOADS_ENABLE:
            return NOT_TESTABLE, ": the chip's own input passes for one"
        if not readings.runs:
            return NOT_TESTABLE, ": it can be tested only once the driver starts"
        if "enable_falls" not in readings.runs[0]:
            return NOT_TESTABLE, ": erratum E9 of the RP2350 can hide it"
        fitted = readings.runs[0]["enable_falls"]
    elif "resistor" in pin:
        fitted = pin["resistor"] == wanted
    else:
        return NOT_TESTABLE, ": this chip allows no high level there while it is off"
    if fitted:
        return PASS, ""
    rail = "3.3 V" if wanted == "up" else "ground"
    return FAIL, f" has no pull-{wanted}: fit 10k from GPIO {gpio} to {rail}"


def pull_downs(readings: Readings) -> Iterator[Check]:
    alike = defaultdict(list)
    for name in readings.gpios:
        if not name.startswith("fail") or name in readings.outputs:
            alike[_pull_down(readings, name)].append(name)
    order = (FAIL, PASS, NOT_TESTABLE)
    for (result, words), names in sorted(alike.items(), key=lambda item: order.index(item[0][0])):
        yield Check("Pull-downs", result, pin_names(names) + words)


def pwm(readings: Readings) -> Iterator[Check]:
    name, period_us = readings.report["pwm_pin"].upper(), readings.info["period_ns"] / 1000
    timed = (
        run
        for run in readings.runs
        if LEAST_PULSE_US <= run["pulse_ns"] / 1000 <= period_us - LEAST_GAP_US
    )
    if not (run := next(timed, None)):
        too_fast = "its pulses or their gaps are too short for the MCU to time"
        yield Check(name, NOT_TESTABLE, too_fast if readings.runs else NO_RUN)
        return
    width_us = run["pulse_ns"] / 1000
    read, right = "no pulses", False
    if run["pwm_us"]:
        read_us, every_us = run["pwm_us"]
        read = _pulses(read_us, every_us)
        right = abs(read_us - width_us) <= WIDTH_SLACK_US + width_us / 100
        right = right and abs(every_us - period_us) <= PERIOD_SLACK_US + period_us / 100
    yield _signal(name, right, f"{read}; set to {_pulses(width_us, period_us)}")


def sync(readings: Readings) -> Iterator[Check]:
    if not (asked_hz := readings.info["sync_hz"]):
        return
    if not readings.runs:
        yield Check("SYNC", NOT_TESTABLE, NO_RUN)
        return
    share, read_hz = readings.runs[0]["sync_share"], readings.runs[0]["sync_hz"]
    right, detail = share in SYNC_SHARE, f"high in {share} % of samples; frequency not counted"
    if read_hz:
        read, asked = (units.show(hz, units.HERTZ, 4) for hz in (read_hz, asked_hz))
        right = right and abs(read_hz - asked_hz) <= SYNC_SLACK * asked_hz
        detail = f"{read}, high in {share} % of samples; set to {asked}"
    yield _signal("SYNC", right, detail)


def _signal(name: str, right: bool, detail: str) -> Check:
    cause = likely("a short, a bridge or a large capacitor on its wire")
    return Check(name, PASS, detail) if right else Check(name, FAIL, f"{detail}. {cause}")


def _pulses(width_us: float, period_us: float) -> str:
    return f"{duration(width_us)} every {duration(period_us, 4)}"
