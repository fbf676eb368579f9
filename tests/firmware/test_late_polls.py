"""A program that calls `poll` late, at any step of a start, a fade or a restart."""

import random

import pytest
from test_library_use import program  # noqa: F401

from support import ANALOG, CHIPS, wait_until


@pytest.mark.parametrize(
    ("chip", "changes"),
    [
        *((chip, {}) for chip in CHIPS),
        *((chip, {"pins": ANALOG[chip], "mcu": "esp32"}) for chip in ANALOG),
        ("BD81A76", {"power": {"topology": "boost"}, "leds": {"series": 8}, "mcu": "esp32"}),
    ],
)
def test_a_late_poll_breaks_no_rule(program, chip, changes):  # noqa: F811
    made, chance = program(chip, **changes), random.Random(1)
    virtual, pauses = made.virtual, made.names["pauses"]
    single = [[pause_ms] + [0] * polls for polls in range(7) for pause_ms in (50, 700)]
    many = [[chance.choice((0, 0, 3, 20, 50, 150, 900)) for _ in range(12)] for _ in range(8)]
    for late in single + many:
        level, fade_ms = chance.choice((0.01, 5, 60, 100)), chance.choice((0, 100))

        def begin(names, late=late, level=level, fade_ms=fade_ms):
            names["light"].set(level, fade_ms)
            pauses.extend(late)

        made.call(begin)
        if chance.random() < 0.3:
            virtual.inject("open")
        while pauses:
            virtual.run(50)
        virtual.heal()
        made.say("light.clear()")
        assert wait_until(virtual, lambda: virtual.model.lit, 3000, 20) < 3000, late
        assert [str(broken) for broken in virtual.model.violations] == [], late
        made.say("light.off()", 300)
