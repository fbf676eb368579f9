"""A board's two pictures as SVG: its wiring, and its power stage."""

from collections.abc import Sequence

from schemdraw import elements

from ..datasheet.parts import GROUND, Kind, Part, tie
from ..datasheet.stage import pins_per_string
from . import lines
from .lines import Line
from .model import FAIL_PINS, Board
from .sheet import LETTER, QUIET, Sheet, caption, stack, width
from .wiring import header_ground

_MCU_WIDTH, _CHIP_WIDTH = 4.6, 6.4
_PATH_Y = 6.2  # the height of the power path over the chip


def wiring(board: Board, notes: Sequence[str]) -> str:
    """The MCU on the left, the chip on the right, and a row for each wire."""
    sheet, wires = Sheet(), lines.of(board)
    between = [line for line in wires if line.mcu_pin and line.number]
    ground = board.design().pinout().numbers["gnd"]
    between.append(Line("GND", "GND", ground, (), "", header_ground(board)))
    below = [line for line in wires if not line.number]
    margin = _margin(between)
    left = max(8, *(1 + sum(map(width, line.parts)) + margin for line in between))
    right = left + _CHIP_WIDTH

    heights, bottom = stack((line.parts for line in between), -1)
    for line, y in zip(between, heights, strict=True):
        x = sheet.parts(line.parts, 0, y, inbound=line.name.lower() in FAIL_PINS)
        sheet.wire((x, y), (left, y))
        sheet.text(_mcu_pin(line), -0.25, y - 0.15, "right")
        _name_on_the_left(sheet, line, left, y)
    sheet.rail(GROUND, 1, heights[-1])
    sheet.dot(1, heights[-1])
    beside = [line for line in wires if not line.mcu_pin]
    bottom = min(bottom - 0.3, _pins_on_the_right(sheet, beside, right))
    sheet.box(f"IC1 {board.chip}", left, right, bottom)

    heights, bottom = stack((line.parts for line in below), bottom - 0.3)
    for line, y in zip(below, heights, strict=True):
        sheet.parts(line.parts, 0, y, inbound=line.name.startswith("("), ends=True)
        sheet.text(_mcu_pin(line), -0.25, y - 0.15, "right")
        name = line.name.strip("()").lower().replace("_", " ")
        sheet.text(name, -0.25, y - 0.65, "right", QUIET, 9)
    sheet.box(board.mcu.title + " (Pico)" * bool(board.mcu.header), -_MCU_WIDTH, 0, bottom - 0.2)
    return sheet.framed(board.name, notes)


def power_stage(board: Board, notes: Sequence[str]) -> str:
    """The path from the supply to the LEDs, and under it the chip. Like names are joined."""
    sheet, design = Sheet(), board.design()
    end = _path(sheet, design.pinout().stage(design).path)
    strings = design.strings // pins_per_string(design)
    _strings(sheet, end, f"strings 1 to {strings}" if strings > 1 else "string 1")

    pins = lines.with_stage(board)[1]
    bare = [line for line in pins if _is_bare(line.parts)]
    left = 6 + _margin(pins)
    heights, bottom = stack((line.parts for line in bare), -1)
    for line, y in zip(bare, heights, strict=True):
        sheet.end(line.parts[0], left, left - _margin(pins), y)
        _name_on_the_left(sheet, line, left, y)
    right = left + _CHIP_WIDTH
    bottom = min(bottom, _pins_on_the_right(sheet, [x for x in pins if x not in bare], right))
    sheet.box(f"IC1 {board.chip}", left, right, bottom)
    return sheet.framed(f"{board.name}: {design.topology}", notes)


def _mcu_pin(line: Line) -> str:
    return f"{line.mcu_pin} (pin {line.header_pin})" if line.header_pin else line.mcu_pin


def _margin(pins: Sequence[Line]) -> float:
    """The room that their numbers take."""
    return 1 + LETTER * max((len(line.number) for line in pins), default=0)


def _is_bare(parts: Sequence[Part]) -> bool:
    return len(parts) == 1 and not parts[0].reference and parts[0] != tie(GROUND)


def _name_on_the_left(sheet: Sheet, line: Line, left: float, y: float) -> None:
    sheet.text(line.name, left + 0.25, y - 0.15, "left")
    sheet.text(line.number, left - 0.2, y + 0.15, "right", QUIET)


