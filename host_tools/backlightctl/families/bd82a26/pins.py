"""The BD82A26's pins, and how to wire them."""

from collections.abc import Iterator

from ...datasheet import stage
from ...datasheet.design import Design, standard_values
from ...datasheet.parts import GROUND, VOUT, Kind, Part, pull, tie
from ...datasheet.pinout import Fixed, Pinout, Stage, grounded, numbered, pulled_up_flags

_REG50 = "REG50"
_NONE, _ALL = (tie(GROUND),), (tie(_REG50),)  # shares of REG50, as in Electrical Characteristics


def _pair(top: float, bottom: float) -> tuple[Part, ...]:
    return pull(top, _REG50).used("divides", "1 %"), pull(bottom).used("divides", "1 %")


_LOW, _HALF, _HIGH = _pair(91e3, 39e3), _pair(100e3, 100e3), _pair(39e3, 91e3)
_DIMSEL = {"pwm": _NONE, "12.5%": _LOW, "25%": _HIGH, "50%": _ALL}  # 1.2.2
_PLSET = {0: _NONE, 2: _LOW, 4: _HALF, 8: _HIGH, 12: _ALL}  # 2.9


def _divider(share: float) -> tuple[Part, ...]:
    """The two usual resistors that come nearest to this share of REG50."""
    if not 0 < share < 1:
        return _ALL if share else _NONE
    bottoms = (10e3, 12e3, 15e3, 18e3, 22e3, 27e3, 30e3)
    pairs = ((standard_values(ohms / share - ohms)[0], ohms) for ohms in bottoms)
    return _pair(*min(pairs, key=lambda pair: abs(pair[1] / sum(pair) - share)))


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
    if design.strings < 6:
        yield "Each unused LED pin needs the two resistors that `parts` lists."


def _stage(design: Design) -> Stage:
    """The usual values are those of the List of External Components."""
    path = (
        *stage.surge_stopper(design),
        stage.net("VCC"),
        stage.given(design, Kind.SERIES, "RCSH", "r_cs_high", "senses the input current"),
        stage.net("CSH"),
        stage.switch(Kind.LOAD_SWITCH, "M1", "LDSW"),
        stage.input_capacitor(design),
        stage.coil(design),
        stage.switch(Kind.LOW_SWITCH, "M2", "OUTL"),
        stage.sense_resistor(design, Kind.SENSE, "CSL"),
        stage.boost_diode("D1"),
        *stage.output(design),
    )
    decoupling = stage.given(design, Kind.CAPACITOR, "CVCC", "c_vcc", "decouples the chip", 0.1e-6)
    reg25, pump = "keeps the regulator stable", "for the charge pump"
    pins = stage.joined("CSH", "LDSW", "OUTL", "CSL", "CPM") | {
        "VCC": (tie("VCC"), decoupling._replace(rating="CIN's voltage")),
        "REG25": (stage.small_capacitor(design, "CREG25", "c_reg25", reg25, 0.22e-6),),
        "CP": (stage.small_capacitor(design, "CCP1", "c_cp1", pump, 10e-6),),
        "CPP": (stage.small_capacitor(design, "CCP2", "c_cp2", pump, 2.2e-6, "CPM"),),
    }
    given = design.values  # 1.4
    unused = _pair(given.get("r_unused_top", 100e3), given.get("r_unused_bottom", 20e3))
    return Stage(path, pins | stage.control_pins(design) | stage.led_pins(design, unused))


PINOUT = Pinout(
    numbered("en 29, pwm 5, sync 4, fail1 25, fail2 22, pd 20, gnd 8"),
    regulator_number="2",
    stage=_stage,
    stage_numbers=numbered(
        "reg25 1, rt 3, comp 7, iset 9, led1 11, led2 12, led3 13, led4 14, led5 15, led6 16, "
        "csl 17, outl 18, ovp 23, ldsw 26, csh 27, vcc 28, cp 30, cpp 31, cpm 32"
    ),
    regulator=_REG50,
    straps=("pd",),
    limited=("pd",),
    fixed=_fixed,
    notes=_notes,
)
