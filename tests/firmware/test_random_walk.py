"""Random commands, faults and resets. `make soak` runs 100,000 steps per chip and port."""

import contextlib
import os
import random

import pytest

from backlightctl import RefusedError
from backlightctl.sim.waves import Wave
from support import ANALOG, CHIPS, PORTS, ask, luminance

STEPS = int(os.environ.get("SOAK_STEPS", "1000"))
EPISODE = 250
VARIANTS = {
    "BD81A76": [{}, {"power": {"topology": "boost"}, "leds": {"series": 8}}],
    "BD81A44": [{}, {"power": {"topology": "buck-boost"}}, {"power": {"topology": "buck"}}],
    "BD82A26": [{"dimming": {"dimsel": word}} for word in ("pwm", "12.5%", "25%", "50%")],
    "BD8113": [{}, {"pins": ANALOG["BD8113"]}],
    "BD6581": [{}, {"pins": ANALOG["BD6581"], "dimming": {"input": "pwmpow"}}],
}
SETTINGS = {
    "strings": "1 2 3 4 5 6",
    "short_detection": "on off",
    "phase_delay": "on off",
    "latch_faults": "on off",
    "sync": "internal spread 240k 243k 270k 300k 303k 360k 600k",
    "frequency": "50 100 150 200 1000 5000 10000 20000 25000",
    "curve": "cie1931 gamma log linear",
    "tries": "0 1 3",
    "backoff": "100ms 1s",
    "on_exhausted": "degraded off",
}


def command(rng):
    level = rng.choice(["0", "0.01", "100", "99.99", f"{rng.uniform(0, 100):.2f}", "+7", "-30"])
    fade = rng.choice(["0", "0", "3", "40", "700"])
    key = rng.choice(list(SETTINGS))
    setting = f"config {key} {rng.choice([*SETTINGS[key].split(), 'default'])}"
    switch = rng.choice([f"on {fade}", f"off {fade}", "clear", "status", "watch on"])
    return rng.choice([f"set {level} {fade}"] * 2 + [setting, switch])


def step(virtual, rng):
    model, choice = virtual.model, rng.random()
    if choice < 0.70:
        virtual.send(b"\x04" if virtual.at_repl else command(rng).encode() + b"\n")
    elif choice < 0.80:
        virtual.inject(rng.choice(list(model.FAULTS)), rng.choice(sorted(model.wired)))
    elif choice < 0.92:
        virtual.heal()
        virtual.circuit.force_flag("fail2", None)
    elif choice < 0.94:
        virtual.circuit.force_flag("fail2", Wave(3e6, 1e6))
    elif choice < 0.99:
        # A soft reset cannot come while the firmware runs: Ctrl-C has to stop it first.
        virtual.reset(rng.choice(["power", "watchdog", "software"]))
    elif choice < 0.995:
        virtual.send(b"\x03")
    else:
        virtual.inject(rng.choice(["crash", "hang"]))
    virtual.run(rng.choice([0.02, 0.3, 1, 3, 10, 30, 100, 300]) * rng.uniform(0.5, 1.5))
    virtual.receive()


def heal_and_clear(virtual):
    virtual.heal()
    virtual.circuit.force_flag("fail2", None)
    virtual.run(3000)
    if virtual.at_repl:
        virtual.send(b"\x04")
    ask(virtual, "clear")  # leaves a crash loop, too
    for key in list(SETTINGS) * 2:
        with contextlib.suppress(RefusedError):
            ask(virtual, f"config {key} default")
    virtual.run(3000)
    ask(virtual, "clear")


@pytest.mark.parametrize("mcu", PORTS)
@pytest.mark.parametrize("chip", CHIPS)
def test_no_rule_is_broken_and_the_panel_ends_lit(start, chip, mcu):
    for episode in range(STEPS // EPISODE):
        rng = random.Random(f"{chip} {mcu} {episode}")
        options = {
            "corner": rng.randrange(3),
            "fail1_latches": rng.random() < 0.5,
        }
        variant = VARIANTS[chip][episode % len(VARIANTS[chip])]
        with start(chip, options=options, mcu=mcu, **variant) as virtual:
            for _ in range(EPISODE):
                step(virtual, rng)
                assert virtual.model.violations == [], episode
            heal_and_clear(virtual)
            level = rng.randint(20, 100)
            ask(virtual, f"set {level}")
            virtual.run(2500)
            reply = ask(virtual, "status")
            assert (reply["state"], reply["level"]) == ("on", level), episode
            assert virtual.model.lit == virtual.model.wired, episode
            assert virtual.model.light == pytest.approx(luminance(level), abs=0.011), episode
            crash = virtual.files.files.get("/backlightctl/crash.txt")
            assert not crash or b"injected crash" in crash, episode
