"""What a plan allows, but someone who looks at the panel would notice. `check` reports these too.

Lightness is CIE L*, from 0 to 100, in which a step of 1 can just be seen.
"""

from ..brightness import levels
from .plan import TICK_BITS, Plan
from .settings import SETTINGS

FLASH = "the start"
JUMP = "a fade"
RANGE = "the dimming range"

MOST_FLASH_LSTAR = 10  # it is brief, and comes with the light itself
MOST_JUMP_LSTAR = 1
MOST_RANGE_LOST = 10  # as a factor


def _lightness(duty: float) -> float:
    return 903.3 * duty if duty <= 0.008856 else 116 * duty ** (1 / 3) - 16


def _step_lstar(plan: Plan, low_ticks: float, high_ticks: float) -> float:
    period = plan.pulses.period
    return _lightness(high_ticks / period) - _lightness(low_ticks / period)


def _flash(plan: Plan) -> str:
    """A chip that first tries without a starting duty needs the next one for a dim start."""
    if "c_pc" not in plan.config:  # the duties are then a guess
        return ""
    light = plan.curve.light(levels.FLOOR)
    dimmest = plan.pulse(light)
    first = min([pulse for pulse in plan.start_pulses if pulse > plan.pulses.shortest] or [0])
    current = min(1, light / (dimmest << TICK_BITS))  # under 1 with analog dimming
    if _step_lstar(plan, dimmest * current, first * current) <= MOST_FLASH_LSTAR:
        return ""
    figures = (first / dimmest + 0.5, plan.chip.hold_ms)
    return "flashes at %d times the light of level 0.01, for up to %d ms" % figures


def _jump(plan: Plan) -> str:
    pulses = plan.pulses
    dimmest = plan.pulse(plan.curve.light(levels.FLOOR))
    brightest = plan.pulse(plan.curve.light(levels.FULL))
    jump, at = 0.0, 0
    for low, high in (
        (dimmest, dimmest + pulses.step),
        (pulses.band_start, pulses.band_end),
        (pulses.longest, pulses.period),
    ):
        if dimmest <= low and high <= brightest and _step_lstar(plan, low, high) > jump:
            jump, at = _step_lstar(plan, low, high), low
    if jump <= MOST_JUMP_LSTAR:
        return ""
    figures = (jump, 100 * at / pulses.period)
    return "jumps by %.1f L* at %.1f %% duty, over pulse widths that cannot be used" % figures


def _range(plan: Plan) -> str:
    """The shortest pulse is a time, so the floor rises with the frequency."""
    usual_hz, dimmest = SETTINGS["frequency"][1], plan.curve.light(levels.FLOOR)
    usual = dimmest - plan.floor + plan.floor * usual_hz / plan.config["frequency"]
    if dimmest <= MOST_RANGE_LOST * usual * 1.001:
        return ""
    figures = (plan.full / dimmest + 0.5, usual_hz, plan.full / usual + 0.5)
    return "is only %d:1, where %d Hz gives about %d:1" % figures


def cautions(plan: Plan) -> "list[tuple[str, str, str]]":
    """Each as its subject, the rest of its sentence, and the key whose value is too high."""
    found = (
        (FLASH, _flash(plan), "c_pc"),
        (JUMP, _jump(plan), "frequency"),
        (RANGE, _range(plan), "frequency"),
    )
    return [caution for caution in found if caution[1]]
