"""The packed modules on a real MicroPython interpreter: as a library, and in a traceback."""

import re

import pytest

import support
from backlightctl import Backlight
from backlightctl.deploy import bundle
from crashing import BREAKS_THE_LINK, assert_points_at_the_broken_call
from support import eventually

USES_THE_LIBRARY = b"""
import backlight
from backlight.errors import Refused
from backlight.light import Light
try:
    import backlight.absent
except ImportError:
    with open("/seen", "w") as file:
        file.write("%s %s %s" % (backlight.VERSION, Light.__name__, Refused.__name__))
"""


def test_boot_user_can_import_the_library(interpreter):
    files = bundle.build(support.board()).installed() | {"/boot_user.py": USES_THE_LIBRARY}
    with Backlight(interpreter(files), timeout=20) as light:
        version = light.info()["firmware"]
    assert (interpreter.flash / "seen").read_text() == f"{version} Light Refused"


@pytest.mark.parametrize("console", ["open", "locked"])
def test_a_crash_leaves_a_traceback_with_files_lines_and_names(interpreter, run, console):
    files = bundle.build(support.board(console=console)).installed()
    assert run("--port", interpreter(files | {"/boot_user.py": BREAKS_THE_LINK}), "get")[0] == 3
    eventually((interpreter.flash / "backlightctl" / "crash.txt").exists)
    traceback = run("--port", interpreter(), "--timeout", "20", "crash")[1]  # after a power cut
    frames = re.findall(r'File "(.*)", line (\d+), in (\w+)', traceback)
    assert (frames[0][0], frames[0][2]) == ("backlight/app.py", "run")
    assert_points_at_the_broken_call(":".join(frames[-1][:2]))
    assert traceback.endswith("TypeError: 'NoneType' object isn't callable\n")
