# backlightctl: written by `backlightctl flash`.
import sys

import micropython

micropython.kbd_intr(-1)  # until the board file has said whether Ctrl-C may stop the light

from backlight.app import App

App([path for path in sys.path if path.startswith("/backlightctl/")][0]).run()
