# backlightctl: written by `backlightctl flash`. Put your own start-up code in boot_user.py.
import os
import sys


def _exists(path: str) -> bool:
    try:
        os.stat(path)
    except OSError:
        return False
    return True


# A `next` slot is complete, and newer than `current`: an update was cut while swapping them.
sys.path.insert(0, "/backlightctl/" + ("next" if _exists("/backlightctl/next") else "current"))

# An error here would keep main.py from running, and the dashboard dark.
try:
    from backlight.ports.safe import force

    force(sys.path[0])
except Exception as error:
    sys.print_exception(error)

if _exists("/boot_user.py"):
    try:
        __import__("boot_user")
    except Exception as error:
        sys.print_exception(error)
