"""The BD82A26: its pins and wiring in `pins`, its keys, figures and rules in `rules`."""

from .rules import Bd82a26

__all__ = ["Bd82a26"]
