"""The power stage, part by part, in the order of the datasheets' own procedures.

Each step offers values, the likeliest first, and the chip's rules pick one. So no formula or limit
stands here: a resistor that sets a current is found by scaling the figure that one ohm would give.
"""

import math
from collections.abc import Callable, Iterable, Iterator
from typing import Any, TypeVar

from .. import units
from ..datasheet import verdicts
from ..datasheet.design import Design, Rule
from ..datasheet.remedies import precise_values, standard_values
from ..datasheet.report import ERROR, Finding, Report
from ..datasheet.shared_rules import RATED_CURRENT

Values = dict[str, Any]
T = TypeVar("T")

LEAST_SHARE = 0.9  # of the rated current: a chip that gives less does not fit
CURRENT_MARGIN = 1.2  # of the over-current limit above the coil's worst peak
OVP_MARGIN = 1.35  # of the trip point above the highest output, as in the datasheets' examples
_E6 = (1.0, 1.5, 2.2, 3.3, 4.7, 6.8)
_MENDABLE = ("power.vin_peak", "power.ambient_min")
_CHOSEN = ("r_ovp_bottom", "inductor", "c_out")  # the parts list's values are only a first try


class NoFitError(Exception):
    """Its message says why the chip cannot drive the panel."""


def power_stage(family: type[Design], needs: Values, package: str) -> Design:
    """`needs` has the panel, the car and the topology. Raises `NoFitError`."""
    design = family(needs, package)
    design = design.at(**_led_pins(design))
    design = design.at(**_fixed_parts(design), r_iset=_r_iset(design))
    if design.vout_max > design.RATING_V:
        volts = units.show(design.vout_max, units.VOLT)
        raise NoFitError(f"the strings need up to {volts}, and it gives under {design.RATING_V} V")
    waiting = design.RULES
    for part, offers in _STEPS.items():
        design, waiting = _choose(design, offers(design), waiting, part)
    return design


def best(options: Iterable[T], judge: Callable[[T], list[Finding]]) -> tuple[T, list[Finding]]:
    """The first with no finding, or else with the fewest errors and then warnings."""
    tried = []
    for option in options:
        tried.append((option, judge(option)))
        if not tried[-1][1]:
            break
    return min(tried, key=lambda pair: (len(errors(pair[1])), len(pair[1])))


def errors(findings: list[Finding]) -> list[Finding]:
    return [finding for finding in findings if finding.severity == ERROR]


def reason(broken: list[Finding]) -> str:
    """The first error that lasts, or else all that a clamp or a milder climate would mend."""
    lasting = [error for error in broken if error.key not in _MENDABLE]
    return "; ".join(
        f"{error.key.partition('.')[2]} = {error.value}: {error.rule} {error.limit}"
        for error in lasting[:1] or broken
    )


