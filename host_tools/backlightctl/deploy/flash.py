"""`flash`, from the first word with the board to its first answer."""

import contextlib
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

from ..board import Board, mcus
from ..client import Backlight
from ..errors import BacklightError, NoBoardError, RefusedError
from ..ports import choose
from . import bundle, image
from .install import Outcome, Progress, install
from .repl import LEAST_TIMEOUT_S, Repl

OLDEST = (1, 26)
MPY_VERSION = 6


def flash(
    board: Board,
    port: str | None,
    timeout_s: float,
    may_replace_main: Callable[[], bool] = lambda: False,
    progress: Progress = lambda _done, _total: None,
) -> tuple[Outcome, dict[str, Any]]:
    """Returns what was done, and the new firmware's `info`."""
    files = bundle.build(board)
    with Backlight(port, timeout_s) as light:
        _leave_firmware(light, board)
        with Repl(light.serial, timeout_s) as repl:
            _require_fit(board, repl.call("describe"))
            outcome = install(repl.call, files, may_replace_main, progress)
        info = _await_answer(light, max(timeout_s, LEAST_TIMEOUT_S))
    if info.get("build") != files.build or "rescue" in info:
        reason = info.get("rescue", "another build answers")
        raise BacklightError(f"the files are in place, but {reason}: reset the board, flash again")
    return outcome, info


def install_micropython(
    board: Board, path: Path, port: str | None, timeout_s: float, drive: Path | None = None
) -> None:
    """Returns once the board's serial port is back."""
    data, wait_s = image.read(path, board.mcu), max(timeout_s, 2 * LEAST_TIMEOUT_S)

    def enter_boot_loader() -> None:
        with Backlight(port, timeout_s) as light:
            _leave_firmware(light, board)
            with Repl(light.serial, timeout_s) as repl:
                _require_mcu(board, repl.call("describe")["machine"])
                repl.last_words = "import machine; machine.bootloader()"

    if board.mcu.platform == "rp2":
        image.install_uf2(data, board.mcu, drive, enter_boot_loader, wait_s)
    else:
        image.install_esp(path, board.mcu, choose(port))
    deadline = time.monotonic() + wait_s
    while True:
        time.sleep(1)
        try:
            Backlight(port, timeout_s).close()
        except NoBoardError:
            if time.monotonic() > deadline:
                raise
        else:
            return


def _leave_firmware(light: Backlight, board: Board) -> None:
    """A board without this firmware does not answer; Ctrl-C will stop whatever it runs."""
    with contextlib.suppress(NoBoardError, RefusedError):
        machine = light.info()["machine"]
        if machine.startswith("Virtual board"):
            raise BacklightError(
                "this virtual board already runs the firmware: restart `sim` instead"
            )
        _require_mcu(board, machine)
        light.request("maintenance")


def _require_mcu(board: Board, machine: str) -> None:
    if mcus.of_machine(machine) is not mcus.MCUS[board.mcu.name]:
        raise BacklightError(
            f"{board.name} is for the {board.mcu.title}, and this is {machine!r}: "
            "choose another board file or port"
        )


def _require_fit(board: Board, found: dict[str, Any]) -> None:
    version = ".".join(map(str, found["version"]))
    if found["name"] != "micropython" or tuple(found["version"]) < OLDEST:
        raise BacklightError(
            f"the board runs {found['name']} {version}, and this needs MicroPython "
            f"{OLDEST[0]}.{OLDEST[1]} or later: add --micropython IMAGE"
        )
    _require_mcu(board, found["machine"])
    if found["mpy"] != MPY_VERSION:
        raise BacklightError(
            f"MicroPython {version} reads .mpy version {found['mpy']}, not {MPY_VERSION}: "
            "upgrade backlightctl"
        )


def _await_answer(light: Backlight, wait_s: float) -> dict[str, Any]:
    deadline = time.monotonic() + wait_s
    while True:
        try:
            return light.info()
        except NoBoardError as error:
            if time.monotonic() > deadline:
                raise NoBoardError(
                    "the files are in place, but the firmware does not answer: reset the board, "
                    "and look at its output with `mpremote repl`"
                ) from error
            time.sleep(0.2)
