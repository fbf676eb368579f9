"""The parts between each input's GPIO and its sensor, its switch or its wire in the car."""

from collections.abc import Iterator

from backlight.inputs.meter import CHIPS

from ..datasheet.parts import FET, LOGIC, VOUT, Kind, Part, capacitor, pull, series, tie
from . import sensors, vout
from .model import BUS, CONTACTS, Board, InputPin

Wire = tuple[tuple[Part, ...], str]  # the parts from the MCU's end, and a remark

_CAR_WIRES = {"illumination": "the lamps' 12 V wire", "ignition": "the ignition's 12 V wire"}
# The Zener takes a surge to ground, and the divider after it makes at most 3.45 V of its 5.4 V.
# The pin is high from 6 V on the wire. Its 8.2k is also what an RP2350 needs to rest low (E9).
_FROM_12_V = (
    capacitor(1e-9),
    pull(8.2e3).used("divides"),
    series(4.7e3).used("divides"),
    Part(Kind.ZENER, 5.1, purpose="clamps a surge", rating="0.25 W"),
    series(4.7e3).used("takes a load dump", "0.25 W"),
)
# The fixed resistors keep the pin off both rails, from darkness to sunshine.
_GL5528 = (
    capacitor(100e-9),
    pull(1e3).used("divides"),
    series(470).used("divides"),
    pull(10e3, LOGIC).used("divides"),
    Part(Kind.PHOTORESISTOR, 0, LOGIC, "GL5528", "LDR", "measures the light"),
)
_KNOB = Part(Kind.CONTACT, name="rotary encoder", reference="ENC", purpose="changes the level")


def of(board: Board, pin: InputPin) -> Wire:
    table = board.inputs[pin.key.partition(".")[0]]
    if pin.name in CONTACTS:
        return _contact(pin)
    if pin.name in BUS:
        sensor = Part(Kind.DEVICE, 0, LOGIC, table["chip"], "ALS", "measures the light")
        return (pull(4.7e3, LOGIC), sensor), f"its {pin.name.upper()} pin"
    if pin.name in _CAR_WIRES:
        inverter = (pull(10e3, LOGIC), FET) if pin.invert else ()
        wire = Part(Kind.DEVICE, name=_CAR_WIRES[pin.name])
        return (*inverter, *_FROM_12_V, wire), "the gate is on the car's side" * pin.invert
    if pin.name == "temperature":
        name = f"{pull(table['r25']).label} NTC"
        ntc = Part(Kind.THERMISTOR, name=name, reference="TH1")
        ntc = ntc.used("measures the panel's heat", f"B = {table['beta']:g} K")
        return (capacitor(100e-9), pull(table["r_series"], LOGIC).used("divides", "1 %"), ntc), ""
    if pin.name == "vout":
        divider = (
            r.used("divides", "1 %") for r in (pull(table["r_bottom"]), series(table["r_top"]))
        )
        return (capacitor(vout.filter_farads(table)), *divider, tie(VOUT)), ""
    if table["sensor"] == sensors.GL5528:
        return _GL5528, "the first two at the MCU's end, so that a cut cable is seen"
    span = "{:g} to {:g} V".format(*sensors.range_v(table, board.mcu.adc_mv))
    sensor = Part(Kind.DEVICE, 0, LOGIC, "light sensor", "ALS", "measures the light", span)
    return (capacitor(100e-9), pull(1e6), sensor), f"on 3.3 V, and it keeps within {span}"


def _contact(pin: InputPin) -> Wire:
    """The filter follows within 0.1 ms, and the series resistor spares the contact its charge."""
    button = Part(Kind.CONTACT, name="push button", purpose="works the light")
    knob = pin.key.startswith("knob.")
    remarks = {"knob_a": "its A pin", "knob_b": "its B pin", "power": "its push switch"}
    parts = capacitor(10e-9), pull(10e3, LOGIC), series(1e3), _KNOB if knob else button
    return parts, remarks[pin.name] if knob else ""


def notes(board: Board) -> Iterator[str]:
    ambient = board.inputs.get("ambient", {})
    if "chip" in ambient:
        yield (
            f"Feed the {ambient['chip']} from 3.3 V, never from 5 V, with 100 nF beside it. A "
            "module has that and the pull-ups already. Keep its cable under 1 m, and away from "
            "the coil."
        )
    if ambient.get("chip") == "BH1750":
        rail = "ground" if ambient["address"] == CHIPS["BH1750"][0] else LOGIC
        yield f"Tie the BH1750's ADDR pin to {rail}."
    if ambient.get("sensor", sensors.GL5528) != sensors.GL5528:
        yield (
            "The light sensor is the one that ambient.sensor describes. If you have none, order "
            'a BH1750 module and write chip = "BH1750", or a GL5528 and write sensor = "GL5528".'
        )
    if "knob" in board.inputs:
        yield (
            "The knob's common pin goes to ground. It must make one full cycle for each detent, "
            "as an EC11 with 20 pulses and 20 detents does. If it works backwards, swap a and b."
        )
