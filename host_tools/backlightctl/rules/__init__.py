"""A board against its datasheet, before it is powered."""

import sys

from ..board import Board
from ..datasheet import design, report
from ..datasheet.design import Design
from ..datasheet.report import Report
from ..families import DESIGNS
from . import advice, converter, firmware, inputs, mcu, panel, surges, wiring

__all__ = ["DESIGNS", "Design", "Report", "check", "converter", "judge"]

# Programs may import these modules, and each family's class, from this package.
for _module in (design, report):
    sys.modules[f"{__name__}.{_module.__name__.rpartition('.')[2]}"] = _module
for _family in DESIGNS.values():
    sys.modules[f"{__name__}.{_family.__module__.split('.')[-2]}"] = sys.modules[_family.__module__]
globals().update({family.__name__: family for family in DESIGNS.values()})


def check(board: Board) -> Report:
    found = judge(board)
    surges.describe(board.design(), found)
    advice.advise(board, found.findings, lambda changed: judge(changed).findings)
    return found


def judge(board: Board) -> Report:
    """The findings alone, which is much quicker than with their advice."""
    found = Report(board.name, board.chip, board.mcu.name)
    circuit = board.design()
    circuit.judge(found, advise=False)
    panel.judge(circuit, found)
    firmware.judge(board, circuit, found)
    mcu.judge(board, found)
    wiring.judge(board, circuit, found)
    inputs.judge(board, circuit, found)
    found.findings.sort(key=lambda finding: finding.severity)
    return found
