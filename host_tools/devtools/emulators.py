"""Which emulators can run here. As a program it says why any cannot, and fails if none can."""

import functools
import sys

from . import pico, pico2
from .emulated import CannotRunError

NEEDS = {"Pico": [pico.find_image], "Pico 2": [pico2.find_image, pico2.find_node]}


@functools.cache
def obstacle(name: str) -> str | None:
    try:
        for find in NEEDS[name]:
            find()
    except CannotRunError as missing:
        return f"The emulated {name} cannot run: {missing}"
    return None


def main() -> int:
    obstacles = [found for name in NEEDS if (found := obstacle(name))]
    for found in obstacles:
        print(found, file=sys.stderr)
    return int(len(obstacles) == len(NEEDS))


if __name__ == "__main__":
    sys.exit(main())
