"""Whether the MCU's ADC can read what the board file puts on its analog inputs."""

import math
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

from .. import units
from ..board import Board, keys, sensors, vout
from ..datasheet.design import Design, standard_values
from ..datasheet.report import ERROR, WARNING, Figure, Finding, Report
from ..errors import BoardFileError
from ..units import AMP, OHM, VOLT

COLDEST_C = -20  # where the file has no power.ambient_min
# Lit lies a sixth above its threshold, which must outweigh the 50 mV that an ESP32 can be off.
LEAST_LIT_PIN_V = 0.3
MOST_SOURCE_OHMS = 50e3  # a microamp of pin leakage then stays within those 50 mV
MOST_DIVIDER_A = 1e-3  # all of it enters the pin's clamp if r_bottom opens

Table = dict[str, Any]


class _Verdict(NamedTuple):
    rule: str
    holds: bool
    limit: str
    severity: str = WARNING


def judge(board: Board, design: Design, report: Report) -> None:
    adc_v = board.mcu.adc_mv[0] / 1000, board.mcu.adc_mv[1] / 1000
    judging = _Judge(board, report)
    if "pin" in board.inputs.get("ambient", {}):
        _light_sensor(judging, board.inputs["ambient"], adc_v)
    if "temperature" in board.inputs:
        coldest_c = board.values.get("ambient_min", COLDEST_C)
        judging.resistors("temperature", ("r_series",), lambda t: _ntc(t, coldest_c, adc_v))
    if "vout" in board.inputs:
        judging.resistors("vout", ("r_top", "r_bottom"), lambda t: _divider(t, design, adc_v))
        _lit_threshold(judging, design)


class _Judge:
    def __init__(self, board: Board, report: Report) -> None:
        self.board, self.report = board, report

    def note(self, verdict: _Verdict, key: str, value: str, advice: str, section: str = "") -> None:
        if verdict.holds:
            self.report.passed.append(verdict.rule)
            return
        section = section or f"{self.board.mcu.title} datasheet, ADC"
        finding = Finding(
            verdict.severity, verdict.rule, key, value, verdict.limit, section, advice
        )
        self.report.findings.append(finding)

    def resistors(
        self, name: str, parts: tuple[str, ...], rules: Callable[[Table], Iterator[_Verdict]]
    ) -> None:
        """Judge a table, and advise standard values for `parts` that pass all of its rules."""

        def passes(table: Table) -> bool:
            try:
                sensors.complete(name, table)
            except BoardFileError:
                return False
            return all(verdict.holds for verdict in rules(table))

        table, advice = self.board.inputs[name], ""
        if not passes(table):
            change = next((c for c in _changes(table, parts) if passes(table | c)), {})
            advice = ", ".join(f"{key} = {units.show(x, OHM)}" for key, x in change.items())
        advice = advice or "no standard value does; use an MCU with a wider ADC range"
        for verdict in rules(table):
            self.note(verdict, f"{name}.{parts[0]}", units.show(table[parts[0]], OHM, 4), advice)


def _changes(table: Table, parts: tuple[str, ...]) -> Iterator[Table]:
    """Of one part if that will do, else of the first with a usual value for the others."""
    usual = dict.fromkeys(parts[1:], 10e3)
    for part, more in (*((part, {}) for part in parts), (parts[0], usual)):
        yield from ({part: x} | more for x in standard_values(table[part]) if x >= 100)


def _at_most(rule: str, value: float, most: float, unit: str, severity: str = WARNING) -> _Verdict:
    verb = "must" if severity == ERROR else "should"
    limit = f"is {units.show(value, unit, 4)} and {verb} be at most {units.show(most, unit, 4)}"
    return _Verdict(rule, value <= most, limit, severity)


