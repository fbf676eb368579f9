"""What a divider from VOUT to an ADC pin adds, and that a broken one takes nothing away."""

import pytest

from backlightctl.sim.clock import MS
from backlightctl.sim.models import SLOW
from support import (
    CHIPS,
    PORTS,
    History,
    ask,
    duties,
    enables,
    logged,
    sensing,
    shows,
    status,
    wait_until,
)

BOOST = {"power": {"topology": "boost"}, "leds": {"series": 8}}
WIRE_FAULTS = ("vout_open", "vout_short", "vout_high")


def off_and_on_ms(virtual):
    seen = enables(virtual)
    virtual.send(b"off\non\n")
    virtual.run(2500)
    return seen.gaps_ms()[0]


@pytest.mark.parametrize("mcu", PORTS)
def test_status_gives_vout_and_says_that_the_panel_is_lit(start, mcu):
    virtual = start("BD81A76", 40, **sensing(mcu=mcu))
    reply = ask(virtual, "status")
    assert (reply["inputs"]["vout"], reply["lit"]) == (pytest.approx(5 * 3.2 + 1, abs=0.2), True)
    ask(virtual, "off")
    virtual.run(100)
    assert status(virtual, "lit") is False
    assert status(start("BD81A76", 40), "lit") is None


@pytest.mark.parametrize("mcu", PORTS)
def test_a_restart_waits_for_the_real_discharge_and_no_longer(start, mcu):
    real_ms = 3 * 17 * 40e-6 / (4 * 0.076) * 1000  # Output Voltage Discharge Circuit
    assert real_ms <= off_and_on_ms(start("BD81A76", 40, **sensing(mcu=mcu))) <= real_ms + 4


def test_en_stays_low_for_2_ms_however_fast_vout_falls(start):
    virtual = start("BD81A76", 40, power={"c_out": "1uF"}, **sensing())
    assert 2 <= off_and_on_ms(virtual) <= 6


def test_where_nothing_empties_vout_a_restart_waits_for_it_to_fall(start):
    virtual = start("BD6581", 40, **sensing())
    at_enable = History(virtual, lambda: virtual.model.enabled and virtual.model.rail.volts)
    assert off_and_on_ms(virtual) < 100
    assert at_enable.values[at_enable.values.index(False) + 1] < 0.85 * 32.5


def test_that_wait_ends_after_a_second(start):
    virtual = start("BD8113", 60, power={"c_out": "200uF"}, **sensing())
    assert 1000 <= off_and_on_ms(virtual) <= 1020


@pytest.mark.parametrize("chip", ["BD81A76", "BD81A44"])
def test_the_starting_duty_is_let_go_once_vout_is_up(start, chip):
    power = {"c_pc": "4.7nF", "c_ss": "47nF"} if chip == "BD81A44" else {}
    held_ms = []
    for sensed in (False, True):
        virtual = start(chip, power=power, **sensing(sensed))
        seen = duties(virtual)
        lit = History(virtual, lambda v=virtual: bool(v.model.lit))
        ask(virtual, "set 0.01")
        virtual.run(2000)
        assert lit.values == [False, True]
        held_ms.append(seen.changes[-1][0] - lit.times(True)[0])
    assert held_ms[1] < min(held_ms[0], 30)


def test_an_over_voltage_is_not_taken_for_a_start_that_has_succeeded(start):
    virtual = start("BD81A76", **BOOST, **sensing())
    virtual.inject("overvoltage")
    ask(virtual, "set 0.01")
    virtual.run(60)
    virtual.heal()
    en = enables(virtual)
    virtual.run(2000)
    assert (virtual.model.lit, en.values) == (virtual.model.wired, [True])


def test_a_wire_that_makes_contact_is_not_taken_for_a_rising_output(start):
    virtual = start("BD81A76", 40, {"corner": SLOW}, **BOOST, **sensing())
    ask(virtual, "off")
    virtual.inject("vout_open")
    virtual.run(30)  # VOUT is still up
    ask(virtual, "set 0.01")
    wait_until(virtual, lambda: virtual.model.enabled, 200, 1)
    virtual.run(5)
    virtual.heal()
    en = enables(virtual)
    virtual.run(2000)
    assert (virtual.model.lit, en.values) == (virtual.model.wired, [True])


