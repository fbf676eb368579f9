"""Rules that several datasheets have, each with that sheet's limits and section."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from . import verdicts
from .converter import boosting, clocked
from .design import Design
from .report import WARNING
from .rule import Limit, Rule

RIPPLE = Rule("output ripple", "ripple", None, "ripple_max", "ripple", "c_out")
RATED_CURRENT = Rule(
    "the panel's current",
    "i_string",
    None,
    "current",
    "current",
    "r_iset",
    why="or the LEDs are overdriven",
)
PHASE_LEAD = Rule(
    "phase-lead frequency", "f_zero", 1e3, 10e3, "compensation", "r_pc", WARNING, toleranced=False
)


def setting(name: str, of: str, low: Limit, high: Limit, section: str, key: str) -> Rule:
    """The range of what a resistor sets. The chip's own tolerance comes on top of it."""
    return Rule(name, of, low, high, section, key, toleranced=False)


def passing(rule: Rule) -> Callable[[Any], bool]:
    """For a warning that would only repeat a rule that has failed."""
    return lambda design: bool(rule.when(design)) and verdicts.holds(design, rule)


def _compares_strings(design: Design) -> bool:
    return bool(design.other_pins and design.given("short_detection", True))


def spread_rule(most_v: Limit, section: str, of: str = "vf_spread") -> Rule:
    """Too wide a spread trips the short detection, where that is on."""
    name = "Vf spread between strings"
    return Rule(
        name, of, None, most_v, section, "vf_tolerance", strict=True, when=_compares_strings
    )


def spread_rules(most_v: Limit, section: str) -> tuple[Rule, ...]:
    """For a datasheet that counts the Vf tolerance once."""
    sheets = spread_rule(most_v, section)
    return sheets, replace(
        sheets,
        name="Vf spread from the lowest string to the highest",
        of="vf_spread_worst",
        severity=WARNING,
        when=passing(sheets),
        why="or a sound string can be taken for a short",
    )


def supply_rules(least_v: float, most_v: float, section: str) -> tuple[Rule, ...]:
    return (
        Rule("lowest supply", "vin_min", least_v, None, section),
        Rule("highest supply", "vin_max", None, most_v, section),
    )


def surge_rules(section: str) -> tuple[Rule, ...]:
    """What the chip stands of a jump start and a load dump."""
    why = "or the chip can be destroyed"
    name = "supply in a jump start or load dump"
    rating = Rule(name, "vin_peak", None, "vin_rating", section, why=why, toleranced=False)
    heat = Rule(
        "junction temperature in a jump start",
        "junction_jump",
        None,
        150,
        "heat",
        "vin_peak",
        WARNING,
        when=lambda design: boosting(design) and passing(rating)(design),
        why="as a boost's chip burns what the LEDs do not need",
        toleranced=False,
    )
    return rating, heat


def surge_short_rule(most_v: float, section: str, detects: Callable[[Any], object]) -> Rule:
    """For a chip that latches off where its LED pins are high, even if all of them are."""
    return Rule(
        "LED pin voltage at the peak supply",
        "led_pin_surge",
        None,
        most_v,
        section,
        "vin_peak",
        WARNING,
        strict=True,
        when=lambda design: detects(design) and boosting(design),
        why="or the chip takes the strings for shorted and turns them off",
        toleranced=False,
    )


def boost_rule(section: str) -> Rule:
    why = "as a boost cannot give less than its supply"
    return Rule(
        "boost input", "vin_max", None, "vout_min", section, strict=True, when=boosting, why=why
    )


def sync_rules(section: str) -> tuple[Rule, ...]:
    return (Rule("SYNC frequency", "sync", "sync_low", "sync_high", section, when=clocked),)


def junction_rules(name: str, most_c: float, section: str = "heat") -> tuple[Rule, ...]:
    """Without the FET's capacitance, what is known of the heat is still judged."""
    whole = Rule(name, "junction", None, most_c, section, "ambient_max")
    return whole, replace(
        whole,
        name=f"{name} without gate drive",
        of="junction_least",
        when=lambda design: design.key("c_iss") and "c_iss" not in design.values,
    )


def heat_rules(coldest_c: float, hottest_c: float, section: str) -> tuple[Rule, ...]:
    return (
        Rule("lowest ambient temperature", "ambient_min", coldest_c, None, section),
        Rule("highest ambient temperature", "ambient_max", None, hottest_c, section),
        *junction_rules("junction temperature", 150),
    )


def current_limit_rules(section: str) -> tuple[Rule, ...]:
    name, why = "over-current limit", "the coil's peak at the worst supply and the lowest frequency"
    return (Rule(name, "ocp_min", "coil_peak", None, section, "r_cs", strict=True, why=why),)
