"""What `flash` sends must behave as the source does."""

import pytest

import support
from backlightctl.deploy import bundle
from support import History

SCRIPT = (
    "set 40 300",
    "status",
    "config",
    "config frequency 300",
    "config curve log",
    "set 0.01",
    "ambient 50",
    "auto on",
    "watch on",
    "inject open",
    "faults",
    "clear",
    "inject crash",
    "faults",
    "set 140",
    "config table 1:2,100",
    "help",
    "off 200",
)


def transcript(virtual):
    pins = History(virtual, lambda: dict(virtual.model.pins))
    for line in SCRIPT:
        if line.startswith("inject"):
            virtual.inject(line.split()[1])
        else:
            virtual.send(line.encode() + b"\n")
        virtual.run(1500)
    return virtual.receive().decode().splitlines(), pins.changes


@pytest.mark.parametrize("mcu", support.PORTS)
@pytest.mark.parametrize("name", [*support.CHIPS, "pico-dashboard"])
def test_linked_firmware_gives_the_same_replies_and_pin_changes(start, name, mcu):
    source, linked = (
        transcript(start(name, mcu=mcu, pins=support.ANALOG.get(name, {}), options={"form": form}))
        for form in (bundle.SOURCE, bundle.LINKED)
    )
    assert len(source[0]) >= len(SCRIPT) - 2
    assert linked == source


def test_a_linked_board_that_cannot_run_still_answers(start):
    virtual = start(options={"form": bundle.LINKED})
    virtual.files.put("/backlightctl/current/board.json", b"{")
    virtual.reset()
    virtual.run(500)
    assert support.status(virtual, "fault") == "bad_config"
