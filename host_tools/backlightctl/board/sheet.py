"""A sheet of paper, and how each kind of part is drawn on a wire that runs across it."""

import math
import textwrap
from collections.abc import Callable, Iterable, Sequence
from functools import partial
from itertools import pairwise
from typing import Literal
from xml.etree import ElementTree

import schemdraw
from schemdraw import elements, logic

from ..datasheet.parts import GROUND, LOGIC, Kind, Part

# Lengths are in schemdraw's units, in which a resistor's body is 1 long.
_POINTS = 26  # to a unit
_FONT, _SIZE = "Helvetica, Arial, sans-serif", 11
LETTER = 0.25  # the width of one, in the widest common font
_INK, QUIET, _BOX, _PAPER = "#1b1f24", "#4a5560", "#e9eef5", "#ffffff"
_LEG = 1.3  # of a part that stands between a wire and a rail
_ENDS = (Kind.TIE, Kind.OPEN, Kind.DEVICE)
_LEGS: dict[Kind, Callable[[], elements.Element2Term]] = {
    Kind.PULL: elements.Resistor,
    Kind.CAPACITOR: elements.Capacitor,
    Kind.THERMISTOR: elements.Thermistor,
    Kind.PHOTORESISTOR: elements.Resistor,
    Kind.CONTACT: elements.Switch,
    Kind.ZENER: partial(elements.Zener, reverse=True),
    Kind.CATCH_DIODE: partial(elements.Diode, reverse=True),
}
_IN_LINE: dict[Kind, Callable[[], elements.Element2Term]] = {
    Kind.SERIES: elements.Resistor,
    Kind.INVERTER: logic.Not,
    Kind.AMPLIFIER: logic.Buf,
    Kind.FUSE: elements.Fuse,
    Kind.COIL: elements.Inductor,
    Kind.DIODE: elements.Diode,
}
_Align = Literal["left", "center", "right"]


def caption(part: Part) -> str:
    words = {Kind.FET: "", Kind.INVERTER: f"on {LOGIC}", Kind.AMPLIFIER: f"op-amp {part.label}"}
    return f"{part.reference} {words.get(part.kind, part.label)}".strip()


def width(part: Part) -> float:
    letters = LETTER * len(caption(part))
    if part.kind in _ENDS:
        return 0.7
    if part.kind in _IN_LINE or part.kind is Kind.FET:
        return max(2.4, 0.6 + letters)
    return {Kind.BLOCK: 1, Kind.CONTACT: 1.5}.get(part.kind, 1.2) + letters


def _reach(part: Part) -> tuple[float, float]:
    """How far it stands above its wire, and hangs below."""
    if part.kind in _LEGS:
        return (0, _LEG + 0.4) if part.to == GROUND else (_LEG + 0.6, 0)
    if part.kind in (Kind.INVERTER, Kind.AMPLIFIER):
        return 1.1, 0.6
    if part.kind in _ENDS and (part.kind, part.to) != (Kind.TIE, GROUND):
        return 0.4, 0.1
    return {Kind.FET: (0.6, 2), Kind.SERIES: (0.8, 0.3)}.get(part.kind, (0.6, 0.7))


def stack(rows: Iterable[Sequence[Part]], top: float) -> tuple[list[float], float]:
    """The height of each row's wire, and where the last row ends."""
    heights = []
    for parts in rows:
        ups, downs = zip((0.5, 0.3), *map(_reach, parts), strict=True)
        heights.append(top - max(ups))
        top = heights[-1] - max(downs) - 0.4
    return heights, top


