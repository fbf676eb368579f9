"""Levels of perceived brightness, held as whole hundredths so that they never allocate."""

from ..errors import Refused

FLOOR = 1
FULL = 10000


def from_number(level: float) -> int:
    if not 0 <= level <= 100:
        raise Refused("range", "level must be 0 to 100")
    return max(FLOOR, int(level * 100 + 0.5)) if level else 0


def parse(word: bytes, name: str = "level") -> int:
    """Hundredths from text such as b"40%" or b"0.25". It rounds, but never down to off."""
    if word.isdigit():  # the usual case, in a fifth of the time
        level = int(word) * 100
    else:
        whole, _, part = (word[:-1] if word.endswith(b"%") else word).partition(b".")
        if not (whole + part).isdigit():
            raise Refused("syntax", "a %s is a number, such as 40 or 0.25" % name)
        level = (int(whole + (part + b"000")[:3]) + 5) // 10
        if not level and part.strip(b"0"):
            level = FLOOR
    if level > FULL:
        raise Refused("range", name + " must be 0 to 100")
    return level


def text(level: int) -> bytes:
    """The JSON number for a level. A single-precision float would print 40.01 as 40.009998."""
    if level % 10:
        return b"%d.%02d" % (level // 100, level % 100)
    return b"%d.%d" % (level // 100, level % 100 // 10)
