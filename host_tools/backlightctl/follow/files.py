"""A number in a file: a program's, a sysfs backlight's, an IIO sensor's or a GPIO's."""

import os
import re
from pathlib import Path

from ..board.text import decode
from .feed import Feed, Names

MOST_BYTES = 128
_WHOLE = re.compile(r"[-+]?\d+", re.A)
_DECIMAL = re.compile(r"[-+]?\d+(\.\d+)?", re.A)  # as IIO gives lux and scales


def _without_waiting(path: str, flags: int) -> int:
    """A named pipe would otherwise hold `open` until somebody writes to it."""
    return os.open(path, flags | getattr(os, "O_NONBLOCK", 0))


def _number(path: Path, form: re.Pattern[str]) -> float:
    """The file is opened afresh each time, as a rename or a replug makes it another file."""
    try:
        with open(path, "rb", buffering=0, opener=_without_waiting) as file:
            data = file.read(MOST_BYTES + 1) or b""
    except OSError as error:
        raise ValueError(f"{path} cannot be read ({error.strerror})") from None
    text = decode(data).strip()
    if len(data) > MOST_BYTES or not form.fullmatch(text):
        raise ValueError(f"{path} holds {text[:20]!r}, not a {'whole ' * (form is _WHOLE)}number")
    return float(text)


class File:
    slack = 0.0
    on_bus = False

    def __init__(self, path: Path) -> None:
        self.path, self.name = path, str(path)
        self.names: Names = {}

    def read_into(self, feed: Feed, now: float) -> bool:
        """Return whether the feed's value has changed."""
        try:
            return feed.take(_number(self.path, _DECIMAL if feed.table == "lux" else _WHOLE), now)
        except ValueError as error:
            feed.trouble = str(error)
            return False

    def sound(self, number: float) -> bool:
        return number >= 0

    def full_scale(self) -> float:
        """A sysfs backlight has it in a file of its own. Any other file is in percent."""
        return max(1, self._beside("max_brightness", 100))

    def lux(self, number: float) -> float:
        """An IIO sensor's raw count has its offset and scale in files of their own."""
        if not self.path.name.endswith("_raw"):
            return number
        channel = self.path.name.removesuffix("_raw")
        return (number + self._beside(f"{channel}_offset", 0)) * self._beside(f"{channel}_scale", 1)

    def _beside(self, name: str, default: float) -> float:
        path = self.path.with_name(name)
        if os.path.exists(path):
            return _number(path, _DECIMAL)
        if not os.path.exists(self.path):  # then the default would misread its last number
            raise ValueError(f"{self.path} has gone")
        return default
