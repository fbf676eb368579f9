"""`flash`, from the first word with the board to its first answer."""

import contextlib
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

from .. import ports
from ..board import Board, mcus
from ..client import Backlight
from ..errors import BacklightError, NoBoardError, RefusedError, UsageError
from . import bundle, fit, image
from .install import Outcome, Progress, install
from .repl import LEAST_TIMEOUT_S, Repl

OLDEST, MPY_VERSION = mcus.OLDEST, fit.MPY_VERSION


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
            fit.require(board, repl.call("describe"))
            outcome = install(repl.call, files, may_replace_main, progress)
        info = _await_answer(light, max(timeout_s, LEAST_TIMEOUT_S))
    if info.get("build") != files.build or "rescue" in info:
        reason = info.get("rescue", "another build answers")
        raise BacklightError(f"the files are in place, but {reason}: reset the board, flash again")
    return outcome, info


def install_micropython(
    board: Board,
    path: Path,
    port: str | None,
    timeout_s: float,
    drive: Path | None = None,
    may_erase: Callable[[str], bool] | None = None,
) -> str | None:
    """Returns the board's port once that is back, as its name may have changed.

    With `may_erase`, all of an ESP32's flash is erased, if that agrees to it for the port.
    """
    if may_erase and board.mcu.platform != "esp32":
        raise UsageError(
            "--erase is for an ESP32: an RP2 makes its own filesystem, so leave it out"
        )
    data, wait_s = image.read(path, board.mcu), max(timeout_s, 2 * LEAST_TIMEOUT_S)
    if board.mcu.platform == "rp2":
        image.install_uf2(
            data, board.mcu, drive, lambda: _enter_boot_loader(board, port, timeout_s), wait_s
        )
        _await_port(port, timeout_s, wait_s)
        return port
    image.require_esptool()
    trail = ports.Trail(ports.choose(port))
    if may_erase and not may_erase(trail.name):
        raise BacklightError("nothing was changed. To erase without being asked, add --yes")
    _write_esp(board, path, trail, bool(may_erase), wait_s)
    return _await_prompt(board, trail, timeout_s, wait_s)


def _enter_boot_loader(board: Board, port: str | None, timeout_s: float) -> None:
    with Backlight(port, timeout_s) as light:
        _leave_firmware(light, board)
        with Repl(light.serial, timeout_s) as repl:
            fit.require_mcu(board, repl.call("describe")["machine"])
            repl.last_words = "import machine; machine.bootloader()"


def _await_port(port: str | None, timeout_s: float, wait_s: float) -> None:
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


def _write_esp(board: Board, path: Path, trail: ports.Trail, erase: bool, wait_s: float) -> None:
    # A reset through the ROM's USB port does not read BOOT again, so it cannot end a download
    # mode entered by hand; the watchdog's does. One entered by a program needs esptool's usual
    # reset, which clears the flag that the program set.
    maybe_by_hand = trail.start is not None and trail.start.usb_id == ports.ESPRESSIF_ROM
    try:
        image.install_esp(path, board.mcu, trail.name, erase, maybe_by_hand)
    except NoBoardError:
        # On a program's own USB port, esptool's reset brings the ROM up as another device.
        name = trail.settle(wait_s)
        if name is None or trail.now() == trail.start:
            raise
        image.install_esp(path, board.mcu, name, erase)


def _await_prompt(board: Board, trail: ports.Trail, timeout_s: float, wait_s: float) -> str:
    """A port proves nothing, as the ROM has one too."""
    deadline = time.monotonic() + wait_s
    while name := trail.settle(wait_s):
        light = None
        try:
            with Backlight(name, timeout_s) as light:
                _leave_firmware(light, board)
                with Repl(light.serial, timeout_s):
                    return name
        except NoBoardError:
            if time.monotonic() < deadline:
                time.sleep(0.2)
            elif light is None:  # the port would not open, and the error says why
                raise
            else:
                break
    raise NoBoardError(
        "MicroPython is installed, but the board has not started it: press RESET, then run "
        "flash again without --micropython and --erase"
    )


def _leave_firmware(light: Backlight, board: Board) -> None:
    """A board without this firmware does not answer; Ctrl-C will stop whatever it runs."""
    with contextlib.suppress(NoBoardError, RefusedError):
        machine = light.info()["machine"]
        if machine.startswith("Virtual board"):
            raise BacklightError(
                "this virtual board already runs the firmware: restart `sim` instead"
            )
        fit.require_mcu(board, machine)
        light.request("maintenance")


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
