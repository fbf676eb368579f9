"""The commands and their arguments."""

import argparse
from typing import Any

from backlight import VERSION

from ..client import TIMEOUT_S

BOARD_HELP = "a bundled board's name, or a board file"


def _timeout(text: str) -> float:
    try:
        seconds = float(text.removesuffix("s"))
    except ValueError:
        seconds = 0
    if not 0 < seconds <= 86400:
        raise argparse.ArgumentTypeError("give a number of seconds above zero, such as 10")
    return seconds


def _common(parser: argparse.ArgumentParser, first: bool) -> None:
    """These options work before the command and after it."""

    def option(name: str, default: Any, help: str, **more: Any) -> None:
        hidden = argparse.SUPPRESS
        parser.add_argument(
            name, default=default if first else hidden, help=help if first else hidden, **more
        )

    option("--port", None, "a device or pyserial URL (default: BACKLIGHT_PORT, or the only board)")
    option("--timeout", TIMEOUT_S, "lengthen every wait", type=_timeout, metavar="SECONDS")
    option("--json", False, "print JSON", action="store_true")


def _complete_board(prefix: str, **more: Any) -> list[str]:
    from argcomplete.completers import FilesCompleter

    from ..resources import board_names

    return board_names() + list(FilesCompleter(["toml"])(prefix, **more))


def _complete_setting(**_more: Any) -> list[str]:
    from backlight.config.settings import SETTINGS

    return list(SETTINGS)


def build() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="backlightctl",
        description="Flash, drive and simulate a dashboard backlight controller.",
        epilog="Exit status: 0 done; 1 refused, or a check failed; 2 usage; 3 no board or answer.",
    )
    parser.add_argument("--version", action="version", version=f"%(prog)s {VERSION}")
    _common(parser, first=True)
    commands = parser.add_subparsers(required=True, metavar="COMMAND")

    def command(name: str, run: str, help: str, board: bool = False) -> argparse.ArgumentParser:
        sub = commands.add_parser(name, help=help, description=help)
        sub.set_defaults(run=run, verb=name)
        _common(sub, first=False)
        if board:
            sub.add_argument("board", metavar="BOARD", help=BOARD_HELP).completer = _complete_board  # type: ignore[attr-defined]
        return sub

    sub = command("set", "light.set_level", "go to a level, or a step up or down")
    sub.add_argument("level", metavar="LEVEL", help="40, 40%%, +10%%, 10%%- or -10%%")
    on = command("on", "light.switch", "go back to the last level")
    for fading in (sub, on, command("off", "light.switch", "turn the light off")):
        fading.add_argument("--fade", metavar="TIME", default="0", help="such as 300ms or 2s")
    command("get", "light.get", "print the target level")
    command("status", "light.status", "show state, level, flags and inputs")
    command("info", "light.info", "show versions, limits and the last reset's cause")
    command("faults", "light.faults", "show the fault log")
    command("clear", "light.clear", "empty the fault log, and try again")
    command("crash", "light.crash", "print the traceback of the last crash")
    command("selftest", "selftest.selftest", "let the board check its own wiring")
    command("watch", "watch.watch", "a live view; when piped, one line per event")
    sub = command("config", "config.config", "show or change the settings kept on the board")
    sub.add_argument("key", metavar="KEY", nargs="?").completer = _complete_setting  # type: ignore[attr-defined]
    sub.add_argument("value", metavar="VALUE", nargs="*", help="a value, or default")
    sub = command("auto", "light.auto", "follow the ambient light, or stop")
    sub.add_argument("mode", nargs="?", choices=("on", "off"), type=str.lower)
    command("ambient", "light.ambient", "report the ambient light").add_argument(
        "lux", metavar="LUX"
    )

    sub = command("flash", "flash.flash", "check a board file, and install the firmware", True)
    sub.add_argument("--micropython", metavar="IMAGE", help="first install this .uf2 or .bin")
    sub.add_argument(
        "--erase", action="store_true", help="with --micropython: first wipe an ESP32's flash"
    )
    sub.add_argument("--drive", metavar="DIRECTORY", help="where the UF2 drive is mounted")
    sub.add_argument("--force", action="store_true", help="go on despite electrical errors")
    sub.add_argument(
        "-y",
        "--yes",
        action="store_true",
        help="do not ask before downloading MicroPython, erasing, or replacing another main.py",
    )
    command("ports", "setup.list_ports", "list the USB serial ports")
    command("udev", "setup.udev", "print a udev rule for access, and against ModemManager")
    sub = command("completion", "setup.completion", "print the code for shell completion")
    sub.add_argument("shell", choices=("bash", "zsh", "fish", "powershell"))

    command("boards", "boards.list_boards", "list the bundled boards")
    sub = command("init", "boards.init", "write a board file to start from")
    sub.add_argument("chip", metavar="CHIP")
    sub.add_argument(
        "--mcu", default="rp2040", help="rp2040, rp2350a, rp2350b, esp32, esp32s3 or esp32c3"
    )
    sub.add_argument("-o", "--output", metavar="FILE", help="default MCU-CHIP.toml; - prints it")
    command("check", "check.check", "check a board against its datasheet", True)
    sub = command("wiring", "boards.wiring", "print a board's connections", True)
    sub.add_argument("--svg", metavar="FILE", help="also draw it")
    sub = command("curve", "curve.curve", "plot level against duty", True)
    sub.add_argument("--curve", metavar="NAME", help="plot this curve, not the file's")

    sub = command("sim", "sim.sim", "serve a virtual board, and print its URL", True)
    sub.add_argument("--listen", metavar="HOST:PORT", default="127.0.0.1:0")
    sub.add_argument("--vcd", metavar="FILE", help="write the waveforms")
    sub.add_argument("--svg", metavar="FILE", help="draw the waveforms around the first restart")
    sub.add_argument("--corner", choices=("fast", "typical", "slow"), default="typical")
    sub.add_argument(
        "--fail1-latches", action="store_true", help="BD81A: FAIL1 holds until EN cycles"
    )
    for name, words, help in (
        ("inject", "FAULT [STRING]", "give a virtual board a fault"),
        ("heal", "FAULT", "take one fault, or all, from a virtual board"),
        (
            "play",
            "INPUT VALUE",
            "show a virtual board; set lux, lights, temperature, supply; crank",
        ),
    ):
        command(name, "control.control", help).add_argument("words", metavar=words, nargs="*")
    return parser
