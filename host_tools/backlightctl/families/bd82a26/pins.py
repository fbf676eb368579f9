"""The BD82A26's pins, and how to wire them."""

from collections.abc import Iterator

from ...datasheet.design import Design, standard_values
from ...datasheet.parts import GROUND, VOUT, Part, pull, tie
from ...datasheet.pinout import Fixed, Pinout, grounded, numbered, pulled_up_flags

_REG50 = "REG50"
_NONE, _ALL = (tie(GROUND),), (tie(_REG50),)  # shares of REG50, as in Electrical Characteristics
_LOW = pull(91e3, _REG50), pull(39e3)
_HALF = pull(100e3, _REG50), pull(100e3)
_HIGH = pull(39e3, _REG50), pull(91e3)
_DIMSEL = {"pwm": _NONE, "12.5%": _LOW, "25%": _HIGH, "50%": _ALL}  # 1.2.2
_PLSET = {0: _NONE, 2: _LOW, 4: _HALF, 8: _HIGH, 12: _ALL}  # 2.9


def _divider(share: float) -> tuple[Part, ...]:
    """The two usual resistors that come nearest to this share of REG50."""
    if not 0 < share < 1:
        return _ALL if share else _NONE
    bottoms = (10e3, 12e3, 15e3, 18e3, 22e3, 27e3, 30e3)
    pairs = ((standard_values(ohms / share - ohms)[0], ohms) for ohms in bottoms)
    top, bottom = min(pairs, key=lambda pair: abs(pair[1] / sum(pair) - share))
    return pull(top, _REG50), pull(bottom)


def _fixed(design: Design) -> Iterator[Fixed]:
    yield Fixed("DIMSEL", "10", _DIMSEL[design.values.get("dimsel", "pwm")])
    pulses = design.values.get("plset", 4)  # as in List of External Components
    yield Fixed("PLSET", "6", _PLSET[pulses], f"{pulses} additional pulses")
    yield Fixed("SHT", "21", _divider(design.values.get("v_sht", 0) / 5))  # 2.3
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
