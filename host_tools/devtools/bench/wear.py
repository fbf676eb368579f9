"""What saving does to the flash, with littlefs set up as MicroPython has it on a Pico."""

from collections import Counter
from typing import Any

from littlefs.context import UserContext

from ..pico import BLOCK_BYTES, BLOCKS, new_littlefs
from . import Figures

SAVES = 20_000
STATE_BYTES = 1100  # with a full fault log and several settings
RATED_ERASES = 100_000


class _Flash(UserContext):  # type: ignore[misc]
    def __init__(self) -> None:
        super().__init__(BLOCK_BYTES * BLOCKS)
        self.erases: Counter[int] = Counter()

    def erase(self, config: Any, block: int) -> Any:
        self.erases[block] += 1
        return super().erase(config, block)


def lifetime() -> Figures:
    flash = _Flash()
    filesystem = new_littlefs(flash)
    filesystem.mkdir("home")
    for _ in range(SAVES):
        with filesystem.open("home/state.new", "wb") as file:
            file.write(bytes(STATE_BYTES))
        filesystem.rename("home/state.new", "home/state")
    return {"saves": RATED_ERASES / max(flash.erases.values()) * SAVES / 1e6}
