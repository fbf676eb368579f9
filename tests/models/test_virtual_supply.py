"""The supply and the VOUT divider of a whole virtual board, and their controls."""

import io
import math
from xml.etree import ElementTree

import pytest

import support
from backlightctl.sim.circuit import Circuit
from backlightctl.sim.clock import Clock, S
from backlightctl.sim.controls import perform
from backlightctl.sim.picture import Picture
from backlightctl.sim.trace import Probe, Vcd
from support import History, ask

DIVIDER = {"pin": 28, "r_top": "190k", "r_bottom": "10k"}


def supplies(virtual, begin):
    """(ms from now, volts) of each step."""
    seen, began = History(virtual, lambda: virtual.model.supply_v), virtual.clock.now / 1e6
    begin()
    virtual.run(3000)
    return [(round(when - began), volts) for when, volts in seen.changes[1:]]


def test_a_crank_is_a_dip_and_a_plateau(start):
    virtual = start()
    assert supplies(virtual, virtual.crank) == [(0, 6), (15, 7), (2015, 12)]
    assert virtual.crank(plateau_s=0.5) == 515


@pytest.mark.parametrize(
    ("line", "steps"),
    [
        ("play crank", [(0, 5), (40, 6), (1040, 12)]),
        ("play crank worst", [(0, 3), (40, 5), (1040, 12)]),
        ("play supply 7.5v", [(0, 7.5)]),
    ],
)
def test_play_moves_the_supply_and_cancels_a_crank(start, line, steps):
    virtual = start()
    virtual.crank()
    assert supplies(virtual, lambda: perform(virtual, line.split())) == steps
    assert perform(virtual, ["play"])["supply"] == steps[-1][1]


@pytest.mark.parametrize("mcu", support.PORTS)
def test_an_mcu_on_the_same_supply_is_held_in_reset(start, mcu):
    virtual = start(level=50, options={"mcu_least_v": 4.5}, mcu=mcu)
    virtual.crank(dip_v=4.5)
    virtual.run(3000)
    virtual.crank(dip_v=4.4, dip_ms=5000)
    virtual.send(b"lost\n")
    virtual.run(4990)
    assert (virtual.boots, virtual.model.enabled, virtual.mcu.received) == (1, False, b"")
    virtual.run(1000)
    assert (virtual.boots, virtual.mcu.cause) == (2, "power")
    assert ask(virtual, "status")


def test_play_chooses_the_mcus_supply(start):
    virtual = start()
    virtual.inject("undervoltage")
    assert perform(virtual, ["play", "mcu", "shared"])["mcu"].endswith("4.5 V, running")
    assert perform(virtual, ["play", "supply", "0"])["mcu"].endswith("in reset")
    assert perform(virtual, ["play", "mcu", "own"])["mcu"] == "own supply"
    assert ask(virtual, "status")


@pytest.mark.parametrize(
    ("line", "told"),
    [
        ("play supply -1", "0 to 36 V"),
        ("play supply high", "not a number"),
        ("play supply", "supply VOLTS"),
        ("play crank gently", r"crank \[worst\]"),
        ("play mcu shared 99", "0 to 36 V"),
    ],
)
def test_bad_controls_are_explained(start, line, told):
    with pytest.raises(ValueError, match=told):
        perform(start(), line.split())


def test_a_bad_crank_changes_nothing(start):
    virtual = start()
    with pytest.raises(ValueError, match="plateau_s is nan"):
        virtual.crank(plateau_s=math.nan)
    assert virtual.model.supply_v == 12


def test_play_names_a_string_that_has_no_current_control(start):
    virtual = start(level=50)
    assert perform(virtual, ["inject", "cathode", "2"])["uncontrolled"] == [2]


@pytest.mark.parametrize("cranked", [False, True])
def test_the_supply_is_recorded_and_drawn_when_it_moved(start, cranked):
    virtual, file = start(level=50), io.StringIO()
    probe = Probe(virtual.circuit)
    vcd, picture = Vcd(file, probe), Picture(probe, "")
    probe.start()
    virtual.run(100)
    virtual.run(virtual.crank(plateau_s=0.5) + 100 if cranked else 100)
    vcd.close(virtual.clock.now)
    assert " supply " in file.getvalue()
    labels = {node.text for node in ElementTree.fromstring(picture.svg(virtual.clock.now)).iter()}
    assert ("SUPPLY" in labels, "700 ms" in labels) == (cranked, cranked)


@pytest.mark.parametrize(
    ("fault", "volts"),
    [("vout_open", 0), ("vout_short", 0), ("vout_high", 3.3), ("vout_stuck", 0.85)],
)
def test_the_vout_pin_has_its_share_until_its_wire_fails(start, fault, volts):
    virtual = start(level=50, vout=DIVIDER)
    assert virtual.circuit.volts(28) == pytest.approx(17 / 20)
    virtual.inject(fault)
    ask(virtual, "off")
    virtual.run(100)
    assert virtual.circuit.volts(28) == pytest.approx(volts)
    virtual.heal()
    assert virtual.circuit.volts(28) == 0


def test_the_divider_loads_the_rail():
    circuit = Circuit(support.board("BD81A44", vout=DIVIDER, power={"r_ovp_top": "360k"}), Clock())
    circuit.model.set_supply(0)
    circuit.clock.advance(40e-6 / (1 / 380e3 + 1 / 200e3) * S)
    assert circuit.model.rail.volts == pytest.approx(12 / math.e)
