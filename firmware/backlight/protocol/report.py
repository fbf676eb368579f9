"""The JSON of `status`, `info`, `faults` and the events of `watch`."""

import gc
import json

from ..brightness.ceilings import NO_DIM
from ..brightness.levels import text
from ..chips.base import LIT, SUPPLY

if False:
    from typing import Any

    from ..brightness.ceilings import Ceilings
    from ..controller import Controller

EVENT_EVERY_MS = 100
FAULT_EVERY_MS = 1000  # for a fault that only repeats
_REPEATING = ("passed", "stayed_lit")
_FLAGS = (b"[]", b'["FAIL1"]', b'["FAIL2"]', b'["FAIL1", "FAIL2"]')
_LIT = (b"null", b"true", b"false")
_UNTOLD = ("", -1, "", "", False)
_NO_PIN = "the MCU cannot read that pin"
_CAUSES: "dict[str, tuple[str, ...]]" = {
    "illumination_sensor": (_NO_PIN,),
    "ignition_sensor": (_NO_PIN,),
    "buttons_sensor": (_NO_PIN,),
    "knob_sensor": (_NO_PIN,),
    "button_stuck": ("a button is jammed or was held at power-on, or its wire is grounded",),
    "ambient_sensor": ("the light sensor is open, shorted, saturated or not answering", _NO_PIN),
    "temperature_sensor": ("the NTC or its wire is open or shorted", _NO_PIN),
    "vout_sensor": (
        "the VOUT divider or its wire is open or shorted, or not as the board file has it",
        "the driver has no supply, has stopped with no flag, or does not empty VOUT",
        _NO_PIN,
    ),
    SUPPLY: ("the driver's supply is low or gone", "the FAIL lines are held low"),
    "adc_uncalibrated": ("this ESP32 has no ADC calibration, so its sensors can be 9 % out",),
    "no_output": (
        "the driver's supply is low",
        "a protection has stopped the converter",
        "an open diode, current-sense resistor or PWM wire",
    ),
    "output_range": ("an open LED string", "shorted LEDs", "output over-voltage"),
    "store_damaged": ("the saved state could not be read",),
    "store_full": ("the board's filesystem is full or cannot be written",),
    "watchdog": ("the firmware hung",),
    "crash": ("an uncaught exception; the crash command has its traceback",),
}


def _name(name: str) -> bytes:
    return b'"%s"' % name.encode() if name else b"null"


def truth(value: object) -> bytes:
    return b"true" if value else b"false"


def dim_level(ceilings: "Ceilings") -> bytes:
    return b"null" if ceilings.dim == NO_DIM else text(ceilings.dim)


