"""pico-cluster on the emulated Pico, with its light sensor answering MicroPython's own SoftI2C."""

import pytest

import support
from backlightctl.sim import i2c
from devtools import heap
from devtools.rig import installed
from support import INTERNAL

CHANGES = {"power": INTERNAL, "vout": None, "ignition": {"off_delay": "100ms"}}
SMALL_HEAP = 176 * 1024  # a classic ESP32's can grow to 183 KiB, in pieces, with Wi-Fi off
BALLAST = b"\nballast = bytearray(gc.mem_free() + gc.mem_alloc() - %d)\n" % SMALL_HEAP


def lux(pico):
    return support.status(pico, "inputs")["lux"]


def test_the_driver_uses_every_control_in_a_small_heap(rig):
    files = installed(support.board("pico-cluster", **CHANGES))
    files["/boot_user.py"] = heap.PROBE["/boot_user.py"] + BALLAST
    pico = rig("pico-cluster", files, **CHANGES)
    pico.run(400)
    assert lux(pico) == pytest.approx(300, abs=5)
    first = support.status(pico, "goal")

    pico.press("up", 60)
    pico.run(50)
    raised = support.status(pico, "goal")
    pico.request("set", "10", "2000")
    pico.turn(-6, 1000 / 30)
    pico.run(50)
    reply = pico.request("status")
    assert 0 < reply["goal"] < 10 < first < raised  # a spun knob takes double steps
    assert reply["inputs"]["knob"] == -6

    pico.set_input("ignition", False)
    pico.run_until(lambda: not pico.level(pico.gpios["en"]), 3000, 10)
    pico.set_input("ignition", True)
    pico.run_until(lambda: pico.level(pico.gpios["en"]), 1000, 10)
    assert support.status(pico, "goal") == reply["goal"]
    pico.press("power", 60)
    pico.run_until(lambda: not pico.level(pico.gpios["en"]), 1000, 10)

    for line in "config tries 4", "selftest":  # each loads more code
        pico.request(*line.split())
    while (report := pico.request("selftest", "result"))["running"]:
        pico.run(200)
    assert pico.request("crash")["traceback"] is None
    assert report["light_sensor"]["lux"] == pytest.approx(300, abs=5)
    assert heap.in_use(pico) > SMALL_HEAP  # with the ballast, so that was really there


@pytest.mark.parametrize("chip", ["BH1750", "VEML7700"])
def test_a_light_sensor_fails_and_returns(rig, chip):
    pico = rig(power=INTERNAL, ambient={"chip": chip, "sda": 4, "scl": 5})
    sensor = pico.light_sensor
    for fault, light in ((i2c.UNPLUGGED, 0.9), (i2c.SDA_LOW, 80_000), (i2c.SCL_LOW, 300)):
        sensor.inject(fault)
        pico.run(600)
        assert support.status(pico, "fault") == "ambient_sensor"
        sensor.lux = light
        sensor.heal()
        pico.run(500)
        assert lux(pico) == pytest.approx(light, rel=0.05, abs=0.4)
