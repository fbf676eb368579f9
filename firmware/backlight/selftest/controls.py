"""Readings of the driver's controls and of an I2C light sensor, with nobody touching them."""

from ..chips.base import gpio
from ..ports.probe import Tap

if False:
    from typing import Any

    from ..controller import Controller


def read_controls(controller: "Controller") -> "dict[str, Any]":
    """The report's fields for those that the board has."""
    config = controller.plan.config
    found: dict[str, Any] = {}
    for name in ("buttons", "knob"):
        if name in config:
            found[name] = {key: _high(pin, True) for key, pin in config[name].items()}
    wiring = gpio(config.get("ignition", {}).get("pin"))
    if wiring:
        found["ignition"] = _high(*wiring)
    table = config.get("ambient", {})
    if "chip" in table:
        meter = controller.ambient().meter
        read = meter and meter.tenths >= 0
        found["light_sensor"] = {
            "chip": table["chip"],
            "address": table["address"],
            "lux": meter.tenths / 10 if meter and read else None,
            "trouble": None if read else meter.trouble() if meter else "no_pins",
        }
    return found


def _high(pin: int, invert: bool) -> "bool | None":
    """None if the MCU has no such pin."""
    try:
        return Tap(pin, invert).high()
    except (OSError, ValueError):
        return None
