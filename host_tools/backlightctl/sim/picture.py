"""A probe's recording as an SVG picture, around the first restart or dip of the supply."""

import math
from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise
from xml.sax.saxutils import escape

from .clock import MS, S
from .trace import REALS, Probe

MOST_CHANGES = 500_000
BEFORE_NS, AFTER_NS = 230 * MS, 220 * MS
AFTER_SUPPLY_NS, LONGEST_NS = 1 * S, 30 * S
LEFT, WIDTH, ROW = 110, 760, 34


class Picture:
    def __init__(self, probe: Probe, title: str) -> None:
        self._title = title
        self._enable = probe.signals[0]
        self._order = probe.signals
        self._changes: dict[str, list[tuple[float, float]]] = defaultdict(list)
        self._count = 0
        probe.sinks.append(self._change)

    def _change(self, when: float, name: str, value: float) -> None:
        self._count += 1
        if self._count <= MOST_CHANGES:
            self._changes[name].append((when, value))

    def _window(self, now: float) -> tuple[float, float]:
        enable, supply = self._changes[self._enable], self._changes["supply"]
        falls = [when for when, value in enable[1:-1] if not value]
        rises = [when for when, value in enable if value]
        centre = falls[0] if falls else rises[0] + BEFORE_NS * 0.9 if rises else 0
        end = centre + AFTER_NS
        if len(supply) > 1 and (not falls or supply[1][0] <= centre):
            centre = supply[1][0]
            back = next((when for when, volts in supply[2:] if volts == supply[0][1]), now)
            end = min(back + AFTER_SUPPLY_NS, centre + LONGEST_NS)
        start = max(0, centre - BEFORE_NS)
        return start, max(min(now, end), start + MS)

    def svg(self, now: float) -> str:
        start, end = self._window(now)
        rows = [name for name in self._order if len(self._changes[name]) > 1]
        height = ROW * len(rows) + 70
        parts = [
            f'<svg xmlns="http://www.w3.org/2000/svg" width="{LEFT + WIDTH + 70}" '
            f'height="{height}" font-family="sans-serif" font-size="12">',
            '<rect width="100%" height="100%" fill="#fff"/>',
            f'<text x="10" y="20" font-weight="bold">{escape(self._title)}</text>',
        ]
        for tick in range(
            0, int((end - start) / MS) + 1, 50 * math.ceil((end - start) / (500 * MS))
        ):
            x = LEFT + WIDTH * tick * MS / (end - start)
            parts.append(f'<path d="M{x:.0f} 32V{height - 28}" stroke="#e4e4e4"/>')
            parts.append(
                f'<text x="{x:.0f}" y="{height - 12}" text-anchor="middle">{tick} ms</text>'
            )
        for index, name in enumerate(rows):
            parts += self._row(name, 62 + ROW * index, start, end)
        return "\n".join([*parts, "</svg>\n"])

    def _row(self, name: str, base: int, start: float, end: float) -> list[str]:
        changes = self._changes[name]
        first = [value for when, value in changes if when <= start][-1:] or [0]
        shown = [(start, first[0])] + [change for change in changes if start < change[0] <= end]
        top = max(value for _, value in shown) or 1
        path = f"M{LEFT} {base - 22 * shown[0][1] / top:.1f}" + "".join(
            f"H{LEFT + WIDTH * (when - start) / (end - start):.1f}V{base - 22 * value / top:.1f}"
            for when, value in shown[1:]
        )
        colour = "#c0392b" if name.startswith("fail") else "#1e8449" if name in REALS else "#1f5fa8"
        label = name.replace("_", " ") if name == "strings_lit" else name.upper()
        row = [
            f'<text x="10" y="{base - 6}">{label}</text>',
            f'<path d="{path}H{LEFT + WIDTH}" fill="none" stroke="{colour}"/>',
        ]
        if name == "strings_lit":
            row += self._counts(shown, base, top, start, end)
        elif name in REALS:
            row.append(f'<text x="{LEFT + WIDTH + 8}" y="{base - 16}">{top:g} V</text>')
        return row

    @staticmethod
    def _counts(
        shown: list[tuple[float, float]], base: int, top: float, start: float, end: float
    ) -> Iterator[str]:
        """One string more or less is a step of a few pixels, so each stretch gets its number."""
        for (since, count), (until, _) in pairwise([*shown, (end, 0)]):
            if WIDTH * (until - since) / (end - start) >= 12:
                x = LEFT + WIDTH * ((since + until) / 2 - start) / (end - start)
                y = base - 22 * count / top + (14 if count > top / 2 else -4)
                yield (
                    f'<text x="{x:.0f}" y="{y:.0f}" text-anchor="middle" font-weight="bold">'
                    f"{count:g}</text>"
                )
