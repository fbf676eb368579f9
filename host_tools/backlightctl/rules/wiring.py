"""Whether each pin, in the form that the board file gives it, can be wired safely."""

from ..board import Board, lines
from ..board.model import FAIL_PINS
from ..datasheet.design import Design
from ..datasheet.report import ERROR, WARNING, Finding, Report

TIES = "no tie does harm"
RESTING = "the discharge switch is open during a reset"
_OURS = "the wiring manual"


def judge(board: Board, design: Design, report: Report) -> None:
    harms = lines.harms(board)
    for name, harm in harms.items():
        section = design.cite(harm.section) if harm.section else _OURS
        value, remedy = f'"{board.pins[name]}"', f"{name} left out"
        report.findings.append(
            Finding(ERROR, "this tie", f"pins.{name}", value, harm.effect, section, remedy)
        )
    if not harms:
        report.passed.append(TIES)
    gpio, invert = board.gpios().get(lines.SWITCH, (None, False))
    if invert:
        limit = "closes while the MCU resets or is off, unless it has the parts that `wiring` lists"
        key, remedy = f"pins.{lines.SWITCH}", f"{lines.SWITCH} = {gpio}"
        report.findings.append(
            Finding(WARNING, "an inverted switch", key, str(gpio), limit, _OURS, remedy)
        )
    elif gpio is not None:
        report.passed.append(RESTING)
    _judge_flags(board, report)


def _judge_flags(board: Board, report: Report) -> None:
    gpios = board.gpios()
    by_inversion = {gpios[name][1]: name for name in FAIL_PINS if name in gpios}
    if len(by_inversion) < 2:
        return
    name, gpio = by_inversion[True], gpios[by_inversion[True]][0]
    limit = f"reads as a fault when the driver loses its supply, and {by_inversion[False]} may not"
    remedy = f"{name} = {gpio}, or both flags through N-FETs"
    report.findings.append(
        Finding(WARNING, "one flag inverted", f"pins.{name}", str(gpio), limit, _OURS, remedy)
    )


def unsafe(board: Board, report: Report) -> list[Finding]:
    """The errors of a whole check that lie in the wires themselves."""
    wires = [f"power.{board.design().pinout().series_key}", *(p.key for p in board.input_pins())]
    return [e for e in report.errors if e.key.startswith("pins.") or e.key in wires]
