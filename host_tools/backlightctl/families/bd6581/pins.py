"""The BD6581's pins, and how to wire them."""

from ...datasheet.pinout import Pinout, numbered

PINOUT = Pinout(
    numbered("rstb D1, pwmdrv C5, pwmpow C2, failsel D3, iseth B4, gnd B5"),
    dimming=("pwmdrv", "pwmpow"),
    analog=("iseth",),
    straps=("failsel",),
    high_to={"pwmpow": "3.3 V"},  # PWMPOW low turns VREG off
    in_series="220 ohms in series, ",
    after_analog=", buffered, through r_iset",
    notes=(
        "No input may be driven above VBAT, so power the driver no later than the MCU.",
        "With dimming on PWMDRV, fit the ISETL resistor: without its starting current the "
        "boost is unstable. With VBAT at 5.5 V or less, join VBAT and VREG.",
        "Ground every unused LED pin.",
    ),
)
