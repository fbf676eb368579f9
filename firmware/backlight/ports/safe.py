"""Forces the outputs safe before anything else is loaded.

A soft reset on rp2, and any software reset on ESP32, leaves EN high and PWM frozen or running.
"""

from machine import Pin


def force(slot: str) -> None:
    """The file `safe` in a firmware slot lists `gpio:level`, with the enable pin first."""
    with open(slot + "/safe") as file:
        for word in file.read().split():
            gpio, level = word.split(":")
            Pin(int(gpio), Pin.OUT, value=int(level))