def _pins_on_the_right(sheet: Sheet, pins: Sequence[Line], right: float) -> float:
    """Return where they end."""
    heights, bottom = stack((line.parts for line in pins), -1)
    start = right + _margin(pins) - 0.5
    for line, y in zip(pins, heights, strict=True):
        sheet.wire((right, y), (start, y))
        sheet.parts(line.parts[::-1], start, y, ends=True)
        sheet.text(line.name, right - 0.25, y - 0.15, "right")
        sheet.text(line.number.strip("-"), right + 0.2, y + 0.15, "left", QUIET)
    return bottom


def _path(sheet: Sheet, path: Sequence[Part]) -> float:
    """Return where it ends."""
    x, y = 1.7, _PATH_Y
    sheet.end(tie("VIN"), x, x - 0.5, y)
    sense = next((part for part in path if part.kind is Kind.SENSE), None)
    for part in path:
        if part.kind is Kind.NET:
            sheet.wire((x, y), (x + 1, y))
            sheet.dot(x + 0.5, y)
            sheet.rail(part.to, x + 0.5, y + 1, lead=False)
            sheet.wire((x + 0.5, y), (x + 0.5, y + 1))
            x += 1
        elif part.kind in (Kind.HIGH_SWITCH, Kind.LOAD_SWITCH):
            x = _switch_in_line(sheet, part, x, y)
        elif part.kind is Kind.LOW_SWITCH:
            x = _switch_to_ground(sheet, part, sense, x, y)
        elif part is not sense:
            x = sheet.parts([part], x, y)
    return x


def _switch_in_line(sheet: Sheet, part: Part, x: float, y: float) -> float:
    """An N-FET has its drain towards the supply, and a P-FET its source."""
    n_channel = part.kind is Kind.HIGH_SWITCH
    symbol = elements.NFet(bulk=True) if n_channel else elements.PFet()
    fet = sheet.drawing.add(symbol.reverse().at((x + 0.5, y)).theta(90))
    sheet.wire((x, y), (x + 0.5, y))
    sheet.wire((x + 2, y), (x + 2.5, y))
    for letter, along in zip("DS" if n_channel else "SD", (0.5, 2), strict=True):
        sheet.text(letter, x + along, y - 0.45, "center", QUIET, 9)
    gate_x, gate_y = fet.gate
    sheet.put(elements.Dot(open=True), gate_x, gate_y)
    sheet.text(part.to, gate_x, gate_y - 0.6, "center")
    sheet.text(f"{part.reference} {'N' if n_channel else 'P'}-FET", x + 1.25, y + 0.3, "center")
    return x + 2.5


def _switch_to_ground(sheet: Sheet, part: Part, sense: Part | None, x: float, y: float) -> float:
    drain = x + 1.6
    sheet.wire((x, y), (drain + 0.3, y))
    sheet.dot(drain, y)
    sheet.wire((drain, y), (drain, y - 1))
    fet = sheet.put(elements.NFet(bulk=True).reverse(), drain, y - 1)
    gate_x, gate_y = fet.gate
    sheet.end(tie(part.to), gate_x, gate_x - 0.1, gate_y)
    sheet.text(f"{part.reference} N-FET", drain + 0.3, y - 1.9, "left")
    foot = fet.source[1]
    if sense:
        sheet.wire((drain, foot), (drain, foot - 0.4))
        sheet.dot(drain, foot - 0.4)
        sheet.end(tie(sense.to), drain, drain - 1.45, foot - 0.4)
        sheet.span(elements.Resistor(), (drain, foot - 0.4), (drain, foot - 2))
        sheet.text(caption(sense), drain + 0.45, foot - 1.35, "left")
        foot -= 2
    sheet.rail(GROUND, drain, foot, lead=False)
    return drain + 0.3


def _strings(sheet: Sheet, x: float, name: str) -> None:
    """The first and the last LED of one stand for them all."""
    x, y = x + 1, _PATH_Y
    sheet.wire((x - 1, y), (x, y))
    sheet.span(elements.LED(), (x, y), (x, y - 1.5))
    sheet.span(elements.Line(ls=":"), (x, y - 1.5), (x, y - 2.3))
    sheet.span(elements.LED(), (x, y - 2.3), (x, y - 3.8))
    sheet.put(elements.Dot(open=True), x, y - 3.8)
    sheet.text(name, x, y - 4.45, "center")
