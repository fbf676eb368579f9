"""`check`."""

from argparse import Namespace
from dataclasses import asdict

from .. import board, rules, units
from ..datasheet.report import Figure, Report, Surge
from .output import emit, table


def check(args: Namespace) -> int:
    report = rules.check(board.load(args.board))
    emit(args, asdict(report) | {"ok": not report.errors}, _text(report))
    return 1 if report.errors else 0


def _value(figure: Figure) -> str:
    if figure.value is None:
        return f"(needs {figure.needs})"
    return (
        f"{figure.value:,.0f}:1"
        if figure.name == "ratio"
        else units.show(figure.value, figure.unit, 4)
    )


def _surge(surge: Surge) -> str:
    return (
        f"In a {surge.name}, at {units.show(surge.volts, units.VOLT)}\n"
        f"  The chip {surge.chip}.\n  The parts {surge.parts}.\n  The strings {surge.strings}."
    )


def _text(report: Report) -> str:
    parts = [f"{report.board}: {report.chip} on {report.mcu}"]
    parts.append("Derived\n" + table(((f.label, _value(f)) for f in report.derived), "  "))
    parts += map(_surge, report.surges)
    if report.clamp:
        parts.append(report.clamp)
    if report.not_checked:
        rows = ((skipped.rule, f"needs {skipped.needs}") for skipped in report.not_checked)
        parts.append("Not checked\n" + table(rows, "  "))
    parts += [f"{finding.severity}: {finding}" for finding in report.findings]
    if any(skipped.needs == "leds.current" for skipped in report.not_checked):
        parts.append("Without leds.current, this check cannot judge if the panel is overdriven.")
    errors = len(report.errors)
    parts.append(
        f"Errors: {errors}. Warnings: {len(report.findings) - errors}. "
        f"Passed: {len(report.passed)}. Not checked: {len(report.not_checked)}."
    )
    return "\n\n".join(parts)
