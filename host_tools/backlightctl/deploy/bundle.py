"""The files that one board needs."""

import hashlib
import json
import subprocess
import tempfile
from dataclasses import dataclass
from pathlib import Path

from backlight import HOME, chips

from .. import resources
from ..board import Board
from ..board.model import ANALOG_PINS, FAIL_PINS
from ..errors import BacklightError


@dataclass(frozen=True)
class Bundle:
    slot: dict[str, bytes]  # by path within a firmware slot
    root: dict[str, bytes]  # boot.py and main.py
    build: str  # changes with any file, and shows in `info`

    def installed(self) -> dict[str, bytes]:
        """Every file by its path on a board."""
        files = {f"{HOME}/current/{path}": data for path, data in self.slot.items()}
        return files | {f"/{path}": data for path, data in self.root.items()}


def build(board: Board, compiled: bool = True) -> Bundle:
    slot = {}
    for source in _sources(board):
        path = source.relative_to(resources.PACKAGE.parent)
        if compiled:
            slot[path.with_suffix(".mpy").as_posix()] = compile_file(source, path.as_posix())
        else:
            slot[path.as_posix()] = source.read_bytes()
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


def _sources(board: Board) -> list[Path]:
    """All of the package but the other chips and the other port."""
    unused = {f"chips/{family}.py" for family in chips.FAMILIES.values()} | {
        "ports/rp2.py",
        "ports/esp32.py",
    }
    unused -= {f"chips/{chips.FAMILIES[board.chip]}.py", f"ports/{board.mcu.platform}.py"}
    sources = sorted(resources.PACKAGE.rglob("*.py"))
    return [
        path for path in sources if path.relative_to(resources.PACKAGE).as_posix() not in unused
    ]


def compile_file(source: Path, name: str) -> bytes:
    """`name` is what tracebacks on the board will show."""
    import mpy_cross

    with tempfile.TemporaryDirectory() as directory:
        target = Path(directory) / "out.mpy"
        process = mpy_cross.run("-s", name, "-o", str(target), str(source), stderr=subprocess.PIPE)
        complaint = process.communicate()[1].decode(errors="replace").strip()
        if process.returncode:
            raise BacklightError(f"mpy-cross could not compile {name}: {complaint}")
        return target.read_bytes()
