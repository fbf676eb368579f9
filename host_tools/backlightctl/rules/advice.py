"""Advice that has been tried: "Would pass" is said only of changes that pass the whole check."""

import re
import tomllib
from collections.abc import Callable, Iterator
from itertools import filterfalse, product, tee
from typing import Any

from .. import units
from ..board import Board, keys
from ..board.reader import amended
from ..datasheet.keys import MissingError
from ..datasheet.remedies import remedies
from ..datasheet.report import ERROR, Finding
from ..errors import BoardFileError
from . import firmware

Changes = dict[str, str]  # values as the user is told them, by "table.key"
Known = set[tuple[str, str]]  # findings, by rule and key

# What one search may cost, which keeps a hopeless file quick: whole checks, and findings mended.
MOST_TRIALS, MOST_STEPS = 200, 16
MOST_DETOURS = 2  # changes that bring a new finding, to be mended in its turn
DETOURS_TRIED = 2  # at each step, of those that bring the fewest
# The car and the panel. These are advised only where no change of the circuit passes.
_CAR = ("vin_min", "vin_max", "vin_peak", "ambient_min", "ambient_max")
_GIVEN = frozenset(map(keys.path, (*_CAR, "series", "strings", "vf_tolerance")))
_NEEDS = _GIVEN | {keys.path("r_iset")}  # any other part is tried before the panel is dimmed
# What can harm the panel or the parts when it rises, by its figure.
_STRESSES = {
    "i_string": "the LED current",
    "vout_max": "the output voltage",
    "ovp_trip": "the output voltage at which OVP trips",
}
NO_REMEDY = "another chip or other parts, as no change of a few values mends this"
LEFT_OUT = "left out"
_VALUE = r'\{[^}]*\}|"[^"]*"|[^,"]+?(?=,| or |$)'
_ASSIGNMENT = re.compile(rf"(?:^|, )([\w.]+) (?:= ({_VALUE})|{LEFT_OUT})")


def advise(board: Board, findings: list[Finding], judge: Callable[[Board], list[Finding]]) -> None:
    """Fill in each finding's advice. Errors share theirs: none passes while another stands."""
    search, present = _Search(board, judge), _known(findings)
    warnings = {_name(finding) for finding in findings if finding.severity != ERROR}
    base = search.mend(
        {},
        lambda finding: _name(finding) not in warnings and not firmware.hides(board, finding),
        lambda finding: finding.severity == ERROR,  # then at the price of new warnings
    )
    for finding in findings:
        changes = None
        if base is not None:
            allowed = _known(search.findings(base) or []) - {_name(finding)}
            changes = search.mend(base, _outside(allowed))
        if changes:
            finding.changes = changes
        elif finding.suggestion:
            continue
        else:
            changes = search.lessen(finding, present)
        finding.suggestion = (
            _worded(finding, changes) + _side_effects(board, changes) if changes else NO_REMEDY
        )


