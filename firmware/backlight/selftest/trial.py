"""The course of a self-test: stop, look at the pins, start dimly, stop, and put all back."""

from ..driver.supervisor import NEVER_MS, OFF, RUNNING
from ..inputs import guarded_adc
from ..ports.probe import Stopwatch
from .run import Meter
from .survey import survey

if False:
    from collections.abc import Iterator
    from typing import Any

    from ..controller import Controller

LEVEL = 1000  # in hundredths, and halved until it gives no more than
DIM_SHARE = 64  # this part of full light
MOST_SHARE = 20  # a start that needs more than this part of full duty is left out
LEAST_RUN_MS = 300  # for VOUT to settle, and for an open string to drive it into OVP
TURN_MS = 25  # at the most between steps


class Trial:
    """`report` grows as it goes. Its script is a generator that yields the ms to wait."""

    def __init__(self, controller: "Controller") -> None:
        self._controller = controller
        self._supervisor = supervisor = controller.supervisor
        self._plan = plan = supervisor.plan
        self._meter = Meter(supervisor, controller.port)
        dimmer, course = controller.dimmer, controller.arbiter.planner.course
        self._light = dimmer.level, dimmer.goal, dimmer.step() or (course.left_ms if course else 0)
        self._wanted, self._settled = supervisor.phase != OFF, supervisor.settled()
        self._resting = False
        self._most_pulse = plan.pulses.period // MOST_SHARE
        self._give_back = supervisor.lend()
        self._script = self._course()
        self.report: dict[str, Any] = {
            "running": True,
            "pins": plan.chip.pins,
            "pwm_pin": plan.chip.pwm_pin,
            "analog_pin": plan.chip.analog_pin,
            "discharges": plan.chip.discharges,
            "vout": plan.config.get("vout"),
            "illumination": "illumination" in plan.config,
        }
        controller.busy = True  # so that no flash erase stalls a measurement

    def step(self, elapsed_ms: int) -> int:
        supervisor = self._supervisor
        was_running = supervisor.phase == RUNNING
        wait_ms = supervisor.step(elapsed_ms, self._wanted)
        self._resting = wait_ms == NEVER_MS and supervisor.phase == OFF
        supervisor.dimmer.step()
        restarted = was_running and self._wanted and supervisor.phase != RUNNING
        if restarted or supervisor.plan is not self._plan:  # by `clear` or `config`
            self.report["disturbed"] = True
        else:
            for own_ms in self._script:
                return min(wait_ms, own_ms, TURN_MS)
        self._put_back()
        return 0

    def _course(self) -> "Iterator[int]":
        supervisor, meter, report = self._supervisor, self._meter, self.report
        report["sensors"] = self._sensors()
        if self._settled:  # it stands in where the test's own start is too dim
            supervisor.dimmer.go(supervisor.dimmer.level, 0)
            yield from self._read_and_stop("found")
        yield from self._rest()
        flags = {name: tap for name, tap in meter.taps.items() if name in ("fail1", "fail2")}
        report["outputs"] = supervisor.with_pins(lambda pins: survey(self._plan.chip, pins, flags))
        yield from self._rest()
        report["off"] = {"flags": supervisor.low_flags(), "vout_mv": meter.vout_mv()}
        level = self._dim_level()
        report["no_start"] = self._obstacle(level)
        if not report["no_start"]:
            yield from self._start(level)

    def _start(self, level: int) -> "Iterator[int]":
        supervisor, meter = self._supervisor, self._meter
        dim = [pulse for pulse in self._plan.start_pulses if pulse <= self._most_pulse]
        supervisor.starting_duty.rung = len(dim) - 1  # a wider one would be a flash
        supervisor.dimmer.go(level, 0)
        self._wanted = True
        while not supervisor.settled():
            yield TURN_MS if supervisor.phase != OFF else 0
            self.report["astray"] = meter.astray()
            if supervisor.waiting():
                self.report["asleep"] = supervisor.no_start
            if supervisor.waiting() or self.report["astray"]:
                return
        self.report["woke"] = supervisor.low_flags()
        yield from self._read_and_stop("run")

    def _read_and_stop(self, key: str) -> "Iterator[int]":
        chip, watch = self._plan.chip, Stopwatch()
        flags_ms = [meaning.confirm_ms for meaning in chip.meanings]
        while watch.us() // 1000 < max([LEAST_RUN_MS, 2 * chip.latch_ms] + flags_ms):
            yield TURN_MS
        self.report[key] = run = self._meter.read()
        self._wanted = False
        yield from self._meter.stop(run)

    def _rest(self) -> "Iterator[int]":
        """Until the chip is off, and could be enabled again."""
        self._wanted = False
        yield 0
        while not self._resting:
            yield TURN_MS

    def _sensors(self) -> "dict[str, Any]":
        found = {}
        for name, table in self._plan.config.items():
            if isinstance(table, dict) and "valid_mv" in table:
                mv = guarded_adc(self._controller.port, table["pin"])()
                found[name] = {"mv": mv, "valid_mv": table["valid_mv"]}
        return found

    def _dim_level(self) -> int:
        plan, level = self._plan, LEVEL
        while level > 1 and plan.curve.light(level) > plan.full // DIM_SHARE:
            level //= 2
        return level

    def _obstacle(self, level: int) -> "str | None":
        plan = self._plan
        for pin in self.report["outputs"].values():
            if pin["stuck"] or pin.get("followers"):
                return "wiring"
        if self._controller.recovery.locked_out():
            return "lockout"
        if self._meter.charged():
            return "charged"
        pulse = max(plan.start_pulses[0], plan.pulse(plan.curve.light(level)))
        return "bright" if pulse > self._most_pulse else None

    def _put_back(self) -> None:
        """The controller's next step starts the chip, if light is wanted."""
        self._give_back()
        level, goal, fade_ms = self._light
        dimmer = self._supervisor.dimmer
        dimmer.go(level if fade_ms else goal, 0)
        if fade_ms:  # `go` would cut a fade down short, as the panel is dark for now
            dimmer.goal = goal
            dimmer.fader().begin(level, goal, fade_ms)
        self.report["running"] = False
