"""Turns changes of the goal into moves for the dimmer. A long fade takes several."""

if False:
    from .course import Course

BRIEF_MS = 1000  # a fade that is over about as soon as a ceiling could move


class Planner:
    """While `due` is set, `take` has a move."""

    def __init__(self) -> None:
        self.due = False
        self.course: Course | None = None  # of a long fade
        self._fade_ms = 0  # in a long fade, the time to rejoin it; 0 for a light that is on it
        self.long_ms = 0  # of a long fade that `take` has yet to lay out

    def begin(self, fade_ms: int, to_ceiling: bool) -> None:
        """A new request, in place of any fade.

        The fade is the request's, and ceilings cap it. `to_ceiling` spends it on the way to them.
        """
        self.course = None
        self.long_ms = fade_ms if fade_ms > BRIEF_MS and not to_ceiling else 0
        self._fade_ms, self.due = fade_ms, True

    def adjust(self, fade_ms: int) -> None:
        """The request or a ceiling has moved by itself. A long fade keeps its time."""
        self._fade_ms, self.due = fade_ms or 1, True

    def take(self, seen: int, lit: bool, end: int, goal: int, ceiling: int) -> "tuple[int, int]":
        """The level that the dimmer is to head for from `seen`, and the ms to take.

        `end` is the request, and `goal` what the ceilings leave of it.
        """
        if self.long_ms and (lit or goal > seen):
            from .course import Course

            self.course = Course(seen, end, self.long_ms)
            self._fade_ms = BRIEF_MS if seen > ceiling else 0
        self.due, self.long_ms = False, 0
        if not self.course or not ceiling:
            return goal, self._fade_ms
        return self.course.leg(ceiling, self._fade_ms)

    def step(self, elapsed_ms: int, shown: bool, on: bool) -> None:
        """A long fade waits while it is not shown, but one to off has then arrived."""
        course = self.course
        if course and shown:
            if course.step(elapsed_ms) and not self.due:
                self._fade_ms, self.due = 0, True
            if not course.left_ms:
                self.course = None
        elif course and not on:
            self.begin(BRIEF_MS, True)