def _divider(table: Table, design: Design, adc_v: tuple[float, float]) -> Iterator[_Verdict]:
    highest_v, ratio = vout.highest_v(design), vout.ratio(table)
    rule = "the VOUT pin at the highest OVP trip point"
    yield _at_most(rule, highest_v / ratio, adc_v[1], VOLT, ERROR)
    if vout.surge_v(design) > highest_v:
        yield _at_most("the VOUT pin in a load dump", vout.surge_v(design) / ratio, adc_v[1], VOLT)
    lit_v, least_v = vout.lit_v(design) / ratio, max(LEAST_LIT_PIN_V, 2 * adc_v[0])
    limit = f"is {units.show(lit_v, VOLT)} and should be at least {units.show(least_v, VOLT)}"
    yield _Verdict("the VOUT pin when barely lit", lit_v >= least_v, limit)
    rule = "the VOUT divider's source resistance"
    yield _at_most(rule, vout.source_ohms(table), MOST_SOURCE_OHMS, OHM)
    yield _at_most("the VOUT divider's current", highest_v / table["r_top"], MOST_DIVIDER_A, AMP)


def _lit_threshold(judging: _Judge, design: Design) -> None:
    """A boost that has stopped still passes its supply to VOUT."""
    lit_v, supply_v = vout.lit_v(design), vout.supply_v(design)[1]
    section = design.cite("output")
    figure = Figure("vout_lit", "least VOUT that counts as lit", lit_v, VOLT, section)
    judging.report.derived.append(figure)
    if design.values.get("topology") == "boost":
        limit = f"should be below {units.show(lit_v, VOLT, 4)}, or dark cannot be told from lit"
        judging.note(
            _Verdict("the supply of a boost that senses VOUT", supply_v < lit_v, limit),
            keys.path("vin_max"),
            units.show(supply_v, VOLT, 4),
            f"vin_max = {units.show(math.ceil(lit_v * 10 - 1) / 10, VOLT)}",
            section,
        )


def _ntc(table: Table, coldest_c: float, adc_v: tuple[float, float]) -> Iterator[_Verdict]:
    coldest_c = min(max(coldest_c, sensors.NTC_RANGE_C[0]), table["derate_start"])
    for rule, celsius, taken_for in (
        ("the NTC of a cold panel", coldest_c, "open"),
        ("the NTC of a hot panel", table["derate_end"], "shorted"),
    ):
        volts = sensors.ntc_volts(table, celsius)
        limit = f"gives {units.show(volts, VOLT)} at {celsius:g} C, {_outside(adc_v)}"
        yield _Verdict(rule, adc_v[0] <= volts <= adc_v[1], f"{limit}, and passes for {taken_for}")


def _light_sensor(judging: _Judge, table: Table, adc_v: tuple[float, float]) -> None:
    def show(volts: float) -> str:
        return units.show(volts, VOLT)

    section = f"{judging.board.mcu.title} datasheet, ADC"
    least_v, most_v = sensors.range_v(table, judging.board.mcu.adc_mv)
    judging.report.derived += [
        Figure("ambient_least", "light sensor must stay above", least_v, VOLT, section),
        Figure("ambient_most", "light sensor must stay below", most_v, VOLT, section),
    ]
    ends = table["sensor"][0][0], table["sensor"][-1][0]
    readable = adc_v[0] <= ends[0] and ends[1] <= adc_v[1]
    judging.note(
        _Verdict("the light sensor's table", readable, f"goes {_outside(adc_v)}"),
        "ambient.sensor",
        " to ".join(map(show, ends)),
        f"a load resistor that keeps the sensor within {show(adc_v[0])} to {show(adc_v[1])}",
    )
    if not readable:  # closer limits would then refuse the table
        return
    # A limit at the rail says that this fault is not to be looked for.
    for key, edge_v, reached, fault in (
        ("valid_min", adc_v[0], not 0 < table["valid_min"] < adc_v[0], "an open"),
        ("valid_max", adc_v[1], not adc_v[1] < table["valid_max"] < sensors.SUPPLY_V, "a shorted"),
    ):
        limit = f"lies {_outside(adc_v)}, so that fault passes for light"
        verdict = _Verdict(f"the limit for {fault} light sensor", reached, limit)
        judging.note(verdict, f"ambient.{key}", show(table[key]), f"{key} = {show(edge_v)}")


def _outside(adc_v: tuple[float, float]) -> str:
    return f"outside the ADC's {units.show(adc_v[0], VOLT)} to {units.show(adc_v[1], VOLT)}"
