"""Tells a Ctrl-C from a byte 0x03 in junk. MicroPython's own check takes any such byte."""

GAP_MS = 20  # of silence, which ends a burst; Thonny leaves 50 between its keys
_KEYS = b"\x01\x02\x03\x04\r\n"  # all that a tool sends on its way to the REPL
_PRESSED, _JUNK = 1, 2


class CtrlC:
    """Raises KeyboardInterrupt for a 0x03 in a burst that has nothing but the REPL's keys."""

    def __init__(self) -> None:
        self.burst = 0  # _PRESSED, _JUNK, or 0 while it is neither
        self._quiet_ms = 0

    def hear(self, data: bytes, request: bool) -> None:
        """`data` ends at the first CR, LF or 0x03; `request` is whether it completed one."""
        self._quiet_ms = 0
        if request and data[-1] == 10:  # after a CR, 0x03 could be the damaged LF
            self.burst = 0
        elif self.burst == _JUNK or data.strip(_KEYS):
            self.burst = _JUNK
        elif data[-1] == 3:
            self.burst = _PRESSED
        elif self.burst and data[-1] == 13:
            # mpremote sends CR, Ctrl-C, CR, Ctrl-A without a pause, and only once. The REPL must
            # get that Ctrl-A, and a byte that has been read cannot be put back.
            raise KeyboardInterrupt

    def rest(self, waited_ms: int) -> None:
        """Only time spent waiting counts: bytes can pile up behind a flash erase."""
        self._quiet_ms += waited_ms
        if self._quiet_ms >= GAP_MS:
            if self.burst == _PRESSED:
                raise KeyboardInterrupt
            self.burst = 0
