"""Framing of the wire protocol, from the host's side."""

import json
from binascii import crc32
from typing import Any

from backlight.protocol.link import LINE_BYTES

from .errors import RefusedError, UsageError

LONGEST_REPLY = 32768  # bytes; two full fault logs take less than half


def frame(request_id: int, *words: str) -> bytes:
    """A request line. No word can end the line, split itself or pose as an id or a checksum."""
    for word in words:
        if not word or not all("!" <= letter <= "~" and letter not in "@*" for letter in word):
            raise UsageError(
                f"{word[:40]!r} cannot be sent: use plain ASCII without spaces, @ or *"
            )
    body = f"@{request_id} {' '.join(words)}".encode()
    line = b"%s*%08x" % (body, crc32(body))
    if len(line) > LINE_BYTES:
        raise UsageError(
            f"the request is {len(line) - LINE_BYTES} bytes too long for one line: "
            "shorten it, or put the value in the board file"
        )
    return line + b"\n"


def reply(line: bytes, request_id: int) -> dict[str, Any] | None:
    """The fields of an intact reply to this request, or None for any other line."""
    head = b"@%d " % request_id
    start = line.find(head)  # stale output may lack its line end
    body, _, check = line[max(start, 0) :].rpartition(b"*")
    if start < 0 or check != b"%08x" % crc32(body):
        return None
    kind, _, rest = body[len(head) :].decode(errors="replace").partition(" ")
    if kind == "err":
        code, _, message = rest.partition(" ")
        raise RefusedError(code, message)
    return _object(rest) if kind == "ok" else None


def arriving(heard: bytes, request_id: int) -> bool:
    """Whether the reply has begun, and not yet ended."""
    return b"@%d ok" % request_id in heard.rpartition(b"\n")[2]


def event(line: bytes) -> dict[str, Any] | None:
    return _object(line[4:].decode(errors="replace")) if line.startswith(b"evt ") else None


def _object(text: str) -> dict[str, Any] | None:
    try:
        fields = json.loads(text)
    except ValueError:
        return None
    return fields if isinstance(fields, dict) else None
