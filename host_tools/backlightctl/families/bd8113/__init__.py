"""The BD8113: its pins and wiring in `pins`, its keys, figures and rules in `rules`."""

from .rules import Bd8113

__all__ = ["Bd8113"]
