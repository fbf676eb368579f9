"""Runs every job, and prints each figure beside its baselines and its target."""

import argparse
import math
import sys
from collections import defaultdict
from concurrent.futures import ProcessPoolExecutor
from typing import NamedTuple

from backlightctl.cli.output import table

from ..pico import exit_without_image
from . import Figures, baselines, firmware, process, restart, wear

BOARDS = ("pico-bd81a76", "pico-dashboard")
OURS = (*BOARDS, "pico-bd82a26")


class Row(NamedTuple):
    title: str
    digits: int
    most: float = math.inf
    least: float = -math.inf


ROWS = {
    "floor_bd81a76": Row("Shortest pulse at 100 Hz, BD81A76, ns", 0, 1010, 1000),
    "floor_bd82a26": Row("Shortest pulse at 100 Hz, BD82A26, ns", 0, 505, 500),
    "step": Row("Largest step of a 1 s fade, L*", 2, 1),
    "median": Row("set, median, ms", 2, 2),
    "p99": Row("set, p99, ms", 2, 20),
    "median_fading": Row("set 63.27 300 during a fade, median, ms", 2),
    "first_light": Row("Power-on to first light, ms", 0, 300),
    "heap": Row("Heap in use, KiB", 1, 64),
    "growth": Row("Heap growth over the commands, bytes", 0, 0),
    "idle": Row("Allocated while idle, bytes", 0, 0, 0),
    "fading": Row("Allocated while fading, bytes", 0, 0, 0),
    "busy": Row("CPU busy while idle and lit, %", 1, 5),
    "en_low": Row("EN low in a restart, ms", 1),
    "dark": Row("Panel dark in a restart, ms", 1),
    "saves": Row("Saves until a flash block wears out, millions", 1),
    "process": Row("set as a whole process, ms", 0, 150),
}


def measure(commands: int) -> dict[str, Figures]:
    columns: dict[str, Figures] = defaultdict(dict)
    for name in BOARDS:  # first, while the computer is otherwise idle
        columns[name] |= process.backlightctl_set(name)
    with_mpremote = process.mpremote_exec()
    with ProcessPoolExecutor() as pool:
        jobs = [(name, pool.submit(firmware.commands, name, commands)) for name in BOARDS]
        for name in BOARDS:
            jobs += [(name, pool.submit(job, name)) for job in (firmware.fade, firmware.quiet)]
            jobs.append((name, pool.submit(firmware.floor, name, "floor_bd81a76")))
        jobs.append((OURS[2], pool.submit(firmware.floor, OURS[2], "floor_bd82a26")))
        jobs += [(name, pool.submit(restart.restart, name)) for name in OURS]
        jobs.append((BOARDS[0], pool.submit(wear.lifetime)))
        jobs.append(("picozero", pool.submit(baselines.picozero)))
        jobs.append(("bare loop", pool.submit(baselines.bare_loop)))
        for name, job in jobs:
            columns[name] |= job.result()
    return columns | {"mpremote": with_mpremote}


def main() -> None:
    parser = argparse.ArgumentParser(prog="make bench ARGS=")
    parser.add_argument(
        "--commands", type=int, default=10_000, help="at least 100; fewer is faster"
    )
    commands = max(100, parser.parse_args().commands)
    exit_without_image()
    print(f"Measuring, with {commands:,} commands a board.", file=sys.stderr)
    columns = measure(commands)
    lines = [["", *columns, "target", ""]]
    for key, row in ROWS.items():
        cells = [f"{c[key]:.{row.digits}f}" if key in c else "" for c in columns.values()]
        ours = {name: columns[name][key] for name in OURS if key in columns[name]}
        over = [name for name, value in ours.items() if not row.least <= value <= row.most]
        target = f"{row.least:g} to {row.most:g}" if row.least > 0 else f"{row.most:g}"
        verdict = [target, f"MISSED by {', '.join(over)}" if over else "met"]
        lines.append([row.title, *cells, *(verdict if row.most < math.inf else ("", ""))])
    print(table(lines))


if __name__ == "__main__":
    main()
