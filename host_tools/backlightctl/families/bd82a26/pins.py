"""The BD82A26's pins, and how to wire them."""

from ...datasheet.pinout import Pinout, numbered

PINOUT = Pinout(
    numbered("en 29, pwm 5, sync 4, fail1 25, fail2 22, pd 20, gnd 8"),
    regulator="REG50",
    straps=("pd",),
    limited=("pd",),
    notes=(
        "With the pull-ups on 3.3 V, a chip that is unpowered or in TSDREG leaves both flags "
        "high, and looks healthy.",
        "DIMSEL, PLSET and SHT are set by resistors, and must not be open. An unused LED pin "
        "needs 100k to REG50 and 20k to ground.",
    ),
)
