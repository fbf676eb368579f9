"""The pieces of a power stage that several chips share, under the datasheets' references."""

from collections.abc import Iterable

from .. import units
from .circuit import Circuit
from .keys import MissingError
from .parts import GROUND, OPEN, RESISTORS, VOUT, Kind, Part, tie
from .pinout import Pins, Stage

LOAD_DUMP_V = 35  # what a car's own suppression lets through


def given(
    design: Circuit, kind: Kind, reference: str, key: str, purpose: str, usual: float = 0
) -> Part:
    """The part whose value is a key of the board file, or else the datasheet's `usual` one."""
    part = Part(kind, design.values.get(key) or usual, reference=reference, purpose=purpose)
    if not part.value:
        return part._replace(name="?", needs=design.path(key))
    if kind in RESISTORS:
        return part._replace(rating=f"{design.resistor_tolerance:g} %")
    return part


def small_capacitor(
    design: Circuit, reference: str, key: str, purpose: str, usual: float = 0, to: str = GROUND
) -> Part:
    """One that sees no more than the chip's regulator, whose pins are rated for 7 V."""
    return given(design, Kind.CAPACITOR, reference, key, purpose, usual)._replace(
        to=to, rating="10 V"
    )


def net(name: str) -> Part:
    return Part(Kind.NET, to=name)


def joined(*names: str) -> Pins:
    """Pins that go to the point of the same name on the power path."""
    return {name: (tie(name),) for name in names}


def described(words: str) -> tuple[Part, ...]:
    return (Part(Kind.DEVICE, name=words),)


def surge_stopper(design: Circuit) -> Iterable[Part]:
    """A board file that gives a lower peak than a car's counts on something to hold it there."""
    peak_v = design.values.get("vin_peak", LOAD_DUMP_V)
    if peak_v < LOAD_DUMP_V:
        yield Part(
            Kind.BLOCK,
            name="surge stopper",
            reference="OV1",
            purpose="in a car, holds a load dump to power.vin_peak; a cut-off does too",
            rating=f"lets at most {units.show(peak_v, units.VOLT)} through",
        )


def fuse(design: Circuit) -> Part:
    part = Part(Kind.FUSE, reference="F1", purpose="stops the current into a short at VOUT")
    try:
        return part._replace(rating=f"above {units.show(design.ocp_max, units.AMP)}")
    except MissingError as missing:
        return part._replace(needs=design.path(str(missing)))


def input_capacitor(design: Circuit) -> Part:
    return given(design, Kind.CAPACITOR, "CIN", "c_in", "smooths the supply", 10e-6)


def coil(design: Circuit) -> Part:
    return given(design, Kind.COIL, "L1", "inductor", "the converter's coil")


def sense_resistor(design: Circuit, kind: Kind, pin: str = "") -> Part:
    return given(design, kind, "RCS", "r_cs", "senses the coil's current")._replace(to=pin)


def switch(kind: Kind, reference: str, gate: str, gate_v: float = 4) -> Part:
    """By default, a little under what the chips' regulators give."""
    role = {Kind.LOW_SWITCH: "boost", Kind.HIGH_SWITCH: "buck", Kind.LOAD_SWITCH: "load"}[kind]
    part = Part(kind, to=gate, reference=reference)
    return part.used(f"the {role} switch", f"fully on at {gate_v:g} V")


def boost_diode(reference: str) -> Part:
    return Part(Kind.DIODE, name="Schottky", reference=reference, purpose="the boost diode")


def output(design: Circuit) -> tuple[Part, ...]:
    purpose = "smooths VOUT; it may be several in parallel"
    return given(design, Kind.CAPACITOR, "COUT", "c_out", purpose), net(VOUT)


def control_pins(design: Circuit) -> Pins:
    """Those of every chip with an oscillator and a loop of its own."""
    ovp, loop = "sets the over-voltage limit", "keeps the loop stable"
    return {
        "OVP": (
            given(design, Kind.PULL, "ROVPB", "r_ovp_bottom", ovp),
            given(design, Kind.PULL, "ROVPT", "r_ovp_top", ovp)._replace(to=VOUT),
        ),
        "ISET": (given(design, Kind.PULL, "RISET", "r_iset", "sets the LED current"),),
        "RT": (given(design, Kind.PULL, "RRT", "r_rt", "sets the switching frequency"),),
        "COMP": (
            small_capacitor(design, "CPC", "c_pc", loop),
            given(design, Kind.SERIES, "RPC", "r_pc", loop),
        ),
    }


def led_pins(design: Circuit, unused: tuple[Part, ...]) -> Pins:
    pins: Pins = {f"LED{n + 1}": unused for n in range(design.chip.STRINGS[0])}
    filters = []
    if design.values.get("c_led"):
        part = given(design, Kind.CAPACITOR, "", "c_led", "filters noise")
        filters.append(part._replace(rating="COUT's voltage"))
    for n in range(min(design.strings, len(pins))):
        pins[f"LED{n + 1}"] = (*described(f"string {n // pins_per_string(design) + 1}"), *filters)
    return pins


def pins_per_string(design: Circuit) -> int:
    return int(design.strings - design.other_pins)


def buck_boost(design: Circuit) -> Stage:
    """The BD81A's and the BD8113's stage. A buck or a boost is half of it."""
    path = [*surge_stopper(design), input_capacitor(design), net("VCC")]
    path += [fuse(design)] if design.topology == "boost" else []
    path += [sense_resistor(design, Kind.SERIES), net("CS")]
    pins = joined("VCC", "CS")
    if design.topology == "boost":
        pins |= dict.fromkeys(("OUTH", "SW", "BOOT"), described("see the notes"))
    else:
        path += [
            switch(Kind.HIGH_SWITCH, "M1", "OUTH"),
            net("SW"),
            Part(Kind.CATCH_DIODE, name="Schottky", reference="D1", purpose="the buck diode"),
        ]
        boot = small_capacitor(design, "CBOOT", "c_boot", "drives M1's gate", 0.1e-6, "SW")
        pins |= joined("OUTH", "SW") | {"BOOT": (boot,)}
    path.append(coil(design))
    if design.topology == "buck":
        pins["OUTL"] = (OPEN,)
    else:
        path += [switch(Kind.LOW_SWITCH, "M2", "OUTL"), boost_diode("D2")]
        pins |= joined("OUTL")
    pins["SS"] = (small_capacitor(design, "CSS", "c_ss", "sets the soft start"),)
    return Stage((*path, *output(design)), pins | control_pins(design) | led_pins(design, (OPEN,)))
