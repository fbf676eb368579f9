"""The parts around a chip: how far they stray, and what load they can carry."""

import math
from collections.abc import Mapping
from typing import Any

Spread = tuple[float, float, float]  # at the corners FAST, TYPICAL and SLOW

# FAST is the worst race against SCP, and SLOW the longest start and discharge.
TOLERANCES: dict[str, Spread] = {
    "c_out": (0.8, 1, 1.2),
    "c_ss": (0.8, 1, 1.2),
    "c_pc": (1.2, 1, 1.2),
}


def fitted(rated: dict[str, Any], corner: int, actual: Mapping[str, float]) -> dict[str, Any]:
    """The parts at a corner, but for those whose own factor is in `actual`."""
    names = [name for name in rated if name.startswith(("c_", "r_")) or name in ("inductor", "vf")]
    for name, factor in actual.items():
        if name not in names:
            raise ValueError(f"actual has no part {name!r}: this board's are {', '.join(names)}")
        if not (isinstance(factor, int | float) and 0.01 <= factor <= 100):
            raise ValueError(f"actual {name} is {factor!r}: give a factor of 0.01 to 100, like 1.1")
    factors = {name: spread[corner] for name, spread in TOLERANCES.items()} | dict(actual)
    return rated | {name: rated[name] * factors[name] for name in names if name in factors}


def peak_a(parts: dict[str, Any], vin: float, vout: float, amps: float, hz: float) -> float:
    """The coil's peak in a boost or buck-boost, by the sheets' selection steps at 80 %."""
    switched_v = vout if parts["topology"] == "boost" else vin + vout
    if switched_v <= vin:
        return amps
    mean = switched_v * amps / (0.8 * vin)
    ripple: float = vin * (1 - vin / switched_v) / (parts.get("inductor", math.inf) * hz)
    return mean + ripple / 2 if mean >= ripple / 2 else math.sqrt(2 * mean * ripple)
