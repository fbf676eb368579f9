"""A board against its datasheet, before it is powered."""

from ..board import Board
from . import firmware, mcu
from .bd81a import Bd81a44, Bd81a76
from .bd82a26 import Bd82a26
from .bd6581 import Bd6581
from .bd8113 import Bd8113
from .design import Design
from .report import Report

DESIGNS: dict[str, type[Design]] = {
    design.CHIP: design for design in (Bd81a76, Bd81a44, Bd82a26, Bd8113, Bd6581)
}


def check(board: Board) -> Report:
    report = Report(board.name, board.chip, board.mcu.name)
    design = DESIGNS[board.chip](board.values | {"gpios": board.gpios()}, board.package)
    design.judge(report)
    firmware.judge(board, design, report)
    mcu.judge(board, report)
    report.findings.sort(key=lambda finding: finding.severity)
    return report
