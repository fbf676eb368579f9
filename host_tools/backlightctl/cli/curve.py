"""`curve`: level against duty, as the firmware will make it on this MCU."""

import math
from argparse import Namespace
from typing import Any

from backlight.brightness import curves, levels
from backlight.config.plan import Plan

from .. import board, units
from ..errors import UsageError
from .output import emit, table

COLUMNS, ROWS = 60, 17


def curve(args: Namespace) -> None:
    target = board.load(args.board)
    if args.curve:
        if args.curve not in curves.NAMES:
            raise UsageError(f"--curve must be one of {', '.join(curves.NAMES)}")
        target = target.changed(curve=args.curve)
    plan = target.runnable_plan()
    points = [_point(plan, level) for level in (1, 10, *range(100, levels.FULL + 1, 100))]
    data = {
        "curve": plan.config["curve"],
        "floor_ns": plan.timebase.ns(plan.pulses.shortest),
        "ratio": plan.full // plan.floor,
        "forbidden": _bands(plan),
        "points": points,
    }
    title = f"{target.name}: {data['curve']} at {plan.config['frequency']} Hz, {data['ratio']:,}:1"
    rows = [
        (f"{p['level']:g}", f"{p['duty']:.4%}", _time(p["pulse_ns"]), f"{p['current']:.0%}")
        for p in points
        if p["level"] in (0.01, 0.1, 1, 5, 10, 25, 50, 75, 99, 100)
    ]
    bands = [
        f"x  forbidden: {_time(band['from_ns'])} to {_time(band['to_ns'])}, {band['why']}"
        for band in data["forbidden"]
    ]
    legend = "\n".join([f"-  floor: {_time(data['floor_ns'])}", *bands])
    heading = ("level", "duty", "pulse", "current")
    emit(args, data, "\n\n".join([title, _plot(plan), legend, table([heading, *rows])]))


def _time(ns: float) -> str:
    return units.show(ns / 1e9, units.SECOND, 5)


def _point(plan: Plan, level: int) -> dict[str, float]:
    light = plan.curve.light(level)
    ticks = plan.pulse(light)
    return {
        "level": level / 100,
        "duty": ticks / plan.pulses.period,
        "pulse_ns": plan.timebase.ns(ticks),
        "current": min(1, light * plan.pulses.period / plan.full / plan.pulses.shortest),
    }


def _bands(plan: Plan) -> list[dict[str, Any]]:
    chip, period = plan.chip, plan.timebase.ns(plan.pulses.period)
    bands = [(0, chip.MIN_ON_NS, "under the shortest pulse")]
    if chip.unstable_duty:
        centre = round(period * chip.unstable_duty)
        bands.append((centre - chip.UNSTABLE_NS, centre + chip.UNSTABLE_NS, "the DIMSEL point"))
    if chip.MIN_OFF_NS:
        bands.append((period - chip.MIN_OFF_NS, period, "under the shortest off-time"))
    return [{"from_ns": low, "to_ns": high, "why": why} for low, high, why in bands]


def _plot(plan: Plan) -> str:
    """Duty on a logarithmic axis, times the current where analog dimming lowers it."""
    lowest, period = plan.floor / plan.full, plan.timebase.ns(plan.pulses.period)

    def row_of(duty: float) -> int:
        """A label is the least that its row holds, so only full light is beside 100 %."""
        return min(ROWS - 2, math.ceil(math.log(duty) / math.log(lowest) * (ROWS - 2) - 1e-6))

    grid = [[" "] * (COLUMNS + 1) for _ in range(ROWS)]
    grid[ROWS - 1] = ["x"] * (COLUMNS + 1)
    for band in _bands(plan)[1:]:
        grid[row_of(band["from_ns"] / period)] = list("x " * COLUMNS)[: COLUMNS + 1]
    grid[row_of(plan.pulses.shortest / plan.pulses.period)] = ["-"] * (COLUMNS + 1)
    for column in range(COLUMNS + 1):
        point = _point(plan, levels.FULL * column // COLUMNS)
        grid[row_of(point["duty"] * point["current"])][column] = "*"
    labels = [f"{lowest ** (row / (ROWS - 2)) * 100:.3g} %" * (row % 3 == 0) for row in range(ROWS)]
    lines = [
        f"{label:>10} |{''.join(row).rstrip()}" for label, row in zip(labels, grid, strict=True)
    ]
    return "\n".join([*lines, *_level_axis()])


def _level_axis() -> tuple[str, str]:
    """Each number ends under its mark."""
    step = COLUMNS // 4
    marks = ("-" * (step - 1) + "+") * 4
    numbers = "".join(f"{level:>{step}}" for level in (25, 50, 75, 100))
    return f"{'':>10}  +{marks}", f"{'level':>10}  0{numbers}"
