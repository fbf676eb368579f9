"""Backlight controller for ROHM LED drivers. `backlight.light.Light` is the library's entry."""

VERSION = "0.1.0"
PROTOCOL = 1
HOME = "/backlightctl"  # on the board: the firmware's slots and its saved state
