"""Errors whose message names the cause and the fix, each with the CLI's exit status."""


class BacklightError(Exception):
    status = 1
    code = "failed"


class RefusedError(BacklightError):
    """The board answered `err`, and changed nothing."""

    def __init__(self, code: str, message: str) -> None:
        super().__init__(message)
        self.code = code


class BoardFileError(BacklightError):
    code = "board_file"


class UsageError(BacklightError):
    status = 2
    code = "usage"


class NoBoardError(BacklightError):
    """There is no board, its port cannot be opened, or it does not answer."""

    status = 3
    code = "no_board"


class BusyError(NoBoardError):
    """Another program has the port."""
