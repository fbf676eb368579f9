"""For programs: all that a converter's design is written with, under one name."""

from ..datasheet.converter import *  # noqa: F403
from ..datasheet.shared_rules import *  # noqa: F403
