"""The BD6581's pins, and how to wire them."""

from collections.abc import Iterator

from ...datasheet import stage
from ...datasheet.design import Design
from ...datasheet.parts import GROUND, LOGIC, OPEN, VOUT, Kind, Part, pull, tie
from ...datasheet.pinout import Fixed, Harm, Pinout, Stage, grounded, numbered

_CURRENT = "LED Current Setting Range"
_START_OHMS = 47e3  # 13 uA, from that section's table


def _iseth(design: Design) -> tuple[Part, ...]:
    """Fig.61. The firmware counts on the resistor to ground wherever a GPIO sets the current."""
    given = design.values
    r_iset = stage.given(design, Kind.SERIES, "RISET", "r_iset", "sets the LED current")
    assumed = design.chip.R_ISET_GROUND if "iseth" in given["gpios"] else None
    to_ground = given.get("r_iset_ground", assumed)
    return (
        (r_iset, pull(to_ground).used("sets the LED current", r_iset.rating))
        if to_ground
        else (r_iset,)
    )


def _fixed(design: Design) -> Iterator[Fixed]:
    """Terminal processing."""
    given = design.values
    if "r_iset_low" in given or design.pulsed_pin() == "pwmdrv":
        purpose = "sets the starting current"
        resistor = stage.given(design, Kind.SERIES, "RISETL", "r_iset_low", purpose, _START_OHMS)
        starting = tie(GROUND), resistor
        yield Fixed("ISETL", "C4", starting, "without this starting current the boost is unstable")
    else:
        yield Fixed("ISETL", "C4", (OPEN,))
    yield from grounded("test B3, gnd D2, gnd D4")


def _notes(design: Design) -> Iterator[str]:
    yield (
        "No input may be driven above VBAT, so power the driver no later than the MCU. If the MCU "
        "is up first, only the series resistors keep the inputs' current under the 50 mA limit."
    )
    yield (
        "RSTB powers part of the chip. Keep its pull-down on the MCU's side of the series "
        "resistor, where the two cannot divide its voltage."
    )
    yield "Put no capacitor on ISETH or ISETL: it can make the LED current oscillate."
    yield (
        "Fit a fuse in the coil's supply. The chip cannot stop the current into a short at VOUT, "
        "which flows through the coil and the diode."
    )
    yield "With VBAT at 5.5 V or less, join VBAT and VREG."
    if design.strings < 6:
        yield "Ground every unused LED pin."


def _stage(design: Design) -> Stage:
    """Fig.25, and Layout."""
    supply = stage.joined("VBAT")
    path = [stage.fuse(design), *stage.surge_stopper(design), stage.input_capacitor(design)]
    if "vbat" in design.values:  # Fig.42
        supply = {"VBAT": stage.described(f"its own {design.vbat:g} V")}
    else:
        path.append(stage.net("VBAT"))
    least_v = design.values.get("vbat", design.values.get("vin_min", 0))
    gate_v = 4 if least_v > 5.5 else 2.5  # Selection of External Parts has a FET of each kind
    path += [stage.coil(design), stage.switch(Kind.LOW_SWITCH, "M1", "SW", gate_v)]
    path += [stage.sense_resistor(design, Kind.SENSE, "SENSP"), stage.boost_diode("D1")]
    pins = supply | stage.joined("SW", "SENSP")
    pins |= {"SENSN": stage.described("the foot of RCS"), "VDET": (tie(VOUT),)}
    return Stage((*path, *stage.output(design)), pins | stage.led_pins(design, (tie(GROUND),)))


PINOUT = Pinout(
    numbered("rstb D1, pwmdrv C5, pwmpow C2, failsel D3, iseth B4, gnd B5"),
    regulator_number="C3",
    stage=_stage,
    stage_numbers=numbered(
        "vdet A1, sw A3, sensp A4, sensn A5, vbat C1, led1 D5, led2 E5, led3 E4, led4 E3, led5 E2, "
        "led6 E1"
    ),
    regulator_farads=1e-6,
    dimming=("pwmdrv", "pwmpow"),
    analog=("iseth",),
    straps=("failsel",),
    high_to={"pwmpow": LOGIC},  # PWMPOW low turns VREG off
    harmful={
        ("iseth", "low"): Harm(
            "shorts r_iset, and drives up to 90 mA through LED pins rated for 25 mA", _CURRENT
        ),
        ("iseth", "high"): Harm("sets no LED current, so the panel stays dark", _CURRENT),
    },
    series_ohms=220,  # Control Signal input Timing
    series_key="r_signal",
    current_setting=_iseth,
    fixed=_fixed,
    notes=_notes,
)
