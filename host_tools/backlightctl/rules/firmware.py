"""What the firmware makes of a board: whether it would run, and what it would reach."""

import json
from collections.abc import Iterator
from itertools import islice
from typing import Any

from backlight import chips
from backlight.config import cautions
from backlight.config.plan import Plan
from backlight.errors import Refused

from .. import units
from ..board import Board, keys
from ..datasheet.design import Design, standard_values
from ..datasheet.report import ERROR, WARNING, Figure, Finding, Report, Skipped

RULE = "the firmware accepts the file"
FREQUENCIES_HZ = (100, 150, 200, 250, 300, 400, 500, 1000, 2000)
_SEEN = {
    cautions.FLASH: "a start is no flash",
    cautions.JUMP: "a fade has no jump",
    cautions.RANGE: "the frequency leaves most of the dimming range",
}
_EXAMPLES = {
    "r_rt": "27k",
    "c_out": "40uF",
    "c_ss": "0.1uF",
    "c_pc": "10nF",
    "vin_min": "9V",
    "series": 8,
    "discharge_time": "20ms",
    "table": [[1, 0.1], [100, 100]],
}


def judge(board: Board, design: Design, report: Report) -> None:
    try:
        plan = board.plan()
    except Refused as refused:
        _refusal(board, design, refused, report)
        report.not_checked.append(Skipped("pulses and straps", "a file that runs", "the firmware"))
        return
    report.passed.append(RULE)
    _figures(board, plan, report)
    _judge_pulse(board, design, plan, report)
    _judge_straps(board, design, plan, report)
    _judge_light(design, plan, report)


def hides(board: Board, finding: Finding) -> bool:
    """Whether this warning may be missing only because the firmware refuses another key."""
    if finding.rule in _SEEN:
        try:
            board.plan()
        except Refused as refused:
            return finding.key != keys.path(refused.key)
    return False


def remedies(board: Board, finding: Finding) -> Iterator[dict[str, str]]:
    """Lower values, for a finding whose frequency or capacitor is too high."""
    design, name = board.design(), finding.key.partition(".")[2]
    if name != "frequency" and finding.rule not in _SEEN:
        return
    now = design.values[name]
    usual = FREQUENCIES_HZ[::-1] if name == "frequency" else standard_values(now)
    lower = (value for value in usual if value < now)
    for value in islice(lower, 0, 48, 1 if name == "frequency" else 2):
        yield {name: units.show(value, design.unit(name))}


def _refusal(board: Board, design: Design, refused: Refused, report: Report) -> None:
    is_pin = refused.key in chips.find(board.chip).PINS and refused.key not in keys.KEYS
    key = f"pins.{refused.key}" if is_pin else keys.path(refused.key)
    same = [finding for finding in report.errors if finding.key == key and refused.code == "range"]
    for finding in same:
        finding.electrical = False
    if not same:
        value = (board.pins if is_pin else board.values).get(refused.key)
        topic = refused.key if refused.key in design.SECTIONS else "pins" if is_pin else ""
        report.findings.append(
            Finding(
                ERROR,
                "the firmware refuses it:",
                key,
                "(not given)" if value is None else json.dumps(value),
                refused.message,
                design.cite(topic) if topic else "the firmware's timing",
                _remedy(board, design, refused.key, is_pin),
                electrical=False,
            )
        )


def _remedy(board: Board, design: Design, key: str, is_pin: bool) -> str:
    if is_pin:
        used = board.used_gpios()
        free = next((gpio for gpio in board.mcu.good if gpio not in used), "a free GPIO")
        return f"{key} = {free}" + "".join(f' or "{tie}"' for tie in design.CHOICES.get(key, ()))
    chip = chips.find(board.chip)
    choices: dict[str, tuple[Any, ...]] = {
        "strings": chip.STRINGS,
        "topology": chip.TOPOLOGIES,
        "sync": ("internal", "spread"),
        "frequency": (200,),
        "analog_scale": (3.3,),
        "min_level": (0.01,),
        **design.CHOICES,
    }
    if key in _EXAMPLES:
        return f"the value on your board, such as {key} = {json.dumps(_EXAMPLES[key])}"
    for value in choices.get(key, (False, True)):
        try:
            board.changed(**{key: value}).plan()
        except Refused as refused:
            if refused.key == key:
                continue
        return f"{key} = {json.dumps(value)}"
    return "that pin on a GPIO"


def _figures(board: Board, plan: Plan, report: Report) -> None:
    timebase, chip = plan.timebase, plan.chip
    figures = [
        ("restart_wait", "EN low before a restart", chip.discharge_ms / 1e3, units.SECOND),
        ("pwm_hz", "PWM frequency", timebase.millihertz() / 1e3, units.HERTZ),
        ("floor", "shortest pulse", timebase.ns(plan.pulses.shortest) / 1e9, units.SECOND),
        ("ratio", "dimming ratio", plan.full // plan.floor, units.PLAIN),
    ]
    report.derived += [Figure(*figure, f"the firmware on {board.mcu.title}") for figure in figures]


def _judge_pulse(board: Board, design: Design, plan: Plan, report: Report) -> None:
    def overshoot(plan: Plan) -> float:
        return plan.timebase.ns(plan.pulses.shortest) / plan.chip.MIN_ON_NS

    rule = "the shortest pulse that this MCU makes"
    if overshoot(plan) <= 1.5:
        report.passed.append(rule)
        return
    better = 'mcu = "rp2040"'
    for hz in FREQUENCIES_HZ:
        if hz > plan.timebase.hz and overshoot(board.changed(frequency=hz).plan()) <= 1.5:
            better = f"frequency = {units.show(hz, units.HERTZ)}"
            break
    least = units.show(plan.chip.MIN_ON_NS / 1e9, units.SECOND)
    report.findings.append(
        Finding(
            WARNING,
            rule,
            "dimming.frequency",
            units.show(plan.config["frequency"], units.HERTZ),
            f"is {overshoot(plan):.1f} times the chip's {least}, and should be at most 1.5 times",
            design.cite("pulse"),
            better,
        )
    )


def _judge_light(design: Design, plan: Plan, report: Report) -> None:
    seen = cautions.cautions(plan)
    subjects = {subject for subject, _, _ in seen}
    if plan.chip.hold_ms and "c_pc" not in plan.config:
        subjects.add(cautions.FLASH)
        skipped = Skipped(_SEEN[cautions.FLASH], keys.path("c_pc"), design.cite("start"))
        report.not_checked.append(skipped)
    report.passed += [rule for subject, rule in _SEEN.items() if subject not in subjects]
    for subject, effect, key in seen:
        value = units.show(plan.config[key], design.unit(key), 4)
        section = design.cite("start" if subject == cautions.FLASH else "pulse")
        finding = Finding(WARNING, subject, keys.path(key), value, effect, section, "")
        report.findings.append(finding)


def _judge_straps(board: Board, design: Design, plan: Plan, report: Report) -> None:
    if not design.OVERDRIVEN:
        return
    rule = "a strap that a GPIO drives high"
    if not plan.chip.overdriven:
        report.passed.append(rule)
    for pin in plan.chip.overdriven:
        gpio = board.gpios()[pin][0]
        finding = Finding(
            design.OVERDRIVEN[0],
            rule,
            f"pins.{pin}",
            str(gpio),
            f"is at 3.3 V and {design.OVERDRIVEN[1]}",
            design.cite("overdriven"),
            f"{pin} = {{ gpio = {gpio}, invert = true }}, through an N-FET",
        )
        report.findings.append(finding)
