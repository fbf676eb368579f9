"""The files that one board needs."""

import functools
import hashlib
import json
import posixpath
import shutil
import subprocess
import tempfile
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from backlight import HOME, chips

from .. import resources
from ..board import Board
from ..board.model import ANALOG_PINS, FAIL_PINS
from ..errors import BacklightError

SOURCE, COMPILED = "source", "compiled"  # for the virtual board, and for a real one
LINKED = SOURCE  # another name that `form` takes
MPY_VERSION = 6


@dataclass(frozen=True)
class Bundle:
    slot: dict[str, bytes]  # by path within a firmware slot
    root: dict[str, bytes]  # boot.py and main.py
    build: str  # changes with any file of the slot, and shows in `info`

    def installed(self) -> dict[str, bytes]:
        """Every file by its path on a board."""
        files = {f"{HOME}/current/{path}": data for path, data in self.slot.items()}
        return files | {f"/{path}": data for path, data in self.root.items()}


def build(board: Board, form: str = COMPILED) -> Bundle:
    slot = _code(board, form)
    slot["safe"] = " ".join(
        f"{gpio}:{int(invert)}"
        for name, (gpio, invert) in board.gpios().items()
        if name not in FAIL_PINS + ANALOG_PINS
    ).encode()
    device = board.for_device()
    digest = hashlib.sha256(repr((sorted(slot.items()), sorted(device.items()))).encode())
    build_id = digest.hexdigest()[:12]
    slot["board.json"] = json.dumps(device | {"build": build_id}, sort_keys=True).encode()
    root = {name: (resources.FIRMWARE / name).read_bytes() for name in ("boot.py", "main.py")}
    return Bundle(slot, root, build_id)


def _code(board: Board, form: str) -> dict[str, bytes]:
    """The loader and its pack: the package, without the other chips and the other port."""
    unused = {"ports/rp2.py", "ports/esp32.py", *(f"chips/{x}.py" for x in chips.FAMILIES.values())}
    unused -= {f"ports/{board.mcu.platform}.py", f"chips/{chips.FAMILIES[board.chip]}.py"}
    suffix = ".mpy" if form == COMPILED else ".py"

    def module(file: Path, name: str) -> bytes:
        source = file.read_text(encoding="utf-8")
        return compile_source(source, name) if form == COMPILED else source.encode()

    modules = {}
    for file in sorted(resources.PACKAGE.rglob("*.py")):
        path = file.relative_to(resources.PACKAGE).as_posix()
        if path not in unused:
            modules[f"/{path.removesuffix('.py')}{suffix}"] = module(file, f"backlight/{path}")
    loader = module(resources.FIRMWARE / "loader.py", "loader.py")
    return {f"backlight{suffix}": loader, "pack": pack(modules)}


def pack(files: dict[str, bytes]) -> bytes:
    """Files end to end behind an index, as firmware/loader.py reads them."""
    directories = dict.fromkeys(sorted(map(posixpath.dirname, files)), b"")
    entries = directories | files
    lines = [""] * (max(map(len, entries)) + 1)
    index_bytes = len(lines) - 1 + sum(len(path) + 12 for path in entries)
    offset = 6 + index_bytes
    for path, data in entries.items():
        lines[len(path)] += f"{path}{offset:06}{len(data):06}"
        offset += len(data)
    return b"%06d%s%s" % (index_bytes, "\n".join(lines).encode(), b"".join(entries.values()))


def compiler() -> Callable[..., "subprocess.Popen[bytes]"]:
    """What starts mpy-cross: the package, or where that has no wheel, a program on the PATH."""
    try:
        import mpy_cross
    except ImportError:
        if program := shutil.which("mpy-cross"):
            return lambda *words, **options: subprocess.Popen([program, *words], **options)
        raise BacklightError(
            "flash needs mpy-cross, MicroPython's compiler, which is not installed: flash the "
            "board from another computer, or run `make -C mpy-cross` in MicroPython's source and "
            "put mpy-cross/build on the PATH"
        ) from None
    run: Callable[..., subprocess.Popen[bytes]] = mpy_cross.run
    return run


@functools.lru_cache(maxsize=256)
def compile_source(source: str, name: str) -> bytes:
    """`name` is the file that a traceback will give."""
    with tempfile.TemporaryDirectory() as directory:
        text, target = Path(directory) / "in.py", Path(directory) / "out.mpy"
        text.write_text(source, encoding="utf-8")
        process = compiler()("-s", name, "-o", target, text, stderr=subprocess.PIPE)
        complaint = process.communicate()[1].decode(errors="replace").strip()
        if process.returncode:
            raise BacklightError(f"mpy-cross could not compile {name}: {complaint}")
        compiled = target.read_bytes()
    if compiled[1] != MPY_VERSION:
        raise BacklightError(
            f"this mpy-cross writes .mpy version {compiled[1]}, not {MPY_VERSION}: use the one "
            "from MicroPython 1.26 to 1.29"
        )
    return compiled