def usual_values(least: float, count: int) -> list[float]:
    """The E6 series, which coils and capacitors come in, from `least` up."""
    first = math.floor(math.log10(least))
    series = (float(f"{step}e{first + n}") for n in range(count // 6 + 2) for step in _E6)
    return [value for value in series if value >= least * 0.999][:count]


def _choose(
    design: Design, offers: Iterable[Values], rules: tuple[Rule, ...], part: str
) -> tuple[Design, tuple[Rule, ...]]:
    """The design with the best offer, and the rules that still wait for a part."""

    def judged(option: Design) -> Report:
        report = Report("", option.CHIP, "")
        option.apply_rules(report, rules)
        return report

    options = [design.at(**offer) for offer in offers] or [design]
    design, findings = best(options, lambda option: judged(option).findings)
    if errors(findings) and part:
        names = dict.fromkeys(f'"{errors(judged(option).findings)[0].rule}"' for option in options)
        raise NoFitError(
            f"no {part} suits an output of {units.show(design.vout_max, units.VOLT)}, "
            f"as each breaks the rule on {verdicts.listed(list(names), 'or')}"
        )
    if broken := errors(findings):
        raise NoFitError(reason(broken))
    waiting = {skipped.rule for skipped in judged(design).not_checked}
    return design, tuple(rule for rule in rules if rule.name in waiting)


def _led_pins(design: Design) -> Values:
    """How many LED pins are used, joining some where one gives too little."""
    strings, rated, (least, most) = design.strings, design.current, design.LED_A
    counts = sorted(design.chip.STRINGS)
    if strings not in counts:
        usable = verdicts.listed([str(count) for count in counts], "or")
        raise NoFitError(f"it drives {usable} strings, not {strings}")
    joined = min(math.ceil(rated / most), counts[-1] // strings) if design.key("bundled") else 1
    if rated < least * joined:
        raise NoFitError(f"it drives at least {units.show(least, units.AMP)} in a string")
    if most * joined < LEAST_SHARE * rated:
        raise NoFitError(f"it drives at most {units.show(most * joined, units.AMP)} in a string")
    if joined == 1:
        return {}
    return {"strings": strings * joined, "bundled": True, "pins_per_string": joined}


def _fixed_parts(design: Design) -> Values:
    """A part whose rules do not apply, such as a boost's BOOT capacitor, is not fitted."""

    def fitted(key: str) -> bool:
        rules = [rule for rule in design.RULES if rule.of == key]
        return key not in _CHOSEN and (not rules or any(rule.when(design) for rule in rules))

    return {key: value for key, value in design.PARTS_LIST.items() if fitted(key)}


def _r_iset(design: Design) -> float:
    """For the most current that stays under the rating at every corner, or comes nearest to it."""
    least, most = design.LED_A
    at_one_ohm = design.at(r_iset=1).i_led
    smallest = at_one_ohm / min(most, design.current / design.pins_joined)
    largest = at_one_ohm / least if least else math.inf
    near = sorted({*precise_values(smallest), *standard_values(smallest)[:6]})
    allowed = [ohms for ohms in near if smallest * 0.999999 <= ohms <= largest * 1.000001]
    for ohms in allowed:
        if verdicts.breaking_corner(design.at(r_iset=ohms), RATED_CURRENT) is None:
            return ohms
    return float(allowed[-1] if allowed else largest)


def _variants(design: Design) -> Iterable[Values]:
    return ({}, *design.VARIANTS)


def _ovp_dividers(design: Design) -> Iterator[Values]:
    if "r_ovp_bottom" not in design.PARTS_LIST:
        return
    trip_v = min(OVP_MARGIN * design.vout_max, design.RATING_V)
    for factor in (1, 1.5, 2):
        bottom = standard_values(factor * design.PARTS_LIST["r_ovp_bottom"])[0]
        aim = bottom * (trip_v / design.chip.OVP_PIN_V[1] - 1)
        precise = sorted(precise_values(aim), key=lambda ohms: abs(ohms - aim))
        usual = standard_values(aim)
        for top in (*usual[:2], *precise, *usual[6:12]):  # the last, for a chip's least resistor
            yield {"r_ovp_top": top, "r_ovp_bottom": bottom}


def _coils(design: Design) -> Iterator[Values]:
    """Each with sense resistors that leave room for its peak, as the loop's rules read both."""
    listed = design.PARTS_LIST["inductor"]
    for henries in sorted(usual_values(listed / 7, 10), key=lambda x: abs(math.log(x / listed))):
        coil = design.at(inductor=henries, r_cs=1)
        largest = coil.ocp_min / (CURRENT_MARGIN * coil.coil_peak_worst)
        for ohms in _below(largest)[:10:2]:
            yield {"inductor": henries, "r_cs": ohms}


def _input_limits(design: Design) -> Iterator[Values]:
    if design.key("r_cs_high"):
        yield from ({"r_cs_high": ohms} for ohms in _below(design.r_cs))


def _output_capacitors(design: Design) -> Iterator[Values]:
    return ({"c_out": farads} for farads in usual_values(design.PARTS_LIST["c_out"], 8))


def _below(ohms: float) -> list[float]:
    return [value for value in standard_values(ohms)[:24] if value <= ohms]


_STEPS: dict[str, Callable[[Design], Iterable[Values]]] = {
    "": _variants,  # with them, every rule on the panel and the car themselves
    "OVP divider": _ovp_dividers,
    "coil": _coils,
    "input sense resistor": _input_limits,
    "output capacitor": _output_capacitors,
}