class Sheet:
    def __init__(self) -> None:
        schemdraw.svgconfig.text = "text"  # never outlines, whatever else is installed
        self.drawing = schemdraw.Drawing(canvas="svg", show=False)
        self.drawing.config(inches_per_unit=_POINTS / 72, font=_FONT, color=_INK, lw=1.3)

    def put(self, element: elements.Element, x: float, y: float) -> elements.Element:
        return self.drawing.add(element.at((x, y)).theta(0))

    def span(
        self, element: elements.Element2Term, start: tuple[float, float], end: tuple[float, float]
    ) -> None:
        self.drawing.add(element.endpoints(start, end))

    def wire(self, *points: tuple[float, float]) -> None:
        for start, end in pairwise(points):
            if start != end:
                self.span(elements.Line(), start, end)

    def dot(self, x: float, y: float) -> None:
        self.put(elements.Dot(), x, y)

    def text(
        self, words: str, x: float, y: float, align: _Align, ink: str = _INK, size: int = _SIZE
    ) -> None:
        label = elements.Element()
        label.segments.append(
            schemdraw.SegmentText((0, 0), words, align=(align, "base"), fontsize=size, color=ink)
        )
        self.put(label, x, y)

    def box(self, title: str, left: float, right: float, bottom: float) -> None:
        self.put(elements.Rect((left, 0), (right, bottom), fill=_BOX, zorder=0), 0, 0)
        self.text(title, (left + right) / 2, -0.75, "center", size=_SIZE + 2)

    def rail(self, name: str, x: float, y: float, lead: bool = True) -> None:
        if name == GROUND:
            self.put(elements.Ground(lead=lead), x, y)
        else:
            self.put(elements.Vdd(lead=False), x, y)
            self.text(name, x, y + 0.15, "center")

    def parts(
        self, parts: Sequence[Part], x: float, y: float, inbound: bool = False, ends: bool = False
    ) -> float:
        """Draw them rightwards, and return where they end. With `ends`, the wire ends there too."""
        for index, part in enumerate(parts, 1):
            end = x + width(part)
            if part.kind in _ENDS:
                self.end(part, x, end, y)
            elif part.kind is Kind.FET:
                self._fet(part, x, end, y, inbound)
            elif part.kind is Kind.BLOCK:
                self.wire((x, y), (x + 0.7, y))
                self.put(elements.Rect((x + 0.7, y + 0.45), (end, y - 0.45)), 0, 0)
                self.text(caption(part), (x + 0.7 + end) / 2, y - 0.15, "center")
            elif part.kind in _IN_LINE:
                self._in_line(part, x, end, y)
            else:
                last = ends and index == len(parts)
                self.wire((x, y), (x + 0.7 if last else end, y))
                self._leg(part, x + 0.7, y)
                if not last:
                    self.dot(x + 0.7, y)
            x = end
        return x

    def _leg(self, part: Part, x: float, y: float) -> None:
        far = y - _LEG if part.to == GROUND else y + _LEG
        self.span(_LEGS[part.kind](), (x, y), (x, far))
        self.rail(part.to, x, far, lead=False)
        gap = 0.7 if part.kind is Kind.CONTACT else 0.45
        self.text(caption(part), x + gap, (y + far) / 2 - 0.15, "left")

    def _in_line(self, part: Part, x: float, end: float, y: float) -> None:
        self.span(_IN_LINE[part.kind](), (x, y), (end, y))
        above = 0.65 if part.kind in (Kind.INVERTER, Kind.AMPLIFIER) else 0.45
        self.text(caption(part), (x + end) / 2, y + above, "center")

    def _fet(self, part: Part, x: float, end: float, y: float, inbound: bool) -> None:
        """It hangs from the wire by its drain, and its gate faces where the signal comes from."""
        drain, gate = (x + 0.4, end - 0.4) if inbound else (end - 0.4, x + 0.4)
        symbol = elements.NFet(bulk=True)
        fet = self.put(symbol if inbound else symbol.reverse(), drain, y)
        self.wire((x if inbound else end, y), (drain, y))
        self.wire((end if inbound else x, y), (gate, y), (gate, fet.gate[1]), tuple(fet.gate))
        self.rail(GROUND, drain, fet.source[1], lead=False)
        self.text(f"{part.reference} N-FET", (x + end) / 2, y + 0.2, "center")

    def end(self, part: Part, x: float, end: float, y: float) -> None:
        self.wire((x, y), (end, y))
        if part.kind is Kind.TIE and part.to == GROUND:
            self.rail(GROUND, end, y)
            return
        words = {Kind.TIE: part.to, Kind.OPEN: "leave open"}.get(part.kind, caption(part))
        self.put(
            elements.NoConnect() if part.kind is Kind.OPEN else elements.Dot(open=True), end, y
        )
        self.text(
            words, end + math.copysign(0.35, end - x), y - 0.15, "left" if end > x else "right"
        )

    def framed(self, title: str, notes: Sequence[str]) -> str:
        """On paper of its own, so that it reads on a dark page, between its title and its notes.

        Those two are set here, as schemdraw would read "$" and "&" in them as markup.
        """
        root = ElementTree.fromstring(self.drawing.get_imagedata("svg"))
        x, y, across, height = map(float, root.attrib["viewBox"].split())
        across += 30  # schemdraw reckons with a narrow font
        columns = int(across / (LETTER * _POINTS) * 1.1)

        def write(words: str, indent: int, baseline: float, size: int) -> None:
            place = {"x": f"{x + indent:.0f}", "y": f"{baseline:.0f}", "fill": _INK}
            font = {"font-family": _FONT, "font-size": str(size)}
            ElementTree.SubElement(root, "text", place | font).text = words

        write(title[: columns // 2], 4, y - 8, _SIZE + 4)
        bottom = y + height + 8
        for note in notes:
            write("\N{BULLET}", 4, bottom + 15, _SIZE)
            for row in textwrap.wrap(note.replace("`", ""), columns):
                bottom += 15
                write(row, 16, bottom, _SIZE)
            bottom += 4
        edges = x - 12, y - 34, across + 24, bottom - y + 46
        frame = dict(zip(("x", "y", "width", "height"), (f"{e:.0f}" for e in edges), strict=True))
        root.insert(0, ElementTree.Element("rect", frame | {"fill": _PAPER}))
        root.attrib |= {"viewBox": " ".join(frame.values())}
        root.attrib |= {side: f"{frame[side]}pt" for side in ("width", "height")}
        return ElementTree.tostring(root, encoding="unicode") + "\n"
