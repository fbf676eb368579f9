"""The BD6581: its pins and wiring in `pins`, its keys, figures and rules in `rules`."""

from .rules import Bd6581

__all__ = ["Bd6581"]
