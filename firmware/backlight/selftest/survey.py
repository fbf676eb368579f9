"""The outputs, one at a time, with the chip disabled."""

from ..ports.probe import Pad

if False:
    from typing import Any

    from ..chips.base import Chip
    from ..ports.base import Output
    from ..ports.probe import Tap


def survey(chip: "Chip", outputs: "dict[str, Output]", flags: "dict[str, Tap]") -> "dict[str, Any]":
    """For each output `stuck`, and for those that may go high, `resistor` and `followers`.

    The enable pin is never raised, not even weakly: against a pull-down, that leaves it between
    the chip's thresholds. An analog pin is behind a filter, and has no level to read.
    """
    names = [name for name in chip.PINS if name in outputs and name != chip.analog_pin]
    pads = [Pad(outputs[name]) for name in names]
    taps: list[Tap] = list(pads)
    taps += flags.values()
    heard = names + list(flags)
    found: dict[str, Any] = {}
    try:
        for pad in reversed(pads):  # the enable pin goes last, and is taken back first
            pad.release()
        for index, name in enumerate(names):
            pad, own = pads[index], 1 << index
            pad.drive(False)
            before = _levels(taps)
            pin: dict[str, Any] = {"stuck": "high" if before & own else None}
            if name != chip.ENABLE_PIN and name not in chip.low_while_off and not pin["stuck"]:
                pad.drive(True)
                moved = _levels(taps) & ~before
                pad.drive(False)
                moved &= ~_levels(taps)
                pin["stuck"] = None if moved & own else "low"
                pin["followers"] = [x for bit, x in enumerate(heard) if moved & ~own & 1 << bit]
                pin["resistor"] = pad.resistor()
            pad.release()
            found[name] = pin
            if name == chip.ENABLE_PIN and pin["stuck"]:
                break  # the chip is not disabled
    finally:
        for pad in pads:
            pad.drive(False)
    return found


def _levels(taps: "list[Tap]") -> int:
    """It allocates nothing, so that no collection lengthens a pulse that a bridge puts on EN."""
    levels = 0
    for index in range(len(taps)):
        levels |= taps[index].high() << index
    return levels
