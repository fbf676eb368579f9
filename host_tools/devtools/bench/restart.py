"""How long a restart keeps the panel dark, on the virtual board at its slowest tolerances."""

from backlightctl import board
from backlightctl.sim import VirtualBoard
from backlightctl.sim.models import SLOW

from . import Figures

STEP_MS = 0.1


def restart(name: str) -> Figures:
    with VirtualBoard(board.load(name), SLOW) as virtual:
        virtual.request("auto", "off")
        virtual.request("set", "40")
        virtual.run(1000)
        virtual.inject("open")
        while virtual.model.enabled:
            virtual.run(STEP_MS)
        figures = {"en_low": 0.0, "dark": 0.0}
        while not virtual.model.lit:
            figures["en_low"] += STEP_MS * (not virtual.model.enabled)
            figures["dark"] += STEP_MS
            virtual.run(STEP_MS)
        return figures
