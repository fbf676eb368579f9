"""What a start and a stop show of the driver: by its flags, and by VOUT where that is sensed."""

from collections.abc import Iterator

from backlight.inputs.vout import LONGEST_WAIT_MS

from .readings import (
    FAIL,
    NOT_TESTABLE,
    PASS,
    Check,
    Readings,
    duration,
    flag_names,
    likely,
    volts,
)

NO_SUPPLY = "the driver has no supply"
LOW_SUPPLY = "the supply is too low, or dipped"
LIGHT_FIRST = "Turn the light on and test again"
NO_START = {
    "wiring": "mend the short first",
    "lockout": "the board is in lockout: see `faults`, then `clear`",
    "charged": "VOUT is still up, and a start could flash",
    "bright": f"this board cannot start at a low level. {LIGHT_FIRST}",
}
NO_RUN = "it needs a driver that runs"


def _dead(readings: Readings) -> tuple[str, str]:
    return NO_SUPPLY, f"the {readings.chip.ENABLE_PIN.upper()} wire is open"


def _moved_flags(readings: Readings) -> int:
    """Those that were seen both high and low."""
    report = readings.report
    seen = [report["off"]["flags"], *(report[key] for key in ("woke", "asleep") if key in report)]
    seen += [run[key] for run in readings.runs for key in ("flags", "flags_after")]
    moved = readings.own["stirred"] if readings.own else 0
    for flags in seen:
        moved |= flags ^ seen[0]
    return moved


def _trouble(readings: Readings) -> str | None:
    """A flag that has not done what this chip's should."""
    chip, enable = readings.chip, readings.chip.ENABLE_PIN.upper()
    if asleep := readings.report.get("asleep"):
        held = "a FAIL wire is grounded, or has its pull-up on a supply that is off"
        causes = likely(*_dead(readings), LOW_SUPPLY, *chip.NO_START_CAUSES, held)
        return f"{flag_names(asleep)} stayed low after {enable} rose. {causes}"
    for run in readings.sound_runs:
        if run["flags"]:
            when = "after the start" if run is readings.own else "before the test"
            unfed = chip.NO_START & readings.wired_flags
            stopped = (LOW_SUPPLY,) if unfed and not unfed & ~run["flags"] else ()
            causes = likely(*stopped, *run["causes"], "a grounded FAIL wire")
            return f"{flag_names(run['flags'])} low {when}. {causes}"
        if missed := chip.LOW_AFTER_STOP & readings.wired_flags & ~run["flags_after"]:
            flag, wire = flag_names(missed), f"the {flag_names(missed)} wire is open"
            causes = likely(wire) if readings.has_risen(run) else likely(*_dead(readings), wire)
            return f"{flag} did not go low as {enable} fell, as this chip's does. {causes}"
    return None


def start(readings: Readings) -> Iterator[Check]:
    yield Check("Start", *_start(readings))


def _start(readings: Readings) -> tuple[str, str]:
    report = readings.report
    if trouble := _trouble(readings):
        return FAIL, trouble
    if not readings.sound_runs:
        if readings.runs:
            stopped = "the driver stopped: it needs more light to start, or an LED wire is grounded"
            return NOT_TESTABLE, f"{stopped}. {LIGHT_FIRST}"
        return NOT_TESTABLE, NO_START[report["no_start"] or "wiring"]
    run, signs = readings.sound_runs[0], []
    if answered := run["flags_after"] | report["off"]["flags"]:
        signs.append(f"{flag_names(answered)} high after the start, low after the stop")
    if readings.has_risen(run) and run["vout_mv"] > 1.05 * report["off"]["vout_mv"]:
        signs.append("VOUT came up")
    elif signs and not readings.vout:  # they do the same with the PWM wire open
        signs.append("see whether the panel glows")
    if signs:
        return PASS, ("" if run is readings.own else "before the test: ") + "; ".join(signs)
    quiet = "the flags stayed high, as they do with no driver"
    detail = quiet if readings.wired_flags else "no FAIL pin is read"
    return NOT_TESTABLE, f"{detail}: see {'VOUT' if readings.vout else 'whether the panel glows'}"


