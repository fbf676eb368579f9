"""The firmware's figures, on the emulated Pico."""

import random
import statistics
from collections.abc import Sequence

from backlightctl import board, wire

from .. import heap
from ..rig import Rig, installed
from . import Figures, scope

OTHER_COMMANDS = ("status", "get", "info", "faults", "config", "off", "on")


def _lit(name: str, level: str) -> Rig:
    target = board.load(name)
    rig = Rig(target, installed(target) | heap.PROBE)
    rig.boot()
    rig.request("set", level)
    rig.run(300)
    return rig


def _lines(requests: Sequence[Sequence[str]]) -> list[bytes]:
    """With ids of six digits, as the client's are."""
    return [wire.frame(100_000 + number, *words) for number, words in enumerate(requests)]


def floor(name: str, figure: str) -> Figures:
    rig = _lit(name, "0.01")
    rig.request("config", "frequency", "100")
    return {figure: scope.shortest_pulse_ns(rig)}


def fade(name: str) -> Figures:
    """`status` collects garbage once a second; the probe does so ten times more."""
    rig = _lit(name, "1")
    edges = rig.probe(scope.PWM_GPIO)
    rig.run(20)
    rig.request("set", "99", "1000")
    rig.received.clear()
    for number in range(105):
        rig.send(wire.frame(1000 + number, "status"))
        if number % 10 == 5:
            heap.collect(rig)
        rig.run(10)
    rig.run_until(lambda: rig.received.count(b" ok ") == 105, 200)
    return {"step": scope.largest_step(edges)}


def quiet(name: str) -> Figures:
    """Idle and fading, once the last change has been saved; then a start from that state."""
    rig = _lit(name, "40")
    rig.run(6000)
    saved, before = rig.snapshot(), heap.in_use(rig)
    figures = {"busy": scope.busy_percent(rig)}
    figures["idle"] = heap.allocated(rig) - before
    rig.request("set", "90", "2000")
    rig.run(50)
    before = heap.allocated(rig)
    rig.run(1800)
    figures["fading"] = heap.allocated(rig) - before
    return figures | {"first_light": scope.first_light_ms(Rig(rig.board, flash=saved))}


def commands(name: str, count: int) -> Figures:
    """Nine in ten are `set`, and only those are timed."""
    rig, chance = _lit(name, "40"), random.Random(1)

    def use(count: int) -> list[float]:
        words = [
            ("set", str(chance.randint(1, 100)))
            if number % 10
            else (OTHER_COMMANDS[number // 10 % len(OTHER_COMMANDS)],)
            for number in range(count)
        ]
        times = scope.reply_times_ms(rig, _lines(words))
        rig.request("set", "40")  # the last request and reply are kept, so end alike
        rig.run(6000)
        return [time for time, sent in zip(times, words, strict=True) if sent[0] == "set"]

    use(10 * len(OTHER_COMMANDS))
    before = heap.in_use(rig)
    figures = scope.median_and_p99(use(count))
    after = heap.in_use(rig)
    fading = _lines([("set", f"{chance.uniform(1, 99):.2f}", "300") for _ in range(100)])
    figures["median_fading"] = statistics.median(scope.reply_times_ms(rig, fading))
    return figures | {"heap": after / 1024, "growth": after - before}
