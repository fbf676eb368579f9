"""A person's step up or down, which starts from the light that they see."""

from .arbiter import BRIEF_MS
from .levels import FLOOR, FULL

if False:
    from .arbiter import Arbiter


def step(arbiter: "Arbiter", change: int, fade_ms: int, start: int, seen: int, left_ms: int) -> str:
    """Return what kept it from going all the way: "off", "night", "temperature" or nothing.

    The dimmer is at level `seen`, in a fade from `start` that has `left_ms` to go.
    """
    course, goal = arbiter.course, arbiter.goal
    arbiter.heard_host()
    if change > 0:
        arbiter.wish()
    if course:
        left_ms = course.left_ms
    if not arbiter.on and left_ms <= BRIEF_MS:
        return "off"
    if arbiter.on and not goal:  # put out for a silent host, who is now back
        seen = arbiter.goal
    elif not start and seen < goal and not course and left_ms <= BRIEF_MS:
        # It is just coming on. A step from next to nothing would leave the dashboard dark.
        seen, fade_ms = goal, max(fade_ms, left_ms)
    elif (goal - seen) * change > 0 and left_ms <= max(BRIEF_MS, fade_ms):
        seen, course = goal, None  # as good as there, so the steps of a held key add up

    night, heat = arbiter.night_ceiling(0), arbiter.heat_ceiling
    wanted = max(FLOOR, min(seen + change, FULL))
    level = min(wanted, night, heat)
    obstacle = "" if level == wanted else "night" if level == night else "temperature"
    if change >= 0 and level < seen:  # it is still on its way down to a ceiling
        return obstacle

    # What a ceiling hides stays as it is, for when the ceiling goes.
    uncapped = course.level() if course else arbiter.request
    night = arbiter.night_ceiling(arbiter.night_choice)
    if level > night or (uncapped > night and level < heat):
        arbiter.night_choice = -(-level * FULL // arbiter.wheel)  # up, so that it reads back
    hidden = uncapped > night or uncapped > level == heat
    request = max(uncapped, level) if hidden else level
    if request != arbiter.request:
        arbiter.choose(request)
    arbiter.ask(True, fade_ms, hidden)
    return obstacle
