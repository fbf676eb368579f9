"""What the sensors, the car's wires and the driver's controls read."""

from collections.abc import Iterator

from .readings import FAIL, NOT_TESTABLE, PASS, Check, Readings, likely, pin_names, volts

# The name, and the mistakes behind a reading that is too low and one that is too high.
SENSORS = {
    "ambient": (
        "Light sensor",
        "its wire is open or grounded, or it has no supply",
        "its wire is shorted to 3.3 V, or valid_max is too low",
    ),
    "temperature": (
        "NTC",
        "the NTC is shorted, or its resistor to 3.3 V is missing",
        "the NTC or its wire is open",
    ),
}
NO_PIN = "the MCU cannot read that pin: choose another"
_HELD_LOW = likely("a short to ground", "the sensor has no supply")
I2C_TROUBLES = {
    "no_answer": "does not answer. "
    + likely("SDA and SCL are swapped or open", "it has no supply", "chip or address is wrong"),
    "sda_low": f"has SDA held low. {_HELD_LOW}",
    "scl_low": f"has SCL held low. {_HELD_LOW}",
    "saturated": "is saturated. " + likely("direct sun, which needs a diffuser", "it is broken"),
    "no_pins": "is on pins that the MCU cannot use: choose others",
}
# The row's name, how to see that it works, and the mistakes behind a contact that is closed.
CONTACTS = {
    "buttons": (
        "Buttons",
        "press each, and see `buttons` in `status`",
        ("it is held or jammed", "its wire is grounded", "it is wired by two legs that are joined"),
    ),
    "knob": (
        "Knob",
        "turn it, and see `knob` in `status`",
        ("it rests between two detents", "its wire is grounded", "it makes half a cycle a detent"),
    ),
}


def sensors(readings: Readings) -> Iterator[Check]:
    for key, sensor in sorted(readings.report["sensors"].items()):
        name, too_low, too_high = SENSORS[key]
        mv, (least_mv, most_mv) = sensor["mv"], sensor["valid_mv"]
        span = f"{volts(least_mv)} to {volts(most_mv)}"
        if mv < 0:
            yield Check(name, FAIL, "the MCU cannot read that pin: choose another ADC pin")
        elif least_mv <= mv <= most_mv:
            yield Check(name, PASS, f"{volts(mv)}, within {span}")
        else:
            cause = likely(too_low if mv < least_mv else too_high)
            yield Check(name, FAIL, f"{volts(mv)}, outside {span}. {cause}")


def light_sensor(readings: Readings) -> Iterator[Check]:
    if sensor := readings.report.get("light_sensor"):
        which = f"the {sensor['chip']} at {sensor['address']:#04x}"
        if sensor["trouble"]:
            yield Check("Light sensor", FAIL, f"{which} {I2C_TROUBLES[sensor['trouble']]}")
        else:
            yield Check("Light sensor", PASS, f"{which} reads {sensor['lux']:g} lx")


def car_wires(readings: Readings) -> Iterator[Check]:
    report = readings.report
    if report["illumination"]:
        advice = "either level is valid: switch the car's lights, and see `night` in `status`"
        yield Check("Lights wire", NOT_TESTABLE, advice)
    if "ignition" in report:
        if report["ignition"] is None:
            yield Check("Ignition wire", FAIL, NO_PIN)
        else:
            state = "on" if report["ignition"] else "off"
            advice = f"it reads {state}: turn the key, and see `ignition` in `status`"
            yield Check("Ignition wire", NOT_TESTABLE, advice)


def contacts(readings: Readings) -> Iterator[Check]:
    """An open wire reads as a contact at rest does, so a pass says how to rule that out."""
    for key, (name, advice, causes) in CONTACTS.items():
        if not (closed := readings.report.get(key)):
            continue
        if unread := sorted(pin for pin in closed if closed[pin] is None):
            yield Check(name, FAIL, f"{pin_names(unread)}: {NO_PIN}")
        elif stuck := sorted(pin for pin in closed if closed[pin]):
            yield Check(name, FAIL, f"closed: {pin_names(stuck)}. {likely(*causes)}")
        else:
            yield Check(name, PASS, f"open at rest: {pin_names(sorted(closed))}; {advice}")
