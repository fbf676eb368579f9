"""The wire protocol's lines, ids and checksums, in bounded memory and without blocking.

All of it is bytes: making a str costs MicroPython a search of every name that it knows.
"""

from binascii import crc32

from ..errors import Refused

if False:
    from collections.abc import Callable

    from ..ports.console import Console
    from .ctrl_c import CtrlC

    Verbs = dict[bytes, Callable[[list[bytes]], bytes]]

LINE_BYTES = 128
QUEUE_BYTES = 1024  # beyond the newest line
UNREAD_MS = 2000  # output that the host has not taken by then is dropped
JUNK_MS = 1000  # an unfinished line is dropped after this,
TYPING_MS = 30_000  # or after this if it begins like a command
_ECHOES = (b"ok", b"err", b"evt")  # a port left in echo mode sends our own lines back


def _erase(line: bytes) -> bytes:
    """Apply the backspaces that a terminal sends."""
    kept = b""
    for index in range(len(line)):
        kept = kept[:-1] if line[index] in (8, 127) else kept + line[index : index + 1]
    return kept


class Link:
    """A verb takes the words after it and returns a JSON object, or raises `Refused`.

    Unless it is `locked`, a Ctrl-C raises KeyboardInterrupt.
    """

    def __init__(self, console: "Console", verbs: "Verbs", locked: bool = True) -> None:
        self._ctrl_c: CtrlC | None = None
        if not locked:
            from . import ctrl_c

            self._ctrl_c = ctrl_c.CtrlC()
        self._console = console
        self._verbs = verbs
        self._partial = b""
        self._partial_ms = 0
        self._last_request = self._last_reply = b""
        self._queue: list[bytes] = []
        self._cut = False  # a line is partly sent
        self._unread_ms = 0

    def serve(self, elapsed_ms: int, wait_ms: int) -> bool:
        """Wait at most `wait_ms`, answer at most one line, and return whether it had a verb."""
        if self._queue:
            self._unread_ms += elapsed_ms
            wait_ms = 0 if self.flush() else min(wait_ms, 2)
        if self._partial:
            self._age(elapsed_ms)
        ctrl_c = self._ctrl_c
        if not self._console.wait(wait_ms):
            if ctrl_c and ctrl_c.burst:
                ctrl_c.rest(wait_ms)
            return False
        data = self._console.read()
        line = self._take(data)
        request = self._answer(line) if line else False
        if ctrl_c:
            ctrl_c.hear(data, request)
        return request

    def idle(self) -> bool:
        """Whether all output has gone."""
        return not self._queue

    def send(self, line: bytes) -> None:
        """Queue a whole line. For a host that is not reading, the oldest make room."""
        queue = self._queue
        while queue and sum([len(waiting) for waiting in queue[1:]]) > QUEUE_BYTES:
            del queue[1]
        if self._cut and not queue:
            line = b"\r\n" + line  # ends the line whose rest was dropped
        queue.append(line)
        self.flush()

    def flush(self) -> int:
        """Hand the port what it takes now, and return how much that was."""
        queue = self._queue
        sent = self._console.write(queue[0])
        if sent:
            self._unread_ms = 0
            self._cut = sent < len(queue[0])
            if self._cut:
                queue[0] = queue[0][sent:]
            else:
                del queue[0]
        elif self._unread_ms > UNREAD_MS:
            self._unread_ms = 0
            self._queue = []
        return sent

    def drain(self) -> None:
        """Give the last reply a short while to leave."""
        for _ in range(50):
            if self._queue and not self.flush():
                self._console.wait(2)

    def _age(self, elapsed_ms: int) -> None:
        before = self._partial_ms
        self._partial_ms += elapsed_ms
        if before < JUNK_MS <= self._partial_ms:
            word = self._partial.lower().split(b" ")[0]
            if len(self._partial) > LINE_BYTES or not any(
                [v.startswith(word) for v in self._verbs]
            ):
                self._partial = b""
        if self._partial_ms >= TYPING_MS:
            self._partial = b""

    def _take(self, data: bytes) -> bytes:
        """The line that `data` completes, if any. The console reads no further than its end."""
        text, self._partial, self._partial_ms = self._partial + data, b"", 0
        if data[-1] in (10, 13):
            return text[:-1]
        self._partial = text[max(0, text.rfind(b"@")) :][: LINE_BYTES + 1]
        return b""

    def _answer(self, line: bytes) -> bool:
        at = line.rfind(b"@")
        if at > 0:  # an id starts a request afresh, whatever came before it
            line = line[at:]
        if at >= 0 and line == self._last_request:
            self.send(self._last_reply)
            return True
        head, checked, verb = b"", False, None
        try:
            if len(line) > LINE_BYTES:
                raise Refused("length", "a line has at most 128 bytes")
            body, star, given = line.partition(b"*")
            if star:
                check = b"%08x" % crc32(body)
                if given != check and given != check.upper():
                    raise Refused("crc", "bad checksum; nothing was done")
                checked = True
            elif at >= 0:
                raise Refused("crc", "a line with an id needs a checksum; nothing was done")
            elif b"\x08" in body or b"\x7f" in body:
                body = _erase(body)
            if at >= 0:
                head, _, body = body.partition(b" ")
                head += b" "
            words = body.lower().split()
            verb = self._verbs.get(words[0]) if words else None
            if not verb:
                if words[0] in _ECHOES if words else not head:
                    return False
                raise Refused("unknown", "no such command; type help")
            reply = head + b"ok " + verb(words[1:])
        except Refused as refused:
            reply = head + b"err %s %s" % (refused.code.encode(), refused.message.encode())
        reply += b"*%08x\r\n" % crc32(reply) if checked else b"\r\n"
        if head:
            self._last_request, self._last_reply = line, reply
        self.send(reply)
        return verb is not None
