"""Readings of a chip that runs, and of its stop."""

from ..chips import base
from ..driver.supervisor import WAKING
from ..inputs import guarded_adc
from ..ports import probe

if False:
    from collections.abc import Iterator
    from typing import Any

    from ..driver.supervisor import Supervisor
    from ..ports.base import Port

LEAST_DRAIN_MS = 1500  # to watch VOUT for, which outlasts the supervisor's patience


class Meter:
    """Reads the chip's pins by name, and VOUT where it is sensed."""

    def __init__(self, supervisor: "Supervisor", port: "Port") -> None:
        self._supervisor = supervisor
        self._plan = plan = supervisor.plan
        self._chip = chip = plan.chip
        wirings = {name: base.gpio(chip.pins.get(name)) for name in chip.PINS}
        self.taps = {name: probe.Tap(*wiring) for name, wiring in wirings.items() if wiring}
        self._table = table = plan.config.get("vout", {})
        self._adc = guarded_adc(port, table["pin"]) if table else None

    def vout_mv(self) -> "int | None":
        return self._adc() * self._table["scale"] >> 8 if self._adc else None

    def charged(self) -> bool:
        """Whether VOUT is seen to be too high for a start."""
        mv, table = self.vout_mv(), self._table
        if mv is None:
            return False
        return table["zero_mv" if self._chip.empties else "lit_mv"] < mv <= table["most_mv"]

    def astray(self) -> "list[str]":
        """The pins that are not as a start has set them, among those that the survey left low."""
        supervisor, chip, taps = self._supervisor, self._chip, self.taps
        if supervisor.phase < WAKING:
            return []
        if not taps[chip.ENABLE_PIN].high():
            return [chip.ENABLE_PIN]
        if not supervisor.dimmer.lit:
            low = [
                name for name in chip.low_while_off if name in taps and not chip.straps.get(name)
            ]
            risen = [name for name in low if taps[name].high()]
            return [chip.ENABLE_PIN] + risen if risen else []
        # SYNC's clock on the PWM line would be half of full light, as soon as VOUT is up.
        crossed = self._plan.sync_hz and chip.pwm_pin in chip.low_while_off
        if crossed and not taps[chip.pwm_pin].share() < 25 < taps["sync"].share():
            return [chip.pwm_pin, "sync"]
        return []

    def read(self) -> "dict[str, Any]":
        """What a running chip shows."""
        supervisor, plan, chip = self._supervisor, self._plan, self._chip
        pulse, low = supervisor.dimmer.pulse, supervisor.low_flags()
        meanings = [meaning for index, meaning in enumerate(chip.meanings) if low & 1 << index]
        held = plan.start_pulses[supervisor.starting_duty.rung]
        may_be_lost = max(pulse, held) < plan.start_pulses[-1]
        stirred = sum([bit for bit, pin in supervisor.fail_pins if pin.edges])
        alone = len(meanings) == 1 and not stirred & ~low
        period_us = plan.timebase.ns(plan.pulses.period) // 1000
        return {
            "flags": low,
            "stirred": stirred,
            "causes": [cause for meaning in meanings for cause in meaning.causes(base.UNKNOWN)],
            # A start that is too dim ends as a short to ground does, in SCP's flag alone.
            "too_dim": may_be_lost and alone and base.GROUND in meanings[0].dark,
            "vout_mv": self.vout_mv(),
            "pulse_ns": plan.timebase.ns(pulse),
            "pwm_us": self.taps[chip.pwm_pin].pulses_us(period_us),
            "sync_hz": self.taps["sync"].frequency_hz(plan.sync_hz) if plan.sync_hz else None,
            "sync_share": self.taps["sync"].share() if plan.sync_hz else None,
        }

    def stop(self, run: "dict[str, Any]") -> "Iterator[int]":
        """Stop the chip, and add what follows to `run`. It yields the ms to wait."""
        supervisor, chip, table = self._supervisor, self._chip, self._table
        watch = probe.Stopwatch()
        if probe.FALLS_FREELY:
            run["enable_falls"] = supervisor.with_pins(
                lambda x: probe.Pad(x[chip.ENABLE_PIN]).falls()
            )
        else:
            supervisor.step(0, False)
        run["flags_after"] = supervisor.low_flags()
        if table:
            # The sheets' discharge times are for three quarters of VOUT; a boost keeps its supply.
            down_mv = max(table["zero_mv"], table["lit_mv"] >> (2 if chip.empties else 0))
            limit_us, above_us = 1000 * max(LEAST_DRAIN_MS, 2 * chip.discharge_ms), 0
            while above_us < limit_us:
                now_us = watch.us()
                if (self.vout_mv() or 0) <= down_mv:
                    break
                above_us = now_us
                yield 1
            # A turn of the loop can be late, so the moment lies between two times.
            run["drain"] = {"us": (above_us, watch.us()), "mv": self.vout_mv(), "down_mv": down_mv}
        yield 1
        run["flags_after"] |= supervisor.low_flags()
