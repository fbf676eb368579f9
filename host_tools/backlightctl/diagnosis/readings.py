"""A self-test's report with what the host knows of the chip, and the words that verdicts share."""

from collections.abc import Iterable
from typing import Any, NamedTuple

from backlight import chips
from backlight.chips.base import FAIL1, FAIL2, gpio

from .. import units
from ..families import DESIGNS

PASS, FAIL, NOT_TESTABLE = "pass", "fail", "not_testable"
FLAGS = {"fail1": FAIL1, "fail2": FAIL2}
Run = dict[str, Any]


class Check(NamedTuple):
    name: str
    result: str
    detail: str


class Readings:
    """`own` is the run that the test started, and `found` the one that it interrupted."""

    def __init__(self, info: dict[str, Any], report: dict[str, Any]) -> None:
        self.info = info
        self.report = report
        self.chip = chips.find(info["chip"])
        self.pinout = DESIGNS[info["chip"]].PINOUT
        wirings = {name: gpio(report["pins"].get(name)) for name in self.chip.PINS}
        self.gpios = {name: wiring for name, wiring in wirings.items() if wiring}
        surveyed = report["outputs"]
        self.outputs = {name: surveyed[name] for name in self.gpios if name in surveyed}
        self.wired_flags = sum(bit for name, bit in FLAGS.items() if name in self.gpios)
        self.vout: dict[str, Any] | None = report["vout"]
        self.own: Run | None = report.get("run")
        self.found: Run | None = report.get("found")
        self.runs = [run for run in (self.own, self.found) if run]
        self.sound_runs = [run for run in self.runs if not run["too_dim"]]

    def has_risen(self, run: Run) -> bool:
        """Whether VOUT was up at a voltage that lights the LEDs."""
        vout = self.vout
        return bool(vout and vout["lit_mv"] <= run["vout_mv"] <= vout["most_mv"])


def listed(words: Iterable[str], last: str = "and") -> str:
    *most, final = words
    return f"{', '.join(most)} {last} {final}" if most else final


def pin_names(names: Iterable[str]) -> str:
    return listed(name.upper() for name in names)


def flag_names(bits: int) -> str:
    return pin_names(name for name, bit in FLAGS.items() if bits & bit)


def likely(*causes: str) -> str:
    return "Likely: " + "; ".join(dict.fromkeys(causes))


def volts(millivolts: float) -> str:
    return units.show(millivolts / 1000, units.VOLT)


def duration(microseconds: float, digits: int = 3) -> str:
    return units.show(microseconds / 1e6, units.SECOND, digits)
