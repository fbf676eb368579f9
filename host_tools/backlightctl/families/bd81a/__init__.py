"""The BD81A: its pins and wiring in `pins`, its keys, figures and rules in `rules`."""

from .rules import Bd81a, Bd81a44, Bd81a76

__all__ = ["Bd81a", "Bd81a44", "Bd81a76"]
