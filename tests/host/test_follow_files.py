"""The file that says what to follow, and files as sources."""

import os
import sys

import pytest
from following import DBC, load, write

from backlightctl.follow import config
from support import ROOT

LEVEL = '[level]\nfile = "slider"\n'
MAPPED = LEVEL + "map = [[30, 1], [255, 100]]\n"


def reading(feed):
    feed.source.read_into(feed, 0)
    return feed.value


@pytest.mark.parametrize(
    ("table", "files", "value"),
    [
        (LEVEL, {"slider": 40}, 40),
        (LEVEL, {"slider": 101}, None),
        (LEVEL, {"slider": 0}, 0.01),
        (LEVEL, {"slider": 128, "max_brightness": 255}, 50.2),
        (LEVEL, {"slider": 1, "max_brightness": 120_000}, 0.01),
        (LEVEL, {"slider": 256, "max_brightness": 255}, None),
        (LEVEL, {"slider": 50, "max_brightness": "junk"}, None),
        (MAPPED, {"slider": 30}, 1),
        (MAPPED, {"slider": 130}, 45),
        (MAPPED, {"slider": 29}, None),
        (MAPPED + "valid = [10, 255]", {"slider": 29}, 1),
        ('[lux]\nfile = "in_input"', {"in_input": "123.450000"}, 123.45),
        ('[lux]\nfile = "in_input"', {"in_input": 200_001}, None),
        ('[lux]\nfile = "in_raw"', {"in_raw": 120, "in_scale": "0.833333"}, 100),
        ('[lux]\nfile = "in_raw"', {"in_raw": 12, "in_scale": 2, "in_offset": -2}, 20),
        ('[lamps]\nfile = "value"', {"value": 1}, True),
        ('[lamps]\nfile = "value"', {"value": 0}, False),
        ('[lamps]\nfile = "value"', {"value": 2}, None),
        ('[ignition]\nfile = "value"\non = 0', {"value": 0}, True),
        ('[ignition]\nfile = "value"\non = [2, 4, 8]', {"value": 3}, False),
        ('[ignition]\nfile = "value"\non = [[2, 4], 8]', {"value": 3}, True),
    ],
)
def test_what_a_number_in_a_file_means(tmp_path, table, files, value):
    assert reading(*load(tmp_path, table, **files).feeds) == value


def test_only_a_whole_number_counts_however_the_file_is_written(tmp_path):
    (feed,), slider = load(tmp_path, LEVEL).feeds, tmp_path / "slider"
    assert (reading(feed), "cannot be read" in feed.trouble) == (None, True)
    slider.write_bytes("40\r\n".encode("utf-16"))
    assert reading(feed) == 40
    for junk in b"", b"\n", b"5x", b"5.5", b"-5", b"5 6", b"nan", b"1e1", b"\xff\0", b"0" * 999:
        slider.write_bytes(junk)
        assert reading(feed) == 40
    (tmp_path / "new").write_bytes(b"\xef\xbb\xbf 60")
    (tmp_path / "new").replace(slider)
    assert reading(feed) == 60
    slider.unlink()
    if hasattr(os, "mkfifo"):
        os.mkfifo(slider)
    assert reading(feed) == 60


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_the_file_is_read_as_people_save_it_and_paths_count_from_it(tmp_path, encoding):
    text = '# für später\r\n[Level]\r\nFILE = "slider"\r\nmap = [["0x1E", "1%"], [255, "100"]]\r\n'
    write(tmp_path, "", slider=130).write_bytes(text.encode(encoding))
    assert reading(*config.load(tmp_path / "follow.toml").feeds) == 45


@pytest.mark.parametrize(
    ("tables", "told"),
    [
        ("", "nothing to follow"),
        ("[levle]", "levle is not a known table (did you mean level?)"),
        ("level = 40", "must be a table"),
        ("[level]\nfile = slider", 'write file = "slider"'),
        ("[level]", "needs one source"),
        (LEVEL + 'signal = "Dimmer"', "needs one source"),
        (LEVEL + "vaild = 1", "did you mean valid?"),
        (LEVEL + "on = 1", "level.on is for [lamps]"),
        (LEVEL + "mask = 1", "is for a signal"),
        (LEVEL + "valid = [9, 1]", "from low to high"),
        (LEVEL + "valid = nan", "numbers"),
        (LEVEL + "map = [0, 255]", "pairs, like [[30, 1]"),
        (LEVEL + "map = [[1, 30], [100, 255]]", "must give 0 to 100"),
        (LEVEL + "map = [[1, 30], [1, 40]]", "two points in one place"),
        ("[level]\nfile = 3", "level.file = 3 must be text"),
        ('[wheel]\nfile = "w"', "add [lamps]"),
        ('[lamps]\nfile = "w"\nmap = []', "lamps.map has no use"),
        ('[level]\nsignal = "Body.Dimer"', "did you mean Body.Dimmer"),
        ('[level]\nsignal = "ign"', "did you mean Body.Ignition"),
        ('[level]\nsignal = "Lamps"', "one of Sensor.Lamps, Broken.Lamps"),
        ('[level]\nsignal = "Broken.Lamps"', "is damaged in car.dbc"),
        ('[level]\nsignal = "Beyond"', "does not fit"),
        ('[lamps]\nsignal = "Dimmer"\non = [1, 12]', "lamps.valid is missing: a dimmer may read 0"),
        ('[ignition]\nsignal = "Ignition"', "ignition.on is missing"),
        ('[ignition]\nsignal = "Ignition"\non = "Runn"', "did you mean run?"),
    ],
)
def test_a_mistake_is_named_with_its_fix(run, tmp_path, tables, told):
    status, out, err = run("follow", write(tmp_path, tables))
    assert (status, out, err.startswith("backlightctl: follow.toml: ")) == (1, "", True)
    assert told in err


@pytest.mark.parametrize(
    ("can", "told"),
    [
        ('interface = "virtual"', "can.channel is missing"),
        ('interface = "elm327"\nchannel = 0', "is not one of python-can's"),
        ('interface = "virtual"\nchannel = 0\nbitrate = "fast"', "can.bitrate"),
    ],
)
def test_a_mistake_about_the_bus_is_named(run, tmp_path, can, told):
    assert told in run("follow", write(tmp_path, '[level]\nsignal = "Dimmer"', can))[2]


def test_without_the_extra_files_work_and_a_signal_says_what_to_install(run, tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "can", None)
    monkeypatch.delitem(sys.modules, "backlightctl.follow.dbc", raising=False)
    assert reading(*load(tmp_path, LEVEL, slider=5).feeds) == 5
    assert "pip install '.[can]'" in run("follow", write(tmp_path, '[lux]\nsignal = "Light"'))[2]


def test_the_manuals_example_loads(tmp_path):
    page = (ROOT / "docs" / "follow.md").read_text(encoding="utf-8")
    (tmp_path / "my-car.dbc").write_text(DBC, encoding="utf-8")
    (tmp_path / "car.toml").write_text(page.split("```toml")[1].split("```")[0])
    setup = config.load(tmp_path / "car.toml")
    assert [feed.table for feed in setup.feeds] == ["level", "lamps", "ignition"]
    assert setup.bus == {"interface": "socketcan", "channel": "can0"}
    assert [key for key in (*config.KEYS, *config.CAN_KEYS) if f"`{key}`" not in page] == []