class Report:
    def __init__(self, controller: "Controller") -> None:
        self._controller = controller
        self._mem_free = 0
        self._mem_at_s = -1
        self._told: tuple[str, int, str, str, bool] = _UNTOLD
        self._event_ms = self._fault_ms = 0

    def status(self) -> bytes:
        controller = self._controller
        arbiter, recovery, log = controller.arbiter, controller.recovery, controller.log
        if self._mem_at_s != log.time_s:  # this walks the whole heap, so once a second at most
            self._mem_at_s = log.time_s
            gc.collect()
            self._mem_free = gc.mem_free()
        return (
            b'{"state": "%s", "level": %s, "target": %s, "limit": "%s", "auto": %s, '
            b'"pulse_ns": %d, "fault": %s, "flags": %s, "faults_visible": %s, "restarts": %d, '
            b'"inputs": {%s}, "uptime_ms": %d, "mem_free": %d, "lit": %s, '
            b'"goal": %s, "night_choice": %s, "corrections": [%s], "dim": %s, "night": %s}'
        ) % (
            controller.state().encode(),
            text(controller.level()),
            text(arbiter.target),
            arbiter.limit.encode(),
            truth(arbiter.auto),
            controller.plan.timebase.ns(controller.dimmer.pulse),
            _name(controller.fault()),
            _FLAGS[recovery.flags.low],
            truth(recovery.flags.all),
            recovery.tries_used(),
            b", ".join([sensor.report() for sensor in controller.inputs]),
            log.uptime_ms(),
            self._mem_free,
            _LIT[controller.light()],
            text(arbiter.goal),
            text(arbiter.night_choice) if arbiter.night_choice else b"null",
            arbiter.corrections.report() if arbiter.corrections else b"",
            dim_level(arbiter.ceilings),
            truth(arbiter.dark()),
        )

    def limits(self) -> "dict[str, Any]":
        """What this MCU really reaches with the present settings."""
        plan = self._controller.plan
        return {
            "pwm_hz": (plan.timebase.millihertz() + 500) // 1000,
            "period_ns": plan.timebase.ns(plan.pulses.period),
            "floor_ns": plan.timebase.ns(plan.pulses.shortest),
            "ratio": plan.full // plan.floor,
            "analog": bool(plan.chip.analog_pin),
            "sync_hz": plan.real_sync_hz or None,
            "discharge_ms": plan.chip.discharge_ms,
            "ignored_settings": self._controller.ignored_settings(),
        }

    def faults(self) -> bytes:
        log = self._controller.log
        return b'{"boot": %d, "faults": [%s]}' % (log.boot, self._faults(log.entries))

    def events(self, since: "list[int]") -> bytes:
        """The state, and the faults since a boot and a time. Asking changes nothing."""
        log = self._controller.log
        faults = self._faults(log.since(since[0], since[1])) if since else b""
        return b'{"boot": %d, %s, "faults": [%s]}' % (log.boot, self._state(), faults)

    def begin_events(self) -> None:
        self._told = _UNTOLD
        self._controller.log.drop_news()

    def event(self, elapsed_ms: int) -> bytes:
        """The next event, or nothing. Changes in quick succession arrive as the latest state."""
        controller = self._controller
        self._event_ms = max(0, self._event_ms - elapsed_ms)
        self._fault_ms = max(0, self._fault_ms - elapsed_ms)
        entry = controller.log.take_news(_REPEATING if self._fault_ms else ())
        if entry:
            self._fault_ms = FAULT_EVERY_MS
            return b'{"event": "fault", %s}' % self._fault(entry)
        if self._event_ms:
            return b""
        self._event_ms = EVENT_EVERY_MS
        state, goal, limit = controller.state(), controller.arbiter.goal, controller.arbiter.limit
        fault, night, told = controller.fault(), controller.arbiter.dark(), self._told
        if (state != told[0] or goal != told[1] or limit != told[2] or night != told[4]) or (
            fault != told[3] and not self._fault_ms
        ):
            self._told = (state, goal, limit, fault, night)
            return b'{"event": "state", %s}' % self._state()
        self._event_ms = 0
        return b""

    def _state(self) -> bytes:
        controller, arbiter = self._controller, self._controller.arbiter
        return (
            b'"time_ms": %d, "state": "%s", "goal": %s, "target": %s, "limit": "%s", "fault": %s, '
            b'"night": %s'
        ) % (
            controller.log.uptime_ms(),
            controller.state().encode(),
            text(arbiter.goal),
            text(arbiter.target),
            arbiter.limit.encode(),
            _name(controller.fault()),
            truth(arbiter.dark()),
        )

    def _faults(self, entries: "list[list[Any]]") -> bytes:
        return b", ".join([b"{%s}" % self._fault(entry) for entry in sorted(entries)])

    def _fault(self, entry: "list[Any]") -> bytes:
        boot, time_s, time_ms, flags, name, action, count, measured, row = entry
        return (
            b'"boot": %d, "time_ms": %d, "fault": "%s", "flags": %s, "causes": %s, "action": "%s", '
            b'"count": %d, "lit": %s, "row": %s'
        ) % (
            boot,
            time_s * 1000 + time_ms,
            name.encode(),
            _FLAGS[flags],
            json.dumps(self._causes(name, flags, measured)).encode(),
            action.encode(),
            count,
            _LIT[measured],
            _name(row),
        )

    def _causes(self, name: str, flags: int, measured: int) -> "list[str]":
        """All that the evidence leaves."""
        chip = self._controller.plan.chip
        causes = _CAUSES.get(name, ())
        if name != SUPPLY:
            for index, meaning in enumerate(chip.meanings):
                if flags & (index + 1):
                    causes += meaning.causes(measured)
        if flags == chip.NO_START and measured != LIT:
            causes += _CAUSES[SUPPLY][:1] + chip.NO_START_CAUSES
        return [cause for index, cause in enumerate(causes) if cause not in causes[:index]]
