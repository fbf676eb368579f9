"""The files that one board needs."""

import hashlib
import json
import subprocess
import tempfile
from dataclasses import dataclass
from pathlib import Path

from backlight import HOME, chips
from backlight.controller import INPUTS

from .. import resources
from ..board import Board
from ..board.model import ANALOG_PINS, FAIL_PINS
from ..errors import BacklightError
from .linker import link

SOURCE, LINKED, COMPILED = "source", "linked", "compiled"  # the forms that the code can take
# Needed before all else, after first light, or perhaps never. Any board can be told the lux.
_APART = ("ports.safe", "link", "report", "commands", "rescue", "inputs.ambient")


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
    """The package, without the other chips and the other port."""
    chip, port = f"chips.{chips.FAMILIES[board.chip]}", f"ports.{board.mcu.platform}"
    unused = {"ports.rp2", "ports.esp32", *(f"chips.{name}" for name in chips.FAMILIES.values())}
    paths, sources = {}, {}
    for file in sorted(resources.PACKAGE.rglob("*.py")):
        path = file.relative_to(resources.PACKAGE.parent).with_suffix("").as_posix()
        name = path.removesuffix("/__init__").replace("/", ".")
        if name.removeprefix("backlight.") not in unused - {chip, port}:
            paths[name], sources[name] = path, file.read_text(encoding="utf-8")
    if form != SOURCE:
        packages = [name for name, path in paths.items() if path.endswith("__init__")]
        plugins = {board.chip: f"backlight.{chip}"}
        plugins |= {INPUTS[name]: f"backlight.inputs.{name}" for name in board.inputs}
        apart = [
            f"backlight.{name}" for name in _APART if f"backlight.{name}" not in plugins.values()
        ]
        sources = link(sources, packages, plugins, apart)
    if form != COMPILED:
        return {f"{paths[name]}.py": source.encode() for name, source in sources.items()}
    return {f"{paths[name]}.mpy": compile_source(source, name) for name, source in sources.items()}


def compile_source(source: str, name: str) -> bytes:
    """Line numbers are left out, as they would be those of the linked text."""
    import mpy_cross

    with tempfile.TemporaryDirectory() as directory:
        text, target = Path(directory) / "in.py", Path(directory) / "out.mpy"
        text.write_text(source, encoding="utf-8")
        process = mpy_cross.run("-O3", "-s", name, "-o", target, text, stderr=subprocess.PIPE)
        complaint = process.communicate()[1].decode(errors="replace").strip()
        if process.returncode:
            raise BacklightError(f"mpy-cross could not compile {name}: {complaint}")
        return target.read_bytes()
