"""The parts of the BD6581's Selection of External Parts."""

from typing import Any

PARTS: dict[str, float] = {
    "inductor": 4.7e-6,
    "c_in": 10e-6,
    "c_out": 2.2e-6,
    "ripple_max": 0.1,  # the note names none; its own parts give about two thirds of this
    "c_vreg": 1e-6,
    "r_signal": 220,  # Control Signal input Timing
}
# The chip then stops when a string opens, and does not overheat (Description of Functions 3).
VARIANTS: tuple[dict[str, Any], ...] = ({"input": "pwmpow", "latch_faults": True},)
