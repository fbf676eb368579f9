"""Reads the ADC of an ESP32 that has no calibration in its eFuses, by a typical chip's curve.

A chip's own reference can be 9 % from the typical one.
"""

import sys

from ..tables import look_up

if False:
    from collections.abc import Callable

# From counts to mV, at 11 dB. The classic's is ESP-IDF's for 1100 mV, in adc_cali_line_fitting.c.
_CLASSIC = ((0, 142), (2880, 2453), (3264, 2718), (3648, 2932), (4095, 3134))
_S3 = ((0, 0), (4095, 3100))
_C3 = ((0, 0), (4095, 2727))


def reader(read_u16: "Callable[[], int]", classic: bool) -> "Callable[[], int]":
    """A function that reads the pin in mV."""
    curve = _CLASSIC if classic else _C3 if sys.implementation._machine.endswith("C3") else _S3
    return lambda: look_up(curve, (read_u16() + read_u16() + read_u16() + read_u16()) >> 6)
