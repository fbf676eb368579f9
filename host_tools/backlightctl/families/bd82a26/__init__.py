"""The BD82A26: its wiring in `pins`, its arithmetic in `figures`, its limits in `rules`."""

from .rules import Bd82a26

__all__ = ["Bd82a26"]
