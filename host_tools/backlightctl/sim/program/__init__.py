"""The virtual board with a user's own `main.py` in place of the firmware's."""

from .board import ProgramBoard
from .folder import Folder

__all__ = ["Folder", "ProgramBoard"]
