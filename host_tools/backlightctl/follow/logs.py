"""The frames of a recorded drive."""

import codecs
import contextlib
from collections.abc import Iterable, Iterator
from pathlib import Path

import can

from ..errors import UsageError

LONGEST_GAP_S = 3600  # beyond this, the recorder's clock was set, as a Raspberry Pi's is
_KINDS = "give a log from `candump -l`, or an ASC or BLF file"


def frames(path: Path) -> Iterator[tuple[float, can.Message]]:
    """Each with the seconds since the first."""
    count, clock, latest = 0, 0.0, 0.0
    try:
        with _reader(path) as reader:
            for count, frame in enumerate(reader, 1):
                gap = frame.timestamp - latest
                if count == 1 or not abs(gap) <= LONGEST_GAP_S:
                    latest = frame.timestamp
                elif gap > 0:
                    clock, latest = clock + gap, frame.timestamp
                yield clock, frame
    except OSError as error:
        raise UsageError(f"{path} cannot be read ({error.strerror or error})") from error
    except Exception as error:  # each format's reader has errors of its own
        problem = (
            f"is damaged after frame {count}: cut it there" if count else f"is no log: {_KINDS}"
        )
        raise UsageError(f"{path} {problem} ({error!s:.100})") from error
    if not count:
        raise UsageError(f"{path} holds no frames: {_KINDS}")


@contextlib.contextmanager
def _reader(path: Path) -> Iterator[Iterable[can.Message]]:
    """The content tells the format, as `candump -L > FILE` may have any name."""
    with path.open("rb") as file:
        head = file.read(256)
    wide = head.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    encoding = "utf-16" if wide else "utf-8-sig"
    start = head.decode(encoding, errors="replace").lstrip()
    if start.startswith(("(", "date ", "base ")):
        reader = can.CanutilsLogReader if start[0] == "(" else can.ASCReader
        with path.open(encoding=encoding, errors="replace") as text:
            yield reader(text)
    else:
        with can.BLFReader(path) if start.startswith("LOGG") else can.LogReader(path) as other:
            yield other
