"""The BD82A26's pins, and how to wire them."""

from collections.abc import Iterator

from ...datasheet.design import Design
from ...datasheet.parts import GROUND, VOUT, pull, tie
from ...datasheet.pinout import Fixed, Pinout, grounded, numbered, pulled_up_flags

_REG50 = "REG50"
_DIMSEL = {  # 1.2.2, with the shares of REG50 in Electrical Characteristics
    "pwm": (tie(GROUND),),
    "12.5%": (pull(91e3, _REG50), pull(39e3)),
    "25%": (pull(39e3, _REG50), pull(91e3)),
    "50%": (tie(_REG50),),
}


def _fixed(design: Design) -> Iterator[Fixed]:
    yield Fixed("DIMSEL", "10", _DIMSEL[design.values.get("dimsel", "pwm")])
    sht_v = design.values.get("v_sht", 0)  # 2.3
    if 0 < sht_v < 5:
        yield Fixed("SHT", "21", (pull(10e3 * (5 / sht_v - 1), _REG50), pull(10e3)))
    else:
        yield Fixed("SHT", "21", (tie(_REG50 if sht_v else GROUND),))
    yield Fixed("VDISC", "24", (tie(VOUT),), "the wait before a restart counts on it")
    yield from grounded("pgnd 19, exp-pad -")


def _notes(design: Design) -> Iterator[str]:
    yield (  # 3.1, and Recommended Operating Conditions
        "EN must rise after VCC has reached 5 V, so power the driver no later than the MCU. "
        "The other order harms no pin, but the chip may latch a fault as it starts."
    )
    if pulled_up_flags(design):
        yield (
            "With the pull-ups on 3.3 V, a chip that is unpowered or whose regulator has "
            "overheated (TSDREG) leaves both flags high, and looks healthy."
        )
    yield (  # Description of Blocks 2
        "Fit the load switch on LDSW, or a fuse: nothing else stops the current into a short at "
        "VOUT."
    )
    yield "PLSET is set by resistors, and must not be open."
    yield "An unused LED pin needs 100k to REG50 and 20k to ground."


PINOUT = Pinout(
    numbered("en 29, pwm 5, sync 4, fail1 25, fail2 22, pd 20, gnd 8"),
    regulator_number="2",
    regulator=_REG50,
    straps=("pd",),
    limited=("pd",),
    fixed=_fixed,
    notes=_notes,
)
