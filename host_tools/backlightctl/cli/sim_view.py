"""`sim` on a terminal: the strings, the pins and VOUT, with keys for what `play` does."""

import time
from collections.abc import Callable

from rich.live import Live
from rich.panel import Panel
from rich.text import Text

from .. import units
from ..board.model import FAIL_PINS
from ..sim import VirtualBoard, controls
from ..sim.server import Server
from ..sim.waves import LOW
from .keyboard import keyboard
from .output import fields, table

FAULT_KEYS = "123456789abcefgijklopuy"
ACTIONS = {  # key: (any input that it needs, its legend, its words)
    "+": ("up", "up", "play press up"),
    "-": ("down", "down", "play press down"),
    "0": ("power", "power", "play press power"),
    ">": ("knob_a", "turn up", "play turn 1"),
    "<": ("knob_a", "turn down", "play turn -1"),
    "v": ("", "crank", "play crank"),
    "w": ("", "worst crank", "play crank worst"),
    "h": ("", "heal all", "heal"),
    "r": ("", "reset", "play reset"),
}
CYCLES = {  # key: (any input that it needs, what it plays, the values that it goes through)
    "d": ("ambient", "lux", ("20000", "300", "30", "1")),
    "n": ("illumination", "lights", ("on", "30%", "off")),
    "x": ("ignition", "ignition", ("off", "on")),
    "t": ("temperature", "temperature", ("60", "80", "95", "25")),
    "s": ("", "supply", ("9", "6", "3", "0", "12")),
    "m": ("", "mcu", ("shared", "own")),
}


def show(virtual: VirtualBoard, server: Server, stopping: Callable[[], bool]) -> None:
    faults = dict(zip(FAULT_KEYS, virtual.faults(), strict=False))
    present = {"", *virtual.board.input_gpios(), "ambient" if virtual.circuit.i2c else ""}
    actions = {key: action[1:] for key, action in ACTIONS.items() if action[0] in present}
    cycles = {key: cycle[1:] for key, cycle in CYCLES.items() if cycle[0] in present}
    presses, drawn_at = dict.fromkeys(cycles, 0), 0.0
    played: dict[str, str] = {}
    with keyboard() as read_key, Live(auto_refresh=False) as live:
        while not stopping() and (key := read_key()) != "q":
            if key in faults:
                injected = faults[key] in controls.look(virtual)["injected"]
                controls.perform(virtual, ["heal" if injected else "inject", faults[key]])
            elif key in cycles:
                name, steps = cycles[key]
                played[name] = steps[presses[key] % len(steps)]
                presses[key] += 1
                controls.perform(virtual, ["play", name, played[name]])
            elif key in actions:
                controls.perform(virtual, actions[key][1].split())
            server.step()
            if time.monotonic() > drawn_at + 0.1:
                drawn_at = time.monotonic()
                keys = faults | {key: does[0] for key, does in (cycles | actions).items()}
                title = Text(f"{virtual.board.name} at {server.url}")
                live.update(Panel(_view(virtual, keys, played), title=title), refresh=True)


def _view(virtual: VirtualBoard, keys: dict[str, str], played: dict[str, str]) -> Text:
    model, seen = virtual.model, controls.look(virtual)
    shade = round(90 + 165 * model.light ** (1 / 2.2))
    text = Text()
    for string in sorted(model.wired):
        lit = string in model.lit
        style = "red" if string in model.uncontrolled else f"rgb({shade},{shade},{shade})" * lit
        text.append(f"{string} {'████' if lit else '····'}  ", style)
    rows = {"light": f"{model.light:.3%}", "VOUT": f"{seen['vout']:.1f} V"}
    for name in virtual.board.gpios():
        wave = model.pin(name)
        high = not getattr(model, name) if name in FAIL_PINS else wave != LOW
        rows[name.upper()] = "high" if high else "low"
        if wave.period:
            rows[name.upper()] = f"{units.show(wave.hz, units.HERTZ)}, {wave.duty:.3%}"
    rows |= played | {"supply": f"{seen['supply']:.1f} V"}
    pairs, half = [*rows.items(), ("", "")], (len(rows) + 1) // 2  # two columns, to fit 24 lines
    readings = table((*pairs[index], "", *pairs[half + index]) for index in range(half))
    rows = {"mcu": seen["mcu"]}
    if seen["uncontrolled"]:
        rows["uncontrolled"] = seen["uncontrolled"]
    rows |= {"injected": seen["injected"], "rules broken": seen["rules_broken"][-1:]}
    keys = keys | {"q": "quit"}
    legend = [f"{key} {does}" for key, does in keys.items()]
    legend += [""] * (-len(legend) % 4)
    grid = table(legend[start : start + 4] for start in range(0, len(legend), 4))
    return text.append(f"\n\n{readings}\n{fields(rows)}\n\n").append(grid, "dim")
