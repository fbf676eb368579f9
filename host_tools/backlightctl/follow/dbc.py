"""A signal of a DBC file.

cantools refuses a whole file for a flaw in any message, which many public files have, and
takes seconds over a large one. So it is given only the lines of one signal.
"""

import difflib
import math
import re
from pathlib import Path
from typing import cast

import can
import cantools

from ..board.text import decode
from ..errors import FollowFileError
from .feed import Names

MOST_BYTES = 32 * 1024 * 1024
EXTENDED = 0x8000_0000  # how a DBC file marks a 29-bit id
STANDARD_BITS, EXTENDED_BITS = 0x7FF, 0x1FFF_FFFF

_MESSAGE = re.compile(r"[ \t]*BO_[ \t]+(\d{1,10})[ \t]+(\w+)[ \t]*:[ \t]*(\d{1,4})\b")
_SIGNAL = re.compile(r"[ \t]*SG_[ \t]+(\w+)[ \t]*(\w*)[ \t]*:([^\"]*)")
_NAMED_VALUES = r'(?:\s+-?\d{1,20}\s+"[^"]*")+'
# What car makers call the values that are no reading.
_NO_READING = re.compile(
    r"\b(invalid|unknown|error|fault|faulty|fehler|init|sna|reserved|not available|not used)\b"
)


class Signal:
    on_bus = True

    def __init__(self, name: str, message: cantools.database.Message, mask: int) -> None:
        self.name = name
        self._message = message
        self._signal = signal = message.signals[-1]
        self.bits = signal.length
        self.can_id, self.extended = message.frame_id, message.is_extended_frame
        # Cut down to 11 bits, a mask that was meant for extended ids would let any frame through.
        self.mask = mask & EXTENDED_BITS if self.extended else min(mask, STANDARD_BITS)
        self.slack = 0.0 if signal.is_float else abs(signal.scale) / 10
        self.names: Names = {}
        self._no_readings: list[float] = []
        for raw, choice in (signal.choices or {}).items():
            word, number = str(choice).strip().lower(), raw * signal.scale + signal.offset
            self.names.setdefault(word, []).append(number)
            if _NO_READING.search(word.replace("_", " ")):
                self._no_readings.append(number)
        # Whoever worked a file out by hand has often left the range at [0|0] or [0|1].
        low, high = signal.minimum or 0, signal.maximum or 0
        stated = high - low > abs(signal.scale)
        self._low, self._high = (low, high) if stated else (-math.inf, math.inf)

    def read(self, frame: can.Message) -> float | None:
        """None if it is not in this frame."""
        if (frame.arbitration_id ^ self.can_id) & self.mask:
            return None
        if frame.is_extended_id != self.extended or frame.is_error_frame or frame.is_remote_frame:
            return None
        try:
            signals = self._message.decode_simple(
                bytes(frame.data), decode_choices=False, allow_truncated=True
            )
        except cantools.database.DecodeError:  # another page of a multiplexed message
            return None
        return cast(float | None, signals.get(self._signal.name))

    def sound(self, number: float) -> bool:
        in_range = self._low - self.slack <= number <= self._high + self.slack
        return in_range and all(abs(number - bad) > self.slack for bad in self._no_readings)

    def full_scale(self) -> float:
        in_percent = (self._signal.unit or "").strip() == "%"
        return self._high if 0 < self._high < math.inf and not in_percent else 100

    def lux(self, number: float) -> float:
        return number


class Dbc:
    def __init__(self, path: Path) -> None:
        self._name = path.name
        try:
            with path.open("rb") as file:
                data = file.read(MOST_BYTES + 1)
        except OSError as error:
            raise FollowFileError(f"can.dbc: {path} cannot be read ({error.strerror})") from error
        if len(data) > MOST_BYTES:
            raise FollowFileError(f"can.dbc: {path} is over 32 MB: check the path")
        self._text = decode(data)
        # By "Message.Signal": the line of its message, its own, and all of that message's signals.
        self._signals: dict[str, tuple[re.Match[str], re.Match[str], list[re.Match[str]]]] = {}
        head: re.Match[str] | None = None
        siblings: list[re.Match[str]] = []
        for line in self._text.split("\n"):
            if line.split(maxsplit=1)[:1] == ["BO_"]:
                head, siblings = _MESSAGE.match(line), []
            elif head and (signal := _SIGNAL.match(line)):
                siblings.append(signal)
                self._signals[f"{head[2]}.{signal[1]}"] = head, signal, siblings
        if not self._signals:
            raise FollowFileError(f"can.dbc: {path} describes no signals: is it a DBC file?")

    def signal(self, wanted: str, mask: int = EXTENDED_BITS) -> Signal:
        """Raises ValueError with the rest of a sentence that begins with the key and value."""
        name = self._find(wanted.strip())
        try:
            database = cantools.database.Database(sort_signals=None)
            database.add_dbc_string(self._cut_out(name))
            (message,) = database.messages
        except Exception as error:  # its parser, its checks and bitstruct each have their own
            raise ValueError(f"is damaged in {self._name} ({error!s:.200}): mend it") from error
        return Signal(name, message, mask)

    def _find(self, wanted: str) -> str:
        if wanted in self._signals:
            return wanted
        lowered = wanted.lower()
        found = [name for name in self._signals if f".{name}".lower().endswith(f".{lowered}")]
        if len(found) > 1:
            raise ValueError(f"is in several messages: write one of {', '.join(found[:8])}")
        if not found:
            close = ", ".join(self._suggestions(lowered[:100]))
            advice = f"did you mean {close}?" if close else f"write it like {min(self._signals)}"
            raise ValueError(f"is not in {self._name}: {advice}")
        return found[0]

    def _suggestions(self, wanted: str) -> list[str]:
        """Signals with much the same name, then those with the word in their own or message's."""
        word = wanted.rpartition(".")[2]
        bare = {name: name.partition(".")[2].lower() for name in self._signals}
        alike = difflib.get_close_matches(word, set(bare.values()), n=3, cutoff=0.7)
        close = [name for match in alike for name in bare if bare[name] == match]
        containing = [name for name in bare if word and word in name.lower()]
        return list(dict.fromkeys(close + containing))[:8]

    def _cut_out(self, name: str) -> str:
        """A DBC file with this signal last, after those that say which page a frame is."""
        head, signal, siblings = self._signals[name]
        number = int(head[1])
        can_id = number & EXTENDED_BITS | (EXTENDED if number > STANDARD_BITS else 0)
        paged = signal[2].startswith("m")
        kept = [line for line in siblings if paged and line[2].endswith("M") and line is not signal]
        lines = [f"BO_ {can_id} {head[2].lstrip('0123456789')}: {head[3]} Node"]
        details = []
        for line in (*kept, signal):
            unit = "%" if '"%"' in line.string else ""
            role = line[2].removesuffix("M") if line is signal else line[2]
            lines.append(f' SG_ {line[1]} {role} :{line[3]}"{unit}" Node')
            for keyword in ("SIG_VALTYPE_", "SG_MUL_VAL_"):
                for rest in self._after(keyword, number, line[1], r"[^;\n]*"):
                    details.append(f"{keyword} {can_id} {line[1]}{rest};")
        for rest in self._after("VAL_", number, signal[1], _NAMED_VALUES):
            details.append(f"VAL_ {can_id} {signal[1]}{rest};")
        return "\n".join(lines + details)

    def _after(self, keyword: str, number: int, signal: str, rest: str) -> list[str]:
        return re.findall(rf"{keyword}[ \t]+{number}[ \t]+{signal}\b({rest})", self._text)
