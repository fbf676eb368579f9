"""The BD81A's pins, and how to wire them."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

from ... import units
from ...datasheet import stage
from ...datasheet.design import Design, MissingError
from ...datasheet.parts import GROUND, OPEN, VOUT, tie
from ...datasheet.pinout import Fixed, Pinout, Stage, numbered, pulled_up_flags

_STRAPS = ("leden1", "leden2")
_MUV = numbered(
    "en 17, pwm 26, sync 23, fail1 27, fail2 28, leden1 1, leden2 2, shdeten 24, gnd 25"
)
_MUV_POWER = numbered("vreg 16, vdisc 12, pgnd 9, dgnd 11")
_MUV_STAGE = numbered(
    "led1 3, led2 4, led3 5, led4 6, ovp 7, iset 8, outl 10, sw 13, outh 14, boot 15, cs 18, "
    "vcc 19, ss 20, comp 21, rt 22"
)
_EFV = numbered(
    "vcc 1, leden1 11, leden2 12, led1 13, led2 14, led3 15, led4 16, ovp 17, iset 18, pgnd 19, "
    "outl 20, dgnd 21, vdisc 22, sw 23, outh 24, boot 25, vreg 26, en 27, cs 28"
)


def _boosts(design: Design) -> bool:
    return design.values.get("topology") == "boost"


def _fixed(numbers: dict[str, str], design: Design) -> Iterator[Fixed]:
    if "sscg" in numbers and "c_sscg" in design.values:  # Spread Spectrum Function
        sweep = stage.small_capacitor(design, "CSSCG", "c_sscg", "spreads the spectrum")
        yield Fixed("SSCG", numbers["sscg"], (sweep,))
    elif "sscg" in numbers:
        yield Fixed("SSCG", numbers["sscg"], (tie(GROUND),), "spread spectrum is not used")
    if _boosts(design):  # Output Voltage Discharge Circuit
        remark = "in boost it would drain the supply through the coil while EN is low"
        yield Fixed("VDISC", numbers["vdisc"], (OPEN,), remark)
    else:
        remark = "the wait before a restart counts on it"
        yield Fixed("VDISC", numbers["vdisc"], (tie(VOUT),), remark)
    for name in ("pgnd", "dgnd"):
        yield Fixed(name.upper(), numbers[name], (tie(GROUND),))
    yield Fixed("EXP-PAD", "-", (tie(GROUND),))


def _notes(design: Design) -> Iterator[str]:
    if _boosts(design):  # Application Examples
        try:
            limit = f" ({units.show(design.ocp_max, units.AMP)})"
        except MissingError:
            limit = ""
        yield (
            "Fit a fuse between VCC and the sense resistor: in boost, the chip cannot stop the "
            "current into a short at VOUT or an LED pin. Rate it above the over-current "
            f"limit{limit} and below what the coil and the diode can carry."
        )
    # Timing Chart *1, and Absolute Maximum Ratings
    yield "EN, PWM and SYNC may be driven before VCC is up."
    if pulled_up_flags(design):
        yield (
            "A FAIL pin may not be above VCC, but its pull-up takes it there while only the MCU "
            "has power. 100k holds the current to about 0.1 mA, so use no less. To avoid it, feed "
            "both from one supply, or read the pin through an N-FET with invert = true."
        )
    used, pins = design.strings, design.chip.STRINGS[0]
    if used < pins:  # Table 1
        yield f"Leave {', '.join(f'LED{n + 1}' for n in range(used, pins))} open."


def _stage(design: Design) -> Stage:
    note = "A boost has no M1. Wire OUTH, SW and BOOT as the datasheet's boost circuit shows."
    return stage.buck_boost(design)._replace(notes=(note,) if _boosts(design) else ())


BD81A76 = Pinout(
    numbered("en 29, pwm 8, sync 5, fail1 9, fail2 10, leden1 11, leden2 12, gnd 7"),
    regulator_number="28",
    stage=_stage,
    stage_numbers=numbered(
        "vcc 1, ss 2, comp 3, rt 4, led1 13, led2 14, led3 15, led4 16, led5 17, led6 18, ovp 19, "
        "iset 20, outl 22, sw 25, outh 26, boot 27, cs 30"
    ),
    straps=_STRAPS,
    limited=_STRAPS,
    fixed=partial(_fixed, numbered("sscg 6, vdisc 24, pgnd 21, dgnd 23")),
    notes=_notes,
)
BD81A44 = Pinout(  # of the MUV package
    _MUV,
    regulator_number=_MUV_POWER["vreg"],
    stage=_stage,
    stage_numbers=_MUV_STAGE,
    straps=(*_STRAPS, "shdeten"),
    limited=(*_STRAPS, "shdeten"),
    fixed=partial(_fixed, _MUV_POWER),
    notes=_notes,
)


def bd81a44(package: str) -> Pinout:
    if package == "MUV":
        return BD81A44

    def in_package(numbers: dict[str, str]) -> dict[str, str]:
        efv = {pin: f"EFV {_EFV.get(pin, '?')}" for pin in numbers}
        return efv if package == "EFV" else {pin: f"{numbers[pin]} ({efv[pin]})" for pin in efv}

    caveat = (
        "Pin numbers are for the MUV package, or the EFV where marked. Take those with a ?, "
        "the EFV's pins 2 to 10, from the package drawing in the datasheet."
    )
    power = in_package(_MUV_POWER)
    return replace(
        BD81A44,
        numbers=in_package(_MUV),
        regulator_number=power["vreg"],
        stage_numbers=in_package(_MUV_STAGE),
        fixed=partial(_fixed, power),
        caveats=(caveat,),
    )