class _Search:
    def __init__(self, board: Board, judge: Callable[[Board], list[Finding]]) -> None:
        self._board, self._judge = board, judge
        self._tried: dict[frozenset[tuple[str, str]], list[Finding] | None] = {}
        self._trials = self._steps = 0
        self._fixed: frozenset[str] = frozenset()  # keys that this search leaves alone

    def findings(self, changes: Changes) -> list[Finding] | None:
        """None where the file would not even be read."""
        key = frozenset(changes.items())
        if key not in self._tried:
            self._trials += 1
            try:
                self._tried[key] = self._judge(_changed(self._board, changes))
            except BoardFileError:
                self._tried[key] = None
        return self._tried[key]

    def mend(self, start: Changes, *bads: Callable[[Finding], bool]) -> Changes | None:
        """`start`, with what more it takes to leave no finding that one of `bads` picks out."""
        for fixed, bad in product((_GIVEN, frozenset[str]()), bads):
            self._fixed, self._trials, self._steps = fixed, 0, 0
            if (changes := self._fewest(start, bad)) is not None:
                return changes
        return None

    def _fewest(self, start: Changes, bad: Callable[[Finding], bool]) -> Changes | None:
        changes = self._at_one_stroke(start, bad) or self._mend(start, bad, MOST_DETOURS)
        if changes is None:
            return None
        for path in [path for path in changes if path not in start]:  # a later one may do its work
            fewer = {other: text for other, text in changes.items() if other != path}
            if self._passes(fewer, bad):
                changes = fewer
        return changes

    def lessen(self, finding: Finding, present: Known) -> Changes | None:
        """One change that mends a finding and brings no new error."""
        for change in _proposals(self._board, finding):
            after = self.findings(change)
            if after is None or _name(finding) in _known(after):
                continue
            errors = [other for other in after if other.severity == ERROR]
            # An error that still stands on a changed key may have got worse.
            if _known(errors) <= present and not any(error.key in change for error in errors):
                return change
        return None

    def _passes(self, changes: Changes, bad: Callable[[Finding], bool]) -> bool:
        findings = self.findings(changes)
        return findings is not None and not any(map(bad, findings))

    def _at_one_stroke(self, start: Changes, bad: Callable[[Finding], bool]) -> Changes | None:
        """One wrong value often breaks several rules."""
        left = list(filter(bad, self.findings(start) or []))
        for finding in left[:3] if len(left) > 1 else ():
            for change in self._proposals(start, finding):
                if finding.key not in change:
                    break
                if self._passes(start | change, bad):
                    return start | change
        return None

    def _mend(self, start: Changes, bad: Callable[[Finding], bool], detours: int) -> Changes | None:
        """Mend the first bad finding and then the rest, by parts if that can be done."""
        left = sorted(filter(bad, self.findings(start) or []), key=lambda f: f.severity)
        if not left:
            return start
        self._steps += 1
        if self._steps > MOST_STEPS:
            return None
        others = _known(left) - {_name(left[0])}
        parts, needs = tee(self._proposals(start, left[0]))
        for proposals in (filter(_NEEDS.isdisjoint, parts), filterfalse(_NEEDS.isdisjoint, needs)):
            roundabout = []
            for change in proposals:
                if self._trials > MOST_TRIALS or self._steps > MOST_STEPS:
                    return None
                changes = start | change
                after = self.findings(changes)
                if after is None or _name(left[0]) in _known(after):
                    continue
                if new := _known(list(filter(bad, after))) - others:
                    roundabout.append((len(new), changes))
                elif (mended := self._mend(changes, bad, detours)) is not None:
                    return mended
            roundabout.sort(key=lambda option: option[0])
            for _, changes in roundabout[: DETOURS_TRIED if detours else 0]:
                if (mended := self._mend(changes, bad, detours - 1)) is not None:
                    return mended
        return None

    def _proposals(self, start: Changes, finding: Finding) -> Iterator[Changes]:
        return filter(self._fixed.isdisjoint, _proposals(_changed(self._board, start), finding))


def _changed(board: Board, changes: Changes) -> Board:
    for path, text in changes.items():
        board = amended(board, path, _value(text))
    return board


def _side_effects(board: Board, changes: Changes) -> str:
    before, after = board.design(), _changed(board, changes).design()
    effects = ["takes a clamp"] if keys.path("vin_peak") in changes else []
    for figure, words in _STRESSES.items():
        try:
            old, new = (units.show(getattr(x, figure), x.unit(figure)) for x in (before, after))
        except MissingError:
            continue
        rises = getattr(after, figure) > getattr(before, figure)
        if old != new and (rises or figure == "i_string"):  # less current dims the panel
            effects.append(f"{'raises' if rises else 'lowers'} {words} from {old} to {new}")
    return f" (this {', and '.join(effects)})" if effects else ""


def _name(finding: Finding) -> tuple[str, str]:
    return finding.rule, finding.key


def _known(findings: list[Finding]) -> Known:
    return set(map(_name, findings))


def _outside(allowed: Known) -> Callable[[Finding], bool]:
    return lambda finding: _name(finding) not in allowed


def _value(text: str) -> Any:
    if text == LEFT_OUT:
        return None
    try:
        return tomllib.loads(f"value = {text}")["value"]
    except tomllib.TOMLDecodeError:
        return text  # a number with its unit


def _proposals(board: Board, finding: Finding) -> Iterator[Changes]:
    if own := _suggested(finding):
        yield own
    design = board.design()
    rules = [rule for rule in design.RULES if finding.rule in (rule.name, rule.corner_name)]
    for change in remedies(design, rules[0]) if rules else firmware.remedies(board, finding):
        yield {keys.path(name): text for name, text in change.items()}


def _suggested(finding: Finding) -> Changes:
    """The changes with which a rule's own suggestion begins, such as "r_top = 150 kΩ"."""
    table, _, own = finding.key.rpartition(".")
    changes, position = {}, 0
    while match := _ASSIGNMENT.match(finding.suggestion, position):
        name, position = match[1], match.end()
        beside = name == own or name in keys.INPUTS.get(table, ())
        path = f"{table}.{name}".lstrip(".") if beside else keys.path(name)
        changes[path] = match[2] or LEFT_OUT
    return changes


def _worded(finding: Finding, changes: Changes) -> str:
    """The finding's own key comes first, in the rule's own words where those were taken."""
    own = _suggested(finding)
    if not own.items() <= changes.items():
        own = {}
    words = [finding.suggestion] if own else []
    for path in sorted(changes, key=lambda path: path != finding.key):
        if path not in own:
            table, _, name = path.rpartition(".")
            value = LEFT_OUT if changes[path] == LEFT_OUT else f"= {changes[path]}"
            words.append(f"{name if table in keys.TABLES else path} {value}")
    return ", ".join(words)
