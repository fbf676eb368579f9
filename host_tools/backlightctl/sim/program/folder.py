"""The user's files, which reach the board's filesystem as the program asks for them."""

from pathlib import Path

from ...errors import UsageError
from ..filesystem import Filesystem

MOST_BYTES = 1_000_000


class Folder:
    """`main` stands for /main.py, and the folder that holds it for the root. None is written to."""

    def __init__(self, main: Path) -> None:
        try:
            usable = main.is_file() and main.stat().st_size <= MOST_BYTES
            if usable:
                main.read_bytes()
        except OSError as error:
            raise UsageError(f"cannot read {main} ({error.strerror})") from error
        if not usable:
            raise UsageError(f"{main} is not a file of up to 1 MB: give the path of your main.py")
        self._main = main.absolute()
        self.origins: dict[str, Path] = {}  # of what was copied, by its path on the board

    def copy(self, path: str, files: Filesystem) -> None:
        """Each file is copied once, so that what the program changes or removes stays so."""
        path = "/" + path.lstrip("/")
        if path in self.origins or path in files.files or ".." in path.split("/"):
            return
        file = self._main if path == "/main.py" else self._main.parent / path[1:]
        if file.is_file() and file.stat().st_size <= MOST_BYTES:
            files.put(path, file.read_bytes())
            self.origins[path] = file
