"""Errors whose message names the cause and the fix, each with the CLI's exit status."""

from collections.abc import Iterable


class BacklightError(Exception):
    status = 1
    code = "failed"


class RefusedError(BacklightError):
    """The board answered `err`, and changed nothing."""

    def __init__(self, code: str, message: str) -> None:
        super().__init__(message)
        self.code = code


class OutdatedError(RefusedError):
    """This tool knows the verb or setting, and the board does not."""

    def __init__(self, name: str) -> None:
        super().__init__(
            "unknown",
            f"the board's firmware is too old for `{name}`: update it with "
            "`backlightctl flash BOARD`, which keeps its settings",
        )


class BoardFileError(BacklightError):
    code = "board_file"


class FollowFileError(BacklightError):
    code = "follow_file"


class UsageError(BacklightError):
    status = 2
    code = "usage"


class NoBoardError(BacklightError):
    """There is no board, its port cannot be opened, or it does not answer."""

    status = 3
    code = "no_board"


class BusyError(NoBoardError):
    """Another program has the port."""


def printable(text: str) -> str:
    """With control characters spelled out, as a terminal would obey them."""
    return "".join(
        x if x.isprintable() or x in "\n\t" else x.encode("unicode_escape").decode() for x in text
    )


def did_you_mean(word: str, known: Iterable[str]) -> str:
    """A remark for a message, or nothing if no known word is close."""
    import difflib

    close = difflib.get_close_matches(word.strip()[:60].lower(), list(known), n=1)
    return f" (did you mean {close[0]}?)" if close else ""
