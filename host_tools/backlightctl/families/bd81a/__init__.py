"""The BD81A: its wiring in `pins`, its arithmetic in `figures`, its limits in `rules`."""

from .rules import Bd81a, Bd81a44, Bd81a76

__all__ = ["Bd81a", "Bd81a44", "Bd81a76"]
