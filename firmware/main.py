# backlightctl: written by `backlightctl flash`.
import sys

import micropython

micropython.kbd_intr(-1)  # until the board file has said whether Ctrl-C may stop the light

import backlight

backlight.built_in("array", "binascii", "json", "os", "select", "time")  # type: ignore[attr-defined]

from backlight.app import App

App([path for path in sys.path if path.startswith("/backlightctl/")][0]).run()
