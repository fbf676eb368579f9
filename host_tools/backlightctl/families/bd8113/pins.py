"""The BD8113's pins, and how to wire them."""

from collections.abc import Iterator

from ...datasheet.design import Design
from ...datasheet.pinout import Pinout, grounded, numbered


def _notes(design: Design) -> Iterator[str]:
    yield (
        "No pin may be above VCC, and EN must rise after VCC, so power the driver no later than "
        "the MCU. If the MCU is up first, the series resistors hold each input to 3.3 mA and the "
        "pull-ups hold each FAIL pin to about 0.1 mA. That is small, but outside the ratings."
    )
    if design.values.get("ss_diode"):  # Procedure 9
        yield "Fit the diode of power.ss_diode: from SS (anode) to VCC, or in the supply to VCC."
    yield "Leave an unused LED pin open."


PINOUT = Pinout(
    numbered("en 4, pwm 8, sync 6, fail1 9, fail2 10, leden 11, vdac 15, gnd 7"),
    regulator_number="24",
    analog=("vdac",),
    straps=("leden",),
    series_ohms=1e3,  # Absolute maximum ratings. It costs 50 mV of a high, and 20 ns of an edge
    fixed=lambda _design: grounded("pgnd 17, dgnd 19"),
    notes=_notes,
)