@pytest.mark.parametrize(("fault", "lit"), [("short", True), ("anode", False)])
def test_faults_narrows_the_causes(start, fault, lit):
    virtual = start("BD81A76", 100, **sensing())
    virtual.inject(fault)
    virtual.run(600)
    first = ask(virtual, "faults")["faults"][0]
    assert first["lit"] is lit
    assert ("shorted LEDs" in first["causes"]) == lit
    assert ("an LED anode or cathode shorted to ground" in first["causes"]) != lit


def test_a_bd6581_that_has_latched_is_found_and_restarted(start):
    changes = {"dimming": {"input": "pwmpow"}, "power": {"latch_faults": True}}
    virtual = start("BD6581", 60, **changes, **sensing())
    duty = virtual.model.duty
    assert status(virtual, "faults_visible") is True
    virtual.inject("overcurrent")
    virtual.run(10)
    virtual.heal()
    assert not virtual.model.lit
    virtual.run(1000)
    assert shows(virtual, duty)
    assert logged(virtual) == {("no_output", "retried"): 1}


def test_a_bd6581s_open_string_is_reported_and_not_blinked(start):
    virtual = start("BD6581", 60, **sensing())
    seen = enables(virtual)
    virtual.inject("open")
    virtual.run(10_000)
    assert (status(virtual, "fault"), seen.values) == ("output_range", [True])


@pytest.mark.parametrize("at_boot", [False, True])
@pytest.mark.parametrize("fault", WIRE_FAULTS)
@pytest.mark.parametrize("chip", CHIPS)
def test_a_broken_wire_is_reported_and_costs_one_restart_at_most(start, chip, fault, at_boot):
    blind_ms = off_and_on_ms(start(chip, 60))
    virtual = start(chip, 60, **sensing())
    virtual.run(6000)
    duty = virtual.model.duty
    virtual.inject(fault)
    if at_boot:
        virtual.reset("power")
        virtual.run(500)
    seen = enables(virtual)
    virtual.run(10_000)
    reply = ask(virtual, "status")
    assert (reply["state"], reply["fault"], reply["lit"]) == ("on", "vout_sensor", None)
    trials = fault != "vout_high" and not at_boot  # it fell to 0, as if the chip had stopped
    assert (len(seen.gaps_ms()), reply["inputs"]["vout"]) == (trials, None)
    assert off_and_on_ms(virtual) == pytest.approx(blind_ms, abs=2)
    assert shows(virtual, duty)

    virtual.heal()
    virtual.run(200)
    assert (status(virtual, "fault"), status(virtual, "lit")) == (None, True)


@pytest.mark.parametrize("after_ms", range(8))
def test_a_wire_that_breaks_during_the_discharge_does_not_cut_it_short(start, after_ms):
    virtual = start("BD81A76", 60, **sensing())
    virtual.send(b"off\non\n")
    virtual.clock.after(after_ms * MS, lambda: virtual.circuit.break_sensor("vout_open"))
    virtual.run(500)
    assert (virtual.model.lit, virtual.model.violations) == (virtual.model.wired, [])


@pytest.mark.parametrize("chip", CHIPS)
def test_a_reading_that_never_moves_restarts_nothing(start, chip):
    virtual = start(chip, **sensing())
    virtual.inject("vout_stuck")
    seen = enables(virtual)
    ask(virtual, "set 60")
    virtual.run(20_000)
    assert (status(virtual, "fault"), seen.values) == ("vout_sensor", [False, True])


@pytest.mark.parametrize(("latches", "most_blinks"), [(False, 0), (True, 12)])
def test_a_bd6581s_wire_that_sticks_while_off_does_not_blink_for_ever(start, latches, most_blinks):
    changes = {"dimming": {"input": "pwmpow"}, "power": {"latch_faults": latches}}
    virtual = start("BD6581", 60, **changes, **sensing())
    ask(virtual, "off")
    virtual.run(60_000)
    virtual.inject("vout_stuck")
    seen = enables(virtual)
    ask(virtual, "on")
    virtual.run(600_000)
    assert len(seen.gaps_ms()) <= most_blinks
    assert status(virtual, "fault") == ("no_output" if latches else "vout_sensor")
