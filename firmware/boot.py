# backlightctl: written by `backlightctl flash`. Put your own start-up code in boot_user.py.
import sys

__import__("micropython").kbd_intr(-1)  # a stray Ctrl-C here would skip main.py
sys.path.insert(0, "/backlightctl/next")  # only there if an update was cut at its last step
try:
    open(sys.path[0] + "/safe").close()
except OSError:
    sys.path[0] = "/backlightctl/current"

try:
    __import__("backlight").boot()
except Exception as error:  # else main.py would not run, and the dashboard would stay dark
    sys.print_exception(error)
