"""The BD8113's pins, and how to wire them."""

from ...datasheet.pinout import Pinout, numbered

PINOUT = Pinout(
    numbered("en 4, pwm 8, sync 6, fail1 9, fail2 10, leden 11, vdac 15, gnd 7"),
    analog=("vdac",),
    straps=("leden",),
    notes=(
        "No input may be driven before VCC is up, so power the driver no later than the MCU.",
        "Leave an unused LED pin open.",
    ),
)
