"""What `follow` says about its troubles: each once, so that weeks of one fill no journal."""

from collections.abc import Callable


class Notes:
    def __init__(self, say: Callable[[str], None]) -> None:
        self.say = say
        self._troubles: dict[str, str] = {}

    def __contains__(self, subject: str) -> bool:
        return subject in self._troubles

    def trouble(self, subject: str, text: str) -> None:
        if self._troubles.get(subject) != text:
            self._troubles[subject] = text
            self.say(text)

    def over(self, subject: str, text: str) -> None:
        """Says the text only if there has been trouble with this subject."""
        if self._troubles.pop(subject, None):
            self.say(text)
