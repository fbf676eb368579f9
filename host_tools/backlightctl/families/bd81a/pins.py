"""The BD81A's pins, and how to wire them."""

from dataclasses import replace

from ...datasheet.pinout import Pinout, numbered

_STRAPS = ("leden1", "leden2")
BD81A76 = Pinout(
    numbered("en 29, pwm 8, sync 5, fail1 9, fail2 10, leden1 11, leden2 12, gnd 7"),
    straps=_STRAPS,
    limited=_STRAPS,
)
BD81A44 = Pinout(  # of the MUV package
    numbered("en 17, pwm 26, sync 23, fail1 27, fail2 28, leden1 1, leden2 2, shdeten 24, gnd 25"),
    straps=(*_STRAPS, "shdeten"),
    limited=(*_STRAPS, "shdeten"),
)
EFV_NUMBERS = numbered("en 27, leden1 11, leden2 12")


def bd81a44(package: str) -> Pinout:
    if package == "MUV":
        return BD81A44
    numbers = {}
    for pin, muv in BD81A44.numbers.items():
        efv = f"EFV {EFV_NUMBERS.get(pin, '?')}"
        numbers[pin] = efv if package == "EFV" else f"{muv} ({efv})"
    caveat = (
        "Pin numbers are for the MUV package, or the EFV where marked. The EFV's pins 2 to 10 "
        "are not given, as our copy of that table is garbled: see your datasheet's drawing."
    )
    return replace(BD81A44, numbers=numbers, caveats=(caveat,))
