"""The firmware as a library, with the files that `mpremote mip` installs."""

import json

import pytest

import backlight
from support import ROOT, boot_as_library, enables, library, lightness

BOARD = {
    "chip": "BD81A76",
    "pins": {"pwm": 2, "en": 3, "fail1": 10, "fail2": 11},
    "topology": "buck-boost",
    "r_rt": 27e3,
    "c_out": 40e-6,
}
PROGRAM = f"""
from backlight.light import Light
with Light({BOARD}) as light:
    light.set(50, fade_ms=200)
    light.sleep(6000)
    seen = light.level(), light.state(), light.fault()
    %s
"""


@pytest.fixture
def running(start):
    def running(ending, mcu="rp2040"):
        virtual = start(mcu=mcu)
        boot_as_library(virtual, PROGRAM % ending)
        virtual.run(1500)
        return virtual

    return running


@pytest.mark.parametrize("mcu", ["rp2040", "esp32"])
@pytest.mark.parametrize("ending", ["pass", "raise ValueError"])
def test_a_few_lines_light_the_panel_and_leave_it_off(running, ending, mcu):
    virtual = running(ending, mcu)
    assert lightness(virtual.model.duty) == pytest.approx(50, abs=0.1)
    virtual.run(6000)
    assert virtual.runtime.globals["seen"] == (50, "on", None)
    assert not virtual.model.enabled
    assert virtual.model.duty == 0


def test_faults_are_recovered_while_the_program_sleeps(running):
    virtual = running("pass")
    enabled = enables(virtual)
    virtual.inject("open")
    virtual.run(6000)
    assert len(enabled.gaps_ms()) == 3
    assert virtual.runtime.globals["seen"] == (50, "degraded", "led_fault")


def test_the_package_has_this_version_and_every_chip_port_and_input():
    assert json.loads((ROOT / "firmware/package.json").read_text())["version"] == backlight.VERSION
    rooms = ("brightness", "chips", "config", "driver", "inputs", "ports")
    paths = [path for room in rooms for path in ROOT.glob(f"firmware/backlight/{room}/*.py")]
    parts = {path.relative_to(ROOT / "firmware") for path in paths}
    assert {f"/lib/{path.as_posix()}" for path in parts if path.stem != "safe"} <= library().keys()
