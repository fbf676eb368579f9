"""What a reply adds when the light does not do as it was asked."""

from ..brightness.levels import text
from ..chips.base import DARK

if False:
    from ..controller import Controller

_WHY = {
    "night": b"the car's lamps are on, and night_level caps it",
    "temperature": b"heat, or a failed temperature sensor, caps it",
    "no_reading": b"auto has no reading from a light sensor or from `ambient LUX`",
}


def explain(controller: "Controller", obstacle: str) -> bytes:
    """More fields for the reply, or nothing. `obstacle` is one that the target does not show."""
    arbiter, recovery = controller.arbiter, controller.recovery
    if recovery.locked_out:
        return b', "warning": "in lockout: the light stays off until clear"'
    if arbiter.goal != arbiter.target:
        obstacle = arbiter.limit
    if obstacle == "off":
        warning = b"the light is off and stays off: `on` or a level turns it on"
    elif arbiter.goal and recovery.mode and recovery.glow == DARK:
        fault = recovery.fault().encode()
        warning = b"the panel is dark until a restart cures the fault %s: see `faults`" % fault
    elif obstacle:
        warning = b"the light is held at %s: %s" % (text(arbiter.goal), _WHY[obstacle])
    else:
        return b""
    limit = arbiter.limit.encode()
    return b', "goal": %s, "limit": "%s", "warning": "%s"' % (text(arbiter.goal), limit, warning)
