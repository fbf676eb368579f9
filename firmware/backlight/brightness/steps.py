"""A person's step up or down, which starts from the light that they see."""

from .ceilings import NO_DIM
from .levels import FLOOR, FULL
from .planner import BRIEF_MS

if False:
    from collections.abc import Callable

    from .arbiter import Arbiter

    Stride = Callable[[int, int], int]

WAKE_MS = 300
# What a button or a knob goes through. At the dim end the eye judges by ratios, so each of those
# gives about half as much light again as the one before. From 20 up they are even in lightness.
NOTCHES = (1, 10, 25, 48, 80, 130, 200, 300, 450, 650, 900, 1200, 1600)
NOTCHES += tuple(range(2000, FULL + 1, 500))  # type: ignore[assignment]


def by_hundredths(level: int, change: int) -> int:
    return max(FLOOR, min(level + change, FULL))


def by_notches(level: int, count: int) -> int:
    """It counts from the nearest notch, so that no step is too small to see."""
    index, last = 0, len(NOTCHES) - 1
    while index < last and 2 * level > NOTCHES[index] + NOTCHES[index + 1]:
        index += 1
    return NOTCHES[max(0, min(index + count, last))]


def step(
    arbiter: "Arbiter",
    stride: "Stride",
    change: int,
    fade_ms: int,
    move: "tuple[int, int, int]",
) -> str:
    """Return what kept it from going all the way: "off", the name of a ceiling, or nothing.

    The dimmer's `move` is where it began, the level that is seen, and the ms that it has to go.
    """
    start, seen, left_ms = move
    course, goal, ceilings = arbiter.planner.course, arbiter.goal, arbiter.ceilings
    arbiter.heard_host()
    if change > 0:
        arbiter.wish()
    if course:
        left_ms = course.left_ms
    if not arbiter.on and left_ms <= BRIEF_MS:
        return "off"
    if _wakes(arbiter, change, fade_ms) or ceilings.parked:
        return ""
    if arbiter.on and not goal:  # put out for a silent host, who is now back
        seen = arbiter.goal
    elif not start and seen < goal and not course and left_ms <= BRIEF_MS:
        # It is just coming on. A step from next to nothing would leave the dashboard dark.
        seen, fade_ms = goal, max(fade_ms, left_ms)
    elif (goal - seen) * change > 0 and left_ms <= max(BRIEF_MS, fade_ms):
        seen, course = goal, None  # as good as there, so the steps of a held key add up

    night, heat = ceilings.night(0), ceilings.heat()
    wanted = stride(seen, change)
    level = min(wanted, night, heat)
    obstacle = "" if level == wanted else "night" if level == night else "temperature"
    if change >= 0 and level < seen:  # it is still on its way down to a ceiling
        return obstacle

    # What a ceiling hides stays as it is, for when the ceiling goes.
    uncapped, choice = course.level() if course else arbiter.request, arbiter.night_choice
    night = ceilings.night(choice)
    if level > night or (uncapped > night and level < heat):
        choice = -(-level * FULL // ceilings.wheel)  # up, so that it reads back
    hidden = uncapped > night or uncapped > level == heat
    arbiter.step_to(max(uncapped, level) if hidden else level, choice, fade_ms, hidden)
    return obstacle


def _wakes(arbiter: "Arbiter", change: int, fade_ms: int) -> bool:
    """End a `dim`, and return whether the step is spent on bringing back the light that it hid.

    A step down from a panel that is still lit must not brighten it, so that one is a real step.
    """
    dim, before = arbiter.ceilings.dim, arbiter.present()
    if dim == NO_DIM:
        return False
    arbiter.dim(None, max(fade_ms, WAKE_MS))
    return arbiter.present() > before and (change >= 0 or not dim)
