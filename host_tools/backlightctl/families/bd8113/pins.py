"""The BD8113's pins, and how to wire them."""

from collections.abc import Iterator

from ...datasheet import stage
from ...datasheet.design import Design
from ...datasheet.parts import Kind, Part, tie
from ...datasheet.pinout import Pinout, Stage, grounded, numbered


def _notes(design: Design) -> Iterator[str]:
    yield (
        "No pin may be above VCC, and EN must rise after VCC, so power the driver no later than "
        "the MCU. If the MCU is up first, the series resistors hold each input to 3.3 mA and the "
        "pull-ups hold each FAIL pin to about 0.1 mA. That is small, but outside the ratings."
    )
    if design.values.get("ss_diode"):  # Procedure 9
        yield "Fit the diode of power.ss_diode: from SS (anode) to VCC, or in the supply to VCC."
    if design.strings < 2:
        yield "Leave LED2 open."


def _stage(design: Design) -> Stage:
    whole = stage.buck_boost(design)
    if design.values.get("ss_diode"):  # Procedure 9
        diode = Part(Kind.DIODE, name="silicon", reference="DSS")
        diode = diode.used("empties CSS as the supply falls", "CIN's voltage")
        whole.pins["SS"] = (tie("VCC"), diode, *whole.pins["SS"])
    note = (
        "An open D1 or D2 can destroy the driver, so the datasheet advises two of each in parallel."
    )
    return whole._replace(notes=(note,))


PINOUT = Pinout(
    numbered("en 4, pwm 8, sync 6, fail1 9, fail2 10, leden 11, vdac 15, gnd 7"),
    regulator_number="24",
    stage=_stage,
    stage_numbers=numbered(
        "comp 1, ss 2, vcc 3, rt 5, led1 12, led2 13, ovp 14, iset 16, outl 18, sw 20, outh 21, "
        "cs 22, boot 23"
    ),
    analog=("vdac",),
    straps=("leden",),
    series_ohms=1e3,  # Absolute maximum ratings. It costs 50 mV of a high, and 20 ns of an edge
    fixed=lambda _design: grounded("pgnd 17, dgnd 19"),
    notes=_notes,
)
