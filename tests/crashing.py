"""A boot_user.py that makes the real firmware crash, and where its traceback must end."""

import support

# At the first start only, so that the first checked request raises inside the firmware.
BREAKS_THE_LINK = b"""
import os
import backlight.protocol.link
os.remove("/boot_user.py")
backlight.protocol.link.crc32 = None
"""


def assert_points_at_the_broken_call(place):
    path, line = place.split(":")
    assert path == "backlight/protocol/link.py"
    assert "crc32(" in (support.ROOT / "firmware" / path).read_text().split("\n")[int(line) - 1]
