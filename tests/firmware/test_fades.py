import pytest

from backlightctl.sim.clock import MS
from support import PORTS, ask, duties, enables, largest_step, lightness, status


@pytest.mark.parametrize("mcu", PORTS)
def test_a_fade_is_even_and_takes_its_time_while_requests_are_answered(start, mcu):
    virtual = start(level=1, mcu=mcu)
    seen, began = duties(virtual), virtual.clock.now / MS
    ask(virtual, "set 99 1000")
    levels = []
    for _ in range(110):
        levels.append(status(virtual, "level"))
        virtual.run(9)
    assert levels == sorted(levels)
    assert seen.changes[-1][0] - began == pytest.approx(1000, abs=20)
    assert largest_step(seen) < 0.7


def test_a_new_fade_starts_from_where_the_light_is(start):
    virtual = start(level=10)
    seen = duties(virtual)
    ask(virtual, "set 90 1000")
    virtual.run(500)
    ask(virtual, "set 10 500")
    virtual.run(600)
    assert lightness(max(seen.values)) == pytest.approx(50, abs=1)
    assert largest_step(seen) < 0.7


def test_a_fade_to_off_ends_with_the_enable_pin_low(start):
    virtual = start(level=50)
    seen, began = enables(virtual), virtual.clock.now / MS
    ask(virtual, "off 400")
    virtual.run(500)
    assert seen.times(False)[0] - began == pytest.approx(400, abs=10)
    assert ask(virtual, "on") == {"target": 50}


def test_a_fade_from_off_begins_at_the_floor(start):
    virtual = start()
    seen = duties(virtual)
    ask(virtual, "set 100 1000")
    virtual.run(1200)
    assert seen.values[1] < 0.001
    assert largest_step(seen) < 0.7


def test_an_hour_long_fade_keeps_its_pace(start):
    virtual = start(level=100)
    ask(virtual, "set 20 3600000")
    virtual.run(90_000)
    assert status(virtual, "level") == pytest.approx(98, abs=0.02)


def test_steps_turn_the_light_neither_on_nor_off(start):
    virtual = start()
    assert ask(virtual, "set +10") == {"target": 0}
    ask(virtual, "set 5")
    assert ask(virtual, "set -10%") == {"target": 0.01}
    assert ask(virtual, "set +100") == {"target": 100}
