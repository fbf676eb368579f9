"""How the buttons and the knob answer, and what a missing light sensor costs."""

import random

from backlightctl import wire
from backlightctl.sim.i2c import UNPLUGGED

from .. import heap
from ..rig import Rig, pulses
from . import Figures
from .firmware import SAVE_MS, lit_pico

TRIES = 12
DETENTS, DETENTS_A_SECOND = 30, 30


def _delay_ms(rig: Rig, began_ns: float) -> float:
    """Until the first pulse of another width."""
    seen = pulses(rig.edges["pwm"])
    before = [width for start, width in seen if start < began_ns][-1]
    moved_ns = next(start for start, width in seen if start > began_ns and abs(width - before) > 8)
    return (moved_ns - began_ns) / 1e6


def delays(name: str) -> Figures:
    """The longest of several, each at a random moment."""
    rig, chance = lit_pico(name).record(), random.Random(1)
    presses, detents = [], []
    for number in range(TRIES):
        rig.run(chance.uniform(250, 350))
        began_ns = rig.ns
        rig.press("down" if number % 2 else "up", 100)
        presses.append(_delay_ms(rig, began_ns))
        rig.run(chance.uniform(250, 350))
        rig.turn(1 if number % 2 else -1, 40)
        began_ns = rig.ns - 10e6  # the detent's last edge
        rig.run(100)
        detents.append(_delay_ms(rig, began_ns))
    return {"press": max(presses), "detent": max(detents)}


def spin(name: str) -> Figures:
    """During a fade, with a `status` request and a garbage collection at every third detent."""
    rig = lit_pico(name)
    rig.request("set", "5", "2000")
    for number in range(DETENTS):
        if number % 3 == 0:
            rig.send(wire.frame(1000 + number, "status"))
            heap.collect(rig)
        rig.turn(1, 1000 / DETENTS_A_SECOND)
    rig.run(200)
    return {"lost": DETENTS - rig.request("status")["inputs"]["knob"]}


def unplugged(name: str) -> Figures:
    """Once the fault has been saved."""
    rig = lit_pico(name)
    assert rig.light_sensor
    rig.light_sensor.inject(UNPLUGGED)
    rig.run(SAVE_MS + 1000)
    before = heap.in_use(rig)
    rig.run(2000)
    return {"unplugged": heap.allocated(rig) - before}
