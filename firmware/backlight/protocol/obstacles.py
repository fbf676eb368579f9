"""What a reply adds when the light does not do as it was asked."""

from ..brightness.ceilings import REASONS
from ..brightness.levels import text

if False:
    from ..controller import Controller

_NO_READING = b"auto has no reading from a light sensor or from `ambient LUX`"


def explain(controller: "Controller", obstacle: str) -> bytes:
    """More fields for the reply, or nothing. `obstacle` is one that the target does not show."""
    arbiter, recovery = controller.arbiter, controller.recovery
    if recovery.locked_out():
        return b', "warning": "in lockout: the light stays off until clear"'
    if arbiter.goal != arbiter.target:
        obstacle = arbiter.limit
    if obstacle == "off":
        warning = b"the light is off and stays off: `on` or a level turns it on"
    elif arbiter.goal and recovery.seems_dark():
        fault = recovery.fault().encode()
        warning = b"the panel seems dark until a restart cures the fault %s: see `faults`" % fault
    elif obstacle:
        why = _NO_READING if obstacle == "no_reading" else REASONS[obstacle]
        warning = b"the light is held at %s: %s" % (text(arbiter.goal), why)
    else:
        return b""
    limit = arbiter.limit.encode()
    return b', "goal": %s, "limit": "%s", "warning": "%s"' % (text(arbiter.goal), limit, warning)
