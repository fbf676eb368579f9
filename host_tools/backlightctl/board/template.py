"""A board file to start from: a chip's reference parts, on pins that suit an MCU."""

import re

from .. import resources
from .mcus import Mcu
from .reader import load

COMMENTS = {
    "topology": "as the driver board is built",
    "vin_min": "the supply's range in which the panel is fully lit",
    "vin_peak": "a load dump, after any clamp",
    "r_rt": "sets the oscillator, and with it the latch delays",
    "r_iset": "sets the LED current",
    "r_ovp_top": "from VOUT to the OVP pin",
    "r_cs": "the coil's current sense resistor",
    "c_out": "all of it: the wait before a restart depends on it",
    "c_ss": "soft start",
    "ambient_max": "around the driver chip",
    "series": "LEDs in each string",
    "current": "the panel's rating for one string",
    "curve": 'or "gamma", "log", "linear", "table"',
}


def write(chip: str, package: str, mcu: Mcu) -> str:
    name = f"pico-{chip.lower()}"
    reference = load(resources.BOARDS / f"{name}.toml")
    # The pins that take a PWM frequency come first, as do the MCU's pins that suit them.
    design = reference.design()
    first = (design.pulsed_pin(), design.chip.ENABLE_PIN, "sync", *design.PINOUT.dimming)
    names = sorted(reference.gpios(), key=lambda pin: (*first, pin).index(pin))
    gpios = dict(zip(names, mcu.good, strict=False))
    lines = [
        f"# {mcu.title} and {chip}. The parts follow the datasheet's example: put in your own,",
        "# then run `backlightctl check` and `backlightctl wiring` on this file.",
    ]
    for line in (resources.BOARDS / f"{name}.toml").read_text().splitlines()[1:]:
        key = line.partition(" = ")[0]
        if key == "mcu":
            line = f'mcu = "{mcu.full_name}"'
        elif key == "chip":
            line = f'chip = "{chip}{package}"'
        elif key == "[pins]":
            line += '  # a GPIO, or "low" or "high" where the pin is tied'
        elif key in gpios:
            line = re.sub(r"= \d+", f"= {gpios[key]}", line, count=1)
        elif key in COMMENTS and "#" not in line:
            line += f"  # {COMMENTS[key]}"
        lines.append(line)
    return "\n".join(lines) + "\n"
