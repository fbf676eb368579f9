"""The commands and their arguments."""

import argparse
import re
from typing import Any, NoReturn

from backlight import VERSION

from ..client import TIMEOUT_S
from ..errors import did_you_mean

BOARD_HELP = "a bundled board's name, or a board file"
GROUPS = {
    "Control the light": ("set", "on", "off", "get", "auto", "ambient", "config"),
    "See what it is doing": ("status", "watch", "faults", "clear", "info", "crash"),
    "Build a board": ("boards", "init", "check", "wiring", "curve", "flash", "selftest"),
    "Try it without hardware": ("sim", "inject", "heal", "play"),
    "Set up this computer": ("ports", "udev", "completion", "help"),
}
EPILOG = """\
examples:
  backlightctl flash pico-bd81a76      install the firmware on a Pico
  backlightctl set 40% --fade 300ms    fade to a level
  backlightctl set +10%                a step brighter
  backlightctl sim pico-dashboard      run a virtual board
  backlightctl help set                more about one command

Exit status: 0 done; 1 refused, or a check failed; 2 usage; 3 no board, a busy
port or no answer."""


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        """argparse would answer a mistyped command with the list of them all."""
        if typed := re.match(r"argument COMMAND: invalid choice: (.*) \(choose", message, re.S):
            known = [name for names in GROUPS.values() for name in names]
            hint = did_you_mean(typed[1][1:-1], known)
            message = (
                f"invalid choice: {typed[1][:40]}{hint}; `backlightctl help` lists the commands"
            )
        super().error(message)


def _overview(helps: dict[str, str]) -> str:
    lines = ["Flash, drive and simulate a dashboard backlight controller."]
    for title, names in GROUPS.items():
        lines += ["", f"{title}:", *(f"    {name:12}{helps[name]}" for name in names)]
    return "\n".join(lines)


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

    option(
        "--port",
        None,
        "a device, id:SERIAL from `ports`, or a pyserial URL "
        "(default: BACKLIGHT_PORT, or the only board)",
    )
    option(
        "--timeout",
        TIMEOUT_S,
        f"how long to wait for a busy port, and for an answer (default: {TIMEOUT_S:g})",
        type=_timeout,
        metavar="SECONDS",
    )
    option("--json", False, "print JSON", action="store_true")


def _complete_board(prefix: str, **more: Any) -> list[str]:
    from argcomplete.completers import FilesCompleter

    from ..resources import board_names

    return board_names() + list(FilesCompleter(["toml"])(prefix, **more))


def _complete_setting(**_more: Any) -> list[str]:
    from backlight.config.settings import SETTINGS

    return list(SETTINGS)


def build() -> argparse.ArgumentParser:
    parser = _Parser(
        prog="backlightctl",
        usage="%(prog)s [--port PORT] [--timeout SECONDS] [--json] COMMAND ...",
        epilog=EPILOG,
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("--version", action="version", version=f"%(prog)s {VERSION}")
    _common(parser, first=True)
    commands = parser.add_subparsers(
        required=True, metavar="COMMAND", prog=parser.prog, help=argparse.SUPPRESS
    )
    helps: dict[str, str] = {}

    def command(name: str, run: str, help: str, board: bool = False) -> argparse.ArgumentParser:
        sub = commands.add_parser(name, help=help, description=help)
        helps[name] = help
        sub.set_defaults(run=run, verb=name)
        _common(sub, first=False)
        if board:
            sub.add_argument("board", metavar="BOARD", help=BOARD_HELP).completer = _complete_board  # type: ignore[attr-defined]
        return sub

    sub = command("set", "light.set_level", "go to a level, or a step up or down")
    sub.add_argument("level", metavar="LEVEL", help="40, 40%%, +10%%, 10%%- or -10%%")
    on = command("on", "light.switch", "go back to the last level")
    for fading in (sub, on, command("off", "light.switch", "turn the light off")):
        fading.add_argument(
            "--fade", metavar="TIME", default="0", help="such as 300ms, 2s, 5min or 1h"
        )
    command("get", "light.get", "print the target level")
    command("status", "light.status", "show state, level, flags and inputs")
    command("info", "light.info", "show versions, limits and the last reset's cause")
    command("faults", "light.faults", "show the fault log")
    command("clear", "light.clear", "empty the fault log, and try again")
    command("crash", "light.crash", "print the traceback of the last crash")
    sub = command("selftest", "selftest.selftest", "let the board check its own wiring")
    sub.epilog = "A lit panel goes dark for a few seconds, and then comes back as it was."
    command("watch", "watch.watch", "a live view; when piped, one line per event")
    sub = command("config", "light.config", "show or change the settings kept on the board")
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
        "--erase", action="store_true", help="wipe an ESP32's flash, and install MicroPython again"
    )
    sub.add_argument("--drive", metavar="DIRECTORY", help="where the UF2 drive is mounted")
    sub.add_argument("--force", action="store_true", help="go on despite electrical errors")
    sub.add_argument(
        "-y",
        "--yes",
        action="store_true",
        help="do not ask before installing MicroPython, an --erase, or replacing another main.py",
    )
    command("ports", "setup.list_ports", "list the USB serial ports and their serial numbers")
    command("udev", "setup.udev", "print a udev rule for access, and against ModemManager")
    sub = command("help", "setup.show_help", "show this list, or more about one command")
    sub.add_argument("command", metavar="COMMAND", nargs="?")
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
    for name, words, help, more in (
        ("inject", "FAULT [STRING]", "give a virtual board a fault", "alone, it lists the faults"),
        ("heal", "FAULT", "take one fault, or all, from a virtual board", "default: all"),
        (
            "play",
            "INPUT VALUE",
            "show a virtual board, or change its supply, light or heat",
            "supply VOLTS, crank [worst], mcu own|shared [VOLTS], lux N, temperature C, "
            "lights on|off|DUTY%% [HZ], or reset",
        ),
    ):
        sub = command(name, "control.control", help)
        sub.usage = f"%(prog)s [{words}]"
        sub.add_argument("words", metavar=words, nargs="*", help=more)
    parser.description = _overview(helps)
    return parser
