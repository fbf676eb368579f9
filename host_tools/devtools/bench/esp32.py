"""The ESP32 port in real time, on MicroPython's unix port with the tests' stand-in for the chip."""

import statistics
import tempfile
import time
from pathlib import Path

from backlightctl import Backlight

from .. import unix
from ..rig import installed
from . import Figures, changed

STAND_IN = Path(__file__).parents[3] / "tests" / "micropython" / "as_esp32.py"
START_S = 1.5


def fade(hz: int) -> Figures:
    if not unix.available():
        return {}
    with tempfile.TemporaryDirectory() as flash:
        unix.put(Path(flash), installed(changed("esp32-bd81a76", "dimming", {"frequency": hz})))
        with unix.on_pty(str(STAND_IN), flash) as port, Backlight(port, 20) as light:
            light.set(1)
            time.sleep(START_S)
            light.set(99, fade=2)
            began, times_ms, level = time.perf_counter(), [], 1.0
            while level < 99:
                time.sleep(0.005)
                asked = time.perf_counter()
                level = light.status()["level"]
                times_ms.append(1000 * (time.perf_counter() - asked))
            took_s = time.perf_counter() - began
    return {"fade": took_s, "status": statistics.quantiles(times_ms, n=100, method="inclusive")[98]}
