"""`follow` with a board: in virtual time, and with its threads on python-can's virtual bus."""

import contextlib
import subprocess
import threading
import time

import can
import pytest
from following import IGNITION, LAMPS, WHEEL, load, write

from backlightctl import Backlight, NoBoardError, RefusedError
from backlightctl.follow import bus
from backlightctl.follow.link import Link
from backlightctl.follow.notes import Notes
from backlightctl.follow.service import Service
from backlightctl.follow.teller import Teller
from backlightctl.sim.clock import MS
from devtools.processes import script
from support import eventually, status

VALUES = {"level": 80, "lamps": 1, "wheel": 50, "ignition": 1}
FILES = "".join(f'[{name}]\nfile = "{name}"\n' for name in (*VALUES, "lux"))


class Drive:
    """The link and a virtual board, with this in place of the port between them."""

    def __init__(self, virtual, feeds):
        self.virtual, self.feeds = virtual, feeds
        self.sent, self.said, self.lacks, self.plugged = [], [], (), True
        self._link, self._teller = Link(None, 3, Notes(self.said.append)), Teller(feeds)

    def request(self, *words):
        if not self.plugged:
            raise NoBoardError("unplugged")
        if words[0] != "events":
            self.sent.append(" ".join(words))
        if words[0] in self.lacks:
            raise RefusedError("unknown", "no such command")
        return self.virtual.request(*words)

    def close(self):
        pass

    def run(self, span_ms):
        self.sent = []
        for _ in range(span_ms // 100):
            self.virtual.run(100)
            now = self.virtual.clock.now / MS / 1000
            for feed in self.feeds:
                feed.source.read_into(feed, now)
            self._link.tell(self._teller, now)
        return self.sent

    def reset(self):
        self.virtual.reset()
        self.virtual.run(600)


@pytest.fixture
def drive(start, tmp_path, monkeypatch):
    drive = Drive(start(), load(tmp_path, FILES, **VALUES).feeds)
    monkeypatch.setattr("backlightctl.follow.link.Backlight", lambda *_: drive)
    return drive


def test_a_board_that_has_reset_is_told_everything_again(drive):
    everything = ["lamps on 50", "set 80", "ignition on"]
    assert drive.run(1000) == everything
    night = status(drive.virtual, "goal")
    drive.reset()
    assert drive.run(1000) == everything
    assert status(drive.virtual, "goal") == night == 18  # night_level 30, with the wheel half down


@pytest.mark.parametrize("by_hand", ["set 10", "off"])
def test_what_the_driver_sets_by_hand_stands_even_after_a_reset(drive, by_hand):
    drive.run(500)
    drive.virtual.request(*by_hand.split())
    assert drive.run(1000) == []
    drive.reset()
    assert drive.run(1000) == ["lamps on 50", "ignition on"]


def test_changes_while_the_board_is_away_end_at_the_last_and_it_is_said_once(drive, tmp_path):
    drive.run(500)
    drive.plugged = False
    for level in 10, 20, 30:
        (tmp_path / "level").write_text(str(level))
        drive.run(600)
    drive.plugged = True
    assert drive.run(1000) == ["set 30"]
    assert drive.said == ["waiting for the board: unplugged", "the board answers"]


def test_a_verb_that_the_board_lacks_holds_up_no_other_and_is_sent_after_an_update(drive):
    drive.lacks = ["lamps"]
    assert drive.run(1000) == ["lamps on 50", "set 80", "ignition on"]
    assert drive.said == ["the board refuses `lamps`: no such command"]
    drive.lacks = []
    drive.reset()
    drive.run(500)
    assert status(drive.virtual, "limit") == "night"


def test_lux_stays_fresh_until_its_file_goes(drive, tmp_path):
    drive.virtual.request("config", "lux_timeout", "2s")
    (tmp_path / "lux").write_text("20")
    for _ in range(10):
        drive.run(400)
        assert status(drive.virtual, "inputs")["lux"] == 20
    (tmp_path / "lux").unlink()
    drive.run(5500)
    assert status(drive.virtual, "inputs")["lux"] is None


@contextlib.contextmanager
def running(setup):
    """Gives the requests and the notes, as they come."""
    sent, said = [], []

    def outlet(teller, now):
        for request in teller.due(now):
            sent.append(" ".join(request))
            teller.told(request, now)
        return True

    service = Service(setup, outlet, Notes(said.append))
    thread = threading.Thread(target=service.run)
    thread.start()
    try:
        yield sent, said
    finally:
        service.stop()
        thread.join()


def test_it_waits_for_the_bus_outlives_it_and_never_sends(tmp_path, monkeypatch):
    opened, real = [], can.Bus

    def adapter(**options):
        if len(opened) < 3:
            opened.append(None)
            raise OSError("No such device")
        opened.append(real(**options))
        return opened[-1]

    monkeypatch.setattr(bus, "RETRY_S", 0.01)
    monkeypatch.setattr(can, "Bus", adapter)
    setup = load(tmp_path, LAMPS + WHEEL + IGNITION)
    with real("car", "virtual", ignore_config=True) as car, running(setup) as (sent, said):

        def dim(*values):
            for value in values:
                data = [0x40, 0, 0, value]
                car.send(can.Message(arbitration_id=0x3B3, is_extended_id=False, data=data))

        eventually(lambda: len(opened) == 4)
        dim(*[1, 2, 3, 4] * 100, 6)
        eventually(lambda: "lamps on 50" in sent and "ignition on" in sent)
        assert len(sent) < 100
        opened[-1].shutdown()
        eventually(lambda: len(opened) == 5)
        dim(18)
        eventually(lambda: sent[-1] == "lamps off")
        assert car.recv(0) is None
    assert [note.partition(":")[0] for note in said] == [
        "waiting for virtual car",
        "virtual car is heard",
    ] * 2


@pytest.mark.parametrize(
    ("interface", "passive"),
    [("slcan", {"listen_only": True}), ("pcan", {"state": can.BusState.PASSIVE}), ("gs_usb", {})],
)
def test_an_adapter_is_asked_only_to_listen_or_it_is_said_that_it_cannot(
    run, tmp_path, monkeypatch, interface, passive
):
    asked = {}

    def no_driver(**options):
        asked.update(options)
        raise can.CanInterfaceNotImplementedError("no driver")

    monkeypatch.setattr(can, "Bus", no_driver)
    options = "options = { listen_only = false, index = 2 }"
    adapter = f'interface = "{interface}"\nchannel = 0\nbitrate = "500k"\n{options}'
    code, _, err = run("follow", write(tmp_path, LAMPS, adapter), "--dry-run")
    assert (code, "install its driver" in err) == (1, True)
    assert (passive | {"bitrate": 500_000, "index": 2}).items() <= asked.items()
    assert ("may acknowledge frames" in err) == (not passive)


def test_beside_a_serial_can_adapter_the_board_must_be_named(run, tmp_path, monkeypatch):
    monkeypatch.setattr(can, "Bus", None)
    code, _, err = run("follow", write(tmp_path, LAMPS, 'interface = "slcan"\nchannel = "none"'))
    assert (code, "give --port" in err) == (2, True)


def test_a_log_plays_to_the_board_at_its_own_pace(run, tmp_path, board_on_port):
    (tmp_path / "drive.log").write_text("(7.0) can0 3B3#00000012\n(7.5) can0 3B3#00000006\n")
    began = time.monotonic()
    result = run("follow", write(tmp_path, LAMPS + WHEEL), "--replay", tmp_path / "drive.log")
    assert (result, time.monotonic() - began > 0.5) == ((0, "", ""), True)
    with Backlight() as light:
        assert light.status()["inputs"].items() >= {"night": True, "wheel": 50}.items()


def test_the_service_waits_for_the_board_and_the_file_and_shares_the_port(start, serve, tmp_path):
    virtual = start()
    url = serve(virtual)
    serve.stop()
    path = write(tmp_path, '[level]\nfile = "slider"')
    command = [script("backlightctl"), "--port", url, "follow", path]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as follow:
        try:
            assert "waiting for the board" in follow.stderr.readline()
            serve(virtual, int(url.rpartition(":")[2]))
            (tmp_path / "slider").write_text("33")
            with Backlight(url, 30) as light:
                eventually(lambda: light.get() == 33)
        finally:
            follow.terminate()
    assert follow.returncode == 0
