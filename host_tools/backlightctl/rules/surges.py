"""What a jump start and a load dump do to a board, in words. The chip's rules give the findings."""

import math

from .. import units
from ..datasheet import verdicts
from ..datasheet.converter import JUMP_START_V, boosting
from ..datasheet.design import Design, MissingError, Rule
from ..datasheet.report import Report, Surge
from ..units import CELSIUS, VOLT, WATT

STEP_V = 0.5


def describe(design: Design, report: Report) -> None:
    try:
        report.surges = [
            _surge(design, "jump start", design.vin_jump, lasts=True),
            _surge(design, "load dump", design.vin_peak, lasts=False),
        ]
        report.clamp = _clamp(design)
    except MissingError:  # the rules that lack this key are listed as not checked
        return


def clamp_v(design: Design) -> float:
    """The highest peak, in steps of half a volt, that breaks no rule. Raises `MissingError`."""
    volts = math.floor(design.vin_rating / STEP_V) * STEP_V
    while volts > design.vin_max and _broken(design.at(vin_peak=volts)):
        volts -= STEP_V
    return float(max(volts, design.vin_max))


def _broken(design: Design) -> list[Rule]:
    broken = []
    for rule in design.RULES:
        try:
            if "vin_peak" in (rule.key, rule.of) and rule.when(design):
                broken += [] if verdicts.holds(design, rule) else [rule]
        except MissingError:  # it is listed as not checked
            continue
    return broken


def _surge(design: Design, name: str, volts: float, lasts: bool) -> Surge:
    design = design.at(vin_peak=volts, vin_jump=volts)
    broken = {rule.of for rule in _broken(design)}
    lifted = boosting(design) and design.led_pin_surge > design.led_pin_v[1]
    parts = f"must stand {_volts(volts)} at the input"
    if lifted:
        parts += ", and nearly that at the output, as a boost passes it on"
    if "vin_peak" in broken:
        chip = f"can be destroyed, as it is rated for {_volts(design.vin_rating)}"
        return Surge(name, volts, chip, parts, "may go dark, or lose their current limit")
    chip = "is within its voltage rating"
    if not _operates(design, volts):
        chip += ", but is not specified to work there"
    if lifted:
        chip += f", and burns up to {units.show(design.power_at(volts), WATT, 2)}"
    if lifted and lasts and "ambient_max" in design.values:
        chip += f", which heats it to {design.junction_jump:.0f} {CELSIUS}"
    elif "junction_jump" in broken:
        chip += ", which would overheat it if it lasted"
    strings = "keep their current"
    if "led_pin_surge" in broken:
        strings = "can be taken for shorted, and are then dark until the firmware restarts the chip"
    elif "junction_jump" in broken:
        strings += ", unless the chip overheats and stops"
    return Surge(name, volts, chip, parts, strings)


def _operates(design: Design, volts: float) -> bool:
    steady = design.at(vin_max=volts)
    limits = (rule for rule in design.RULES if rule.of == "vin_max" and rule.high != "vout_min")
    return all(verdicts.holds(steady, rule) for rule in limits if rule.when(steady))


def _clamp(design: Design) -> str:
    most = clamp_v(design)
    if design.vin_peak <= most:
        return f"A peak of {_volts(design.vin_peak)} needs no further clamp."
    words = f"Clamp the supply at {_volts(most)} or less."
    if most <= JUMP_START_V:
        words += " A TVS diode would burn in a jump start: use a surge stopper or a cut-off."
    return words


def _volts(volts: float) -> str:
    return units.show(volts, VOLT)