def flag_wires(readings: Readings) -> Iterator[Check]:
    """An open wire reads as a healthy flag, so only a flag that has moved is known to be wired."""
    moved = _moved_flags(readings)
    if moved:
        yield Check("FAIL wires", PASS, f"{flag_names(moved)} seen high and low")
    if still := readings.wired_flags & ~moved:
        yield Check("FAIL wires", NOT_TESTABLE, f"{flag_names(still)} never changed")


def working_voltage(readings: Readings) -> Iterator[Check]:
    if not (vout := readings.vout):
        yield Check("VOUT", NOT_TESTABLE, "the board file has no [vout] divider")
        return
    off_mv = readings.report["off"]["vout_mv"]
    if off_mv < 0:
        yield Check("VOUT", FAIL, "the MCU cannot read that pin: choose another ADC pin")
        return
    if off_mv > vout["most_mv"]:
        cause = likely("r_bottom is open or too large")
        yield Check("VOUT", FAIL, f"over {volts(vout['most_mv'])} with the driver off. {cause}")
        return
    if not readings.sound_runs:
        yield Check("VOUT", NOT_TESTABLE, NO_RUN)
        return
    mv, (least_mv, most_mv) = readings.sound_runs[0]["vout_mv"], vout["working_mv"]
    read = volts(mv) if mv > vout["zero_mv"] else f"under {volts(vout['zero_mv'])}"
    detail = f"{read}; computed {volts(least_mv)} to {volts(most_mv)}"
    if vout["lit_mv"] <= mv <= vout["high_mv"]:
        yield Check("VOUT", PASS, detail)
        return
    misdescribed = "series, vf or the divider is not as the board file has it"
    dead = () if _moved_flags(readings) else _dead(readings)
    no_pulses = f"the {readings.report['pwm_pin'].upper()} wire is open"
    if mv > vout["high_mv"]:
        causes = likely("an open LED string", misdescribed)
    elif mv > vout["zero_mv"]:
        causes = likely(*dead, no_pulses, LOW_SUPPLY, "shorted LEDs", misdescribed)
    else:
        causes = likely(*dead, "the divider's wire is open", no_pulses, "VOUT is grounded")
    yield Check("VOUT", FAIL, f"{detail}. {causes}")


def discharge(readings: Readings) -> Iterator[Check]:
    if readings.vout:
        yield Check("Discharge", *_discharge(readings))


def _discharge(readings: Readings) -> tuple[str, str]:
    report, allowed_ms = readings.report, readings.info["discharge_ms"]
    computed = f"computed {duration(1000 * allowed_ms)} at most"
    if "discharge" in readings.gpios:
        causes = "the discharge switch is not connected", "discharge_time is too short"
    elif report["discharges"]:
        causes = "VDISC is not connected to VOUT", "c_out is larger than the board file has it"
    else:
        allowed_ms = max(allowed_ms, LONGEST_WAIT_MS)
        computed = f"nothing empties it, and a restart waits {duration(1000 * allowed_ms)} at most"
        causes = "it needs a discharge switch", "discharge_time is too short"
    if not (run := next(filter(readings.has_risen, readings.runs), None)):
        if report["no_start"] != "charged":
            return NOT_TESTABLE, "it needs VOUT to come up"
        cause = likely(causes[0], "the divider is not on VOUT")
        return FAIL, f"VOUT is at {volts(report['off']['vout_mv'])} with the driver off. {cause}"
    drain = run["drain"]
    above_us, below_us = drain["us"]
    if drain["mv"] > drain["down_mv"]:
        detail = f"still {volts(drain['mv'])} after {duration(above_us, 2)}; {computed}"
    else:
        detail = f"under {volts(drain['down_mv'])} within {duration(below_us, 2)}; {computed}"
    if above_us > 1000 * allowed_ms:
        return FAIL, f"{detail}. {likely(*causes)}"
    if below_us > 1000 * allowed_ms:
        return NOT_TESTABLE, f"{detail}. The MCU read VOUT too late to tell: test again"
    return PASS, detail
