"""The events that `watch on` asks for."""

from . import faults

if False:
    from ..controller import Controller
    from .report import Report

EVENT_EVERY_MS = 100
FAULT_EVERY_MS = 1000  # for a fault that only repeats
_REPEATING = ("passed", "stayed_lit")


class Watch:
    """Its first event is the present state."""

    def __init__(self, controller: "Controller", report: "Report") -> None:
        self._controller = controller
        self._report = report
        self._told = ("", -1, "", "", False)
        self._event_ms = self._fault_ms = 0
        controller.log.drop_news()

    def event(self, elapsed_ms: int) -> bytes:
        """The next event, or nothing. Changes in quick succession arrive as the latest state."""
        controller = self._controller
        self._event_ms = max(0, self._event_ms - elapsed_ms)
        self._fault_ms = max(0, self._fault_ms - elapsed_ms)
        entry = controller.log.take_news(_REPEATING if self._fault_ms else ())
        if entry:
            self._fault_ms = FAULT_EVERY_MS
            return b'{"event": "fault", %s}' % faults.fields(controller.plan.chip, entry)
        if self._event_ms:
            return b""
        self._event_ms = EVENT_EVERY_MS
        state, goal, limit = controller.state(), controller.arbiter.goal, controller.arbiter.limit
        fault, night, told = controller.fault(), controller.arbiter.dark(), self._told
        if (state != told[0] or goal != told[1] or limit != told[2] or night != told[4]) or (
            fault != told[3] and not self._fault_ms
        ):
            self._told = (state, goal, limit, fault, night)
            return b'{"event": "state", %s}' % self._report.state()
        self._event_ms = 0
        return b""
