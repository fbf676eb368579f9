"""A chip model on the bench, with no firmware in the way."""

import support
from backlightctl.sim import models
from backlightctl.sim.clock import MS, Clock
from backlightctl.sim.waves import HIGH, Wave

OPTIONS = ("corner", "actual", *models.READINGS)


def pwm(high_ns, hz=200):
    return Wave(1e9 / hz, high_ns)


def clock(hz, duty=0.5):
    return Wave(1e9 / hz, duty * 1e9 / hz)


HALF = pwm(2.5 * MS)
# A step is a wait in ms, or pins and their waves, among which "supply" and "inject" may stand.
START = {
    "BD81A76": [{"sync": clock(300e3), "en": HIGH, "pwm": HALF}, 200],
    "BD81A44": [{"leden1": HIGH, "en": HIGH, "pwm": HALF}, 200],
    "BD82A26": [{"sync": clock(270e3), "en": HIGH}, 20, {"pwm": HALF}, 200],
    "BD8113": [{"vdac": HIGH, "en": HIGH}, 5, {"sync": clock(330e3), "pwm": HALF}, 200],
    "BD6581": [{"rstb": HIGH, "pwmpow": HIGH}, 1, {"pwmdrv": HALF}, 200],
}


def go(model, *steps):
    for step in steps:
        if not isinstance(step, dict):
            model.clock.advance(model.clock.now + step * MS)
            continue
        for name, value in step.items():
            if name == "supply":
                model.set_supply(value)
            elif name == "inject":
                model.inject(value)
            else:
                model.set(name, value)
    return model


def play(chip, steps, direct=(), **parts):
    """`parts` change the reference board's, or are options of the model."""
    options = {name: parts.pop(name) for name in OPTIONS if name in parts}
    values = support.board(chip).values | parts
    return go(models.MODELS[chip](Clock(), values, direct, **options), *steps)


def running(chip, *steps, **parts):
    return play(chip, [*START[chip], *steps], **parts)


def starting(chip, duty, *before, **parts):
    """At the moment that PWM begins."""
    *steps, last, _ = START[chip]
    return play(chip, [*before, *steps, last | {"pwm": Wave.of(5 * MS, duty * 5 * MS)}], **parts)


def ms_until(model, happened, limit_ms=10_000):
    began = model.clock.now
    model.clock.advance(began + limit_ms * MS, happened)
    return (model.clock.now - began) / MS if happened() else None


def flags(model):
    """Whether each is low."""
    return model.fail1, model.fail2
