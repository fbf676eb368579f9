"""The driver's buttons: `up` and `down` step the level, and `power` toggles the light."""

from . import Sensor

if False:
    from collections.abc import Callable
    from typing import Any

    from ..brightness.arbiter import Arbiter
    from ..brightness.corrections import Corrections
    from ..ports.base import Port

PRESS_MS, RELEASE_MS = 4, 20  # longer than a spike on the wire; than a contact's bounce
FIRST_REPEAT_MS, REPEAT_MS = 400, 120
STUCK_MS = 15_000  # several times as long as it takes to go through the whole range
POWER_FADE_MS, UNDO_FADE_MS = 300, 1000
RELEASED, PRESSED, STUCK = "released", "pressed", "stuck"
_NOTCHES = (("up", 1), ("down", -1), ("power", 0))


class _Button:
    """`notches` is its step, or 0 if it toggles. `read` gives 0 while it is closed."""

    def __init__(self, name: str, notches: int, read: "Callable[[], int]") -> None:
        self.name = name
        self.notches = notches
        self.state = RELEASED if read() else STUCK
        self.doubt_ms = -1  # since the pin was first seen to differ from the state, if it does
        self._read = read
        self._held_ms = self._next_ms = 0

    def step(self, elapsed_ms: int) -> bool:
        """Return whether it is to act."""
        closed = not self._read()
        if closed == (self.state != RELEASED):
            self.doubt_ms = -1
            return self.state == PRESSED and self._hold(elapsed_ms)
        self.doubt_ms = 0 if self.doubt_ms < 0 else self.doubt_ms + elapsed_ms
        if self.doubt_ms < (PRESS_MS if closed else RELEASE_MS):
            return False
        self.state, self.doubt_ms = PRESSED if closed else RELEASED, -1
        self._held_ms, self._next_ms = 0, FIRST_REPEAT_MS
        return closed

    def _hold(self, elapsed_ms: int) -> bool:
        self._held_ms += elapsed_ms
        if self._held_ms >= STUCK_MS:
            self.state = STUCK
        elif self.notches and self._held_ms >= self._next_ms:
            self._next_ms = self._held_ms + REPEAT_MS
            return True
        return False


class Buttons(Sensor):
    """A button that sticks has by then made the panel dark or dazzling, so its work is undone.

    While `in_use` is set, a button is down or has just moved, and `step` is due in a few ms.
    """

    NAME = "buttons"

    def __init__(
        self,
        config: "dict[str, Any]",
        port: "Port",
        arbiter: "Arbiter",
        turn: "Callable[[int], None]",
    ) -> None:
        """`turn` steps the level by a number of notches."""
        super().__init__()
        self.in_use = False
        self._arbiter = arbiter
        self._turn = turn
        self._buttons: list[_Button] = []
        self._actor: _Button | None = None  # the one that acted last, in a press that goes on
        self._changes = 0  # the arbiter's count just after that
        self._before: tuple[bool, int, int, Corrections | None] = (False, 0, 0, None)
        for name, notches in _NOTCHES:
            if name in config:
                try:
                    self._buttons.append(_Button(name, notches, port.contact(config[name], None)))
                except (OSError, ValueError):
                    self.fault = "buttons_sensor"
        self._find_stuck()

    def fail(self) -> None:
        if self._log:
            self._log.record(self.fault, "ignored")

    def step(self, elapsed_ms: int) -> bool:
        self.in_use = False
        for button in self._buttons:
            before = button.state
            if button.step(elapsed_ms):
                self._act(button)
            elif button.state != before:
                self._end_press(button)
            if button.state == PRESSED or button.doubt_ms >= 0:
                self.in_use = True
        return True

    def _act(self, button: _Button) -> None:
        arbiter = self._arbiter
        if not self._alone(button):
            corrections = arbiter.corrections
            copy = type(corrections)(corrections.saved()) if corrections else None
            self._before = arbiter.on, arbiter.reached(), arbiter.night_choice, copy
        if button.notches:
            self._turn(button.notches)
        else:
            arbiter.toggle(POWER_FADE_MS)
            arbiter.waive_timeout()
        self._actor, self._changes = button, arbiter.changes

    def _alone(self, button: _Button) -> bool:
        """Whether this press has acted, and nothing else has been asked for since."""
        return button is self._actor and self._arbiter.changes == self._changes

    def _end_press(self, button: _Button) -> None:
        if button.state == STUCK and self._alone(button):
            on, request, night_choice, corrections = self._before
            self._arbiter.restore(on, request, night_choice, corrections, UNDO_FADE_MS)
        if button is self._actor:
            self._actor = None
        self._find_stuck()

    def _find_stuck(self) -> None:
        stuck = STUCK in [button.state for button in self._buttons]
        if stuck and not self.fault:
            self.fault = "button_stuck"
            self.fail()
        elif not stuck and self.fault == "button_stuck":
            self.fault = ""

    def report(self) -> bytes:
        states = ['"%s": "%s"' % (button.name, button.state) for button in self._buttons]
        return b'"buttons": {%s}' % ", ".join(states).encode()
