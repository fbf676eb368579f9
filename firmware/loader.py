"""Stands in a firmware slot as the package `backlight`, and serves its modules from one file.

Each look-up in littlefs takes a Pico milliseconds, and an import makes several. The file `pack`
holds the length of its index, the index, and the modules end to end. A line of the index is a path,
an offset and a size, which is 0 for a directory. Every number has six digits.
"""

import io

import vfs

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

MOUNT = "/backlight"


class Pack:
    """A read-only filesystem, with as much as `import` and a file manager ask of one."""

    def __init__(self, path: str) -> None:
        self._file = open(path, "rb")  # noqa: SIM115
        self._index = self._file.read(int(self._file.read(6)))

    def mount(self, _readonly: bool, _mkfs: bool) -> None:
        pass

    def umount(self) -> None:
        self._file.close()

    def stat(self, path: str) -> "tuple[int, ...]":
        return (0x8000 if self._find(path)[1] else 0x4000, 0, 0, 0, 0, 0, 0, 0, 0, 0)

    def open(self, path: str, _mode: str) -> io.BytesIO:
        offset, size = self._find(path)
        self._file.seek(offset)
        return io.BytesIO(self._file.read(size))

    def ilistdir(self, _path: str) -> "Iterator[tuple[str, int, int]]":
        return iter(())

    def statvfs(self, _path: str) -> "tuple[int, ...]":
        return (0,) * 10

    def _find(self, path: str) -> "tuple[int, int]":
        name = b"\n" + path.encode() + b" "
        at = self._index.find(name)
        if at < 0:
            raise OSError(2)
        at += len(name)
        return int(self._index[at : at + 6]), int(self._index[at + 7 : at + 13])


vfs.mount(Pack(__file__.rsplit("/", 1)[0] + "/pack"), MOUNT)
__path__ = MOUNT
_package = __import__("backlight.__init__", None, None, ("VERSION",))
HOME, PROTOCOL, VERSION = _package.HOME, _package.PROTOCOL, _package.VERSION
