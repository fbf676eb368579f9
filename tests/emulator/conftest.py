import pytest

import support
from devtools.rig import Rig, installed


@pytest.fixture
def rig():
    """Makes emulated Picos that have the firmware, and has the chip's model judge their pins."""
    made = []

    def rig(name="BD81A76", files=None, flash=None, **changes):
        board = support.board(name, **changes)
        files = installed(board) if files is None and flash is None else files
        made.append(Rig(board, files, flash).record())
        return made[-1].boot()

    yield rig
    assert [str(broken) for pico in made for broken in pico.judge().violations[:5]] == []
