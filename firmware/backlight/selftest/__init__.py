"""The board measures its own wiring, and the host judges the readings.

The test takes the place of the controller's step, so the recovery sees none of it and the level
asked for is never touched. It ends by itself, whatever the host does, and then unloads its code.
"""

import json
import sys

from .controls import read_controls
from .trial import Trial

if False:
    from ..controller import Controller

_PROBES = ("backlight.ports.probe", "backlight.ports.pio_counter")


def begin(controller: "Controller") -> None:
    trial = Trial(controller)
    trial.report.update(read_controls(controller))

    def step(elapsed_ms: int) -> int:
        wait_ms = trial.step(elapsed_ms)
        if not trial.report["running"]:
            controller.selftest = None
            controller.selftest_report = json.dumps(trial.report, separators=(",", ":")).encode()
            _unload()
        return wait_ms

    controller.selftest = step
    controller.selftest_report = b'{"running": true}'


def _unload() -> None:
    for name in sorted(sys.modules, reverse=True):  # a package after its modules
        if name.startswith(__name__) or name in _PROBES:
            parent, _, leaf = name.rpartition(".")
            del sys.modules[name]
            if hasattr(sys.modules[parent], leaf):  # not where its import failed
                delattr(sys.modules[parent], leaf)
