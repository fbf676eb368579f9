"""The parts of the BD82A26's List of External Components."""

from typing import Any

PARTS: dict[str, float] = {
    "r_rt": 33e3,
    "r_ovp_bottom": 10e3,
    "inductor": 10e-6,
    "c_in": 22e-6,  # the list's 10 uF and 0.1 uF fall under the least of External Constant Range
    "c_vcc": 2.2e-6,
    "c_out": 22e-6,
    "ripple_max": 0.05,  # 2.14
    "c_vreg": 2.2e-6,
    "c_reg25": 0.22e-6,
    "c_cp1": 10e-6,
    "c_cp2": 2.2e-6,
    "c_pc": 1e-6,
    "r_pc": 51,
    "r_unused_top": 100e3,  # 1.4
    "r_unused_bottom": 20e3,
    "plset": 4,
}
# A higher threshold for a short, where the strings differ too much for the usual one (2.3).
VARIANTS: tuple[dict[str, Any], ...] = tuple({"v_sht": v} for v in (0.6, 0.8, 1.0, 1.2))
