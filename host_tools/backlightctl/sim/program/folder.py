"""The user's files, which reach the board's filesystem as the program asks for them."""

from pathlib import Path
from typing import IO, Any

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
        path = "/" + path.strip("/")
        if path == "/" or path in self.origins or path in files.files or ".." in path.split("/"):
            return
        self.copy(path.rpartition("/")[0], files)
        file = self._main if path == "/main.py" else self._main.parent / path[1:]
        if file.is_dir():
            files.directories.add(path)
            self.origins[path] = file
        elif file.is_file() and file.stat().st_size <= MOST_BYTES:
            files.put(path, file.read_bytes())
            self.origins[path] = file

    def uncopied(self, directory: str) -> list[str]:
        """The names in a directory that the program has not asked for yet."""
        directory = f"/{directory.strip('/')}".rstrip("/")
        here = self.origins.get(directory) if directory else self._main.parent
        names = [file.name for file in here.iterdir()] if here and here.is_dir() else []
        return [name for name in names if f"{directory}/{name}" not in self.origins]


class Os:
    """The program's `os` and `open`, to which the folder's files were there all along."""

    def __init__(self, folder: Folder, files: Filesystem) -> None:
        self._folder, self._files = folder, files

    def open(self, path: str, mode: str = "r", encoding: str | None = None) -> IO[Any]:
        return self._files.open(self._copied(path), mode)  # MicroPython ignores the encoding too

    def listdir(self, path: str = "") -> list[str]:
        return sorted({*self._files.listdir(self._copied(path)), *self._folder.uncopied(path)})

    def stat(self, path: str) -> tuple[int, ...]:
        return self._files.stat(self._copied(path))

    def mkdir(self, path: str) -> None:
        self._files.mkdir(self._copied(path))

    def remove(self, path: str) -> None:
        self._files.remove(self._copied(path))

    rmdir = remove

    def rename(self, old: str, new: str) -> None:
        self._files.rename(self._copied(old), self._copied(new))

    def _copied(self, path: str) -> str:
        self._folder.copy(path, self._files)
        return path
