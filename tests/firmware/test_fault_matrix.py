"""Every chip with every fault that it has, passing and lasting, at both ends of the tolerances."""

import pytest

from backlightctl.sim.models import FAST, MODELS, SLOW
from support import ask, duties, enables, logged

# The state and the strings that are lit once a fault has lasted, from each sheet's protections.
ALL, OTHERS, ONLY, NONE = "all", "all but the faulty one", "only the faulty one", "none"
BD81A = {
    "open": ("degraded", OTHERS),
    "short": ("degraded", OTHERS),
    "cathode": ("degraded", NONE),  # FAIL2 does not tell SCP from one dark string
    "anode": ("degraded", NONE),
    "overvoltage": ("on", ALL),
    "overcurrent": ("on", ALL),
    "undervoltage": ("degraded", NONE),
    "heat": ("on", NONE),  # no flag shows it
    "iset": ("on", NONE),
}
LASTING = {
    "BD81A76": BD81A,
    "BD81A44": BD81A,
    "BD82A26": {
        "open": ("degraded", OTHERS),
        "short": ("degraded", OTHERS),
        "cathode": ("degraded", NONE),
        "anode": ("degraded", NONE),
        "overvoltage": ("on", ALL),
        "overcurrent": ("degraded", NONE),
        "coil_overcurrent": ("on", ALL),
        "undervoltage": ("on", NONE),
        "heat": ("on", ALL),
        "overheat": ("degraded", NONE),
        "regulator_heat": ("on", NONE),
        "iset": ("degraded", NONE),
        "ovp_pin": ("on", ALL),  # it is looked for only in the self-diagnosis
    },
    "BD8113": {
        "open": ("degraded", OTHERS),
        "short": ("degraded", OTHERS),
        "cathode": ("degraded", NONE),
        "anode": ("degraded", NONE),
        "overvoltage": ("degraded", ALL),  # FAIL1 does not tell it from SCP
        "overcurrent": ("on", ALL),
        "undervoltage": ("degraded", NONE),
        "heat": ("degraded", NONE),
    },
    "BD6581": {
        "open": ("on", OTHERS),
        "short": ("on", ONLY),
        "overvoltage": ("on", ALL),
        "overcurrent": ("on", ALL),
        "undervoltage": ("on", NONE),
        "heat": ("on", NONE),
        "diode": ("on", NONE),
    },
}
CASES = [
    pytest.param(chip, fault, options, id=f"{chip}-{fault}-{name}")
    for chip, model in MODELS.items()
    for fault in model.FAULTS
    for name, options in (
        ("fast", {"corner": FAST}),
        ("slow", {"corner": SLOW}),
        ("fail1_latches", {"fail1_latches": True}),
    )
    if name != "fail1_latches" or chip.startswith("BD81A")
]


@pytest.mark.parametrize(("chip", "fault", "options"), CASES)
def test_a_passing_fault_ends_lit_at_the_same_level_with_no_help(start, chip, fault, options):
    virtual = start(chip, 80, options)
    duty, seen = virtual.model.duty, duties(virtual)
    virtual.inject(fault)
    virtual.run(400)
    virtual.heal()
    virtual.run(10_000)
    assert ask(virtual, "status")["state"] == "on"
    assert (virtual.model.lit, virtual.model.duty) == (virtual.model.wired, duty)
    assert max(seen.values) == duty


@pytest.mark.parametrize(("chip", "fault", "options"), CASES)
def test_a_lasting_fault_ends_in_a_steady_state_that_clear_undoes(start, chip, fault, options):
    virtual = start(chip, 80, options)
    model, duty, seen = virtual.model, virtual.model.duty, enables(virtual)
    virtual.inject(fault)
    virtual.run(20_000)
    state, strings = LASTING[chip][fault]
    lit = {ALL: model.wired, OTHERS: model.wired - {1}, ONLY: {1}, NONE: set()}[strings]
    assert (ask(virtual, "status")["state"], model.lit) == (state, lit)
    assert model.enabled
    assert len(seen.gaps_ms()) == (0 if state == "on" else 3)
    assert state == "on" or state in [action for _, action in logged(virtual)]

    changes = len(seen.changes)
    virtual.run(20_000)
    assert len(seen.changes) == changes  # no more blinking

    virtual.heal()
    virtual.run(100)
    ask(virtual, "clear")
    virtual.run(2000)
    assert (ask(virtual, "status")["state"], model.lit, model.duty) == ("on", model.wired, duty)
