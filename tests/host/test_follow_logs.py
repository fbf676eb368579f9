"""Signals and logs, through `follow --replay --dry-run`."""

import json
from itertools import pairwise

import can
import pytest
from following import IGNITION, LAMPS, WHEEL, write


@pytest.fixture
def replay(run, tmp_path):
    """Plays frames that are half a second apart, and gives the requests by frame number."""

    def replay(tables, frames, gap_s=0.5):
        log = tmp_path / "drive.log"
        lines = (
            f"({1e9 + n * gap_s:.6f}) can0 {frame}\n" for n, frame in enumerate(frames.split())
        )
        log.write_text("".join(lines))
        status, out, replay.err = run(
            "follow", write(tmp_path, tables, ""), "--replay", log, "--dry-run", "--json"
        )
        assert status == 0, replay.err
        sent = map(json.loads, out.splitlines())
        return [(line["time_ms"] / 1000 / gap_s, line["request"]) for line in sent]

    return replay


def test_only_changes_are_sent_and_a_dimmers_zero_or_invalid_value_is_none(replay):
    frames = " ".join(f"3B3#000000{value:02X}" for value in (18, 13, 12, 6, 6, 0, 254, 255, 6, 1))
    assert replay(LAMPS + WHEEL, frames) == [
        (0, "lamps off"),
        (2, "lamps on 100"),
        (3, "lamps on 50"),
        (9, "lamps on 0"),
    ]


def test_values_go_by_name_and_those_named_as_no_reading_are_ignored(replay):
    frames = "3B3#40 3B3#00 3B3#F0 3B3#80 3B3#50 3B3#20 3B3#10"
    assert replay(IGNITION, frames) == [(0, "ignition on"), (5, "ignition off")]


@pytest.mark.parametrize(
    ("keys", "frames", "levels"),
    [
        ('"Dimmer"', "3B3#000000FD 3B3#00000000 3B3#000000FE", [100]),
        ('"Dimmer"\nmap = [["Night_1", 5], ["Night_12", 60]]', "3B3#00000002", [10]),
        ('"Dimmer"', "3B3#0000 3B3#R 000003B3#00000010 3B2#00000010 3B3#000000FD00", [100]),
        ('"Dimmer"', "3B3##1000000FD0000000000000000", [100]),
        ('"sensor.wide"', "5A0#3E8F0000", [25]),
        ('"Percent"', "10644040#80 00644000#FF", [100]),
        ('"Percent"\nmask = 0x03FFE000', "10644040#80 10646040#10 0C644099#FF", [50.2, 100]),
        ('"Dimmer"\nmask = 0x03FFE000', "3B3#000000FD 5A0#00000010", [100]),
        ('"Real"', "1A000001#00002A42 1A000001#0000C07F 1A000001#0000807F", [42.5]),
        ('"Slider"', "100#000A00 100#011400 100#031E00 100#062800", [20, 40]),
        ('"Nested"', "100#01030A 100#020414 100#02031E", [30]),
    ],
    ids=[
        *("its range is 100 %", "names in a map", "other frames", "CAN FD", "big-endian"),
        *("extended", "masked", "a mask for extended ids", "floating point"),
        *("multiplexed", "multiplexed twice"),
    ],
)
def test_a_signal_is_read_from_a_file_that_is_unsound_elsewhere(replay, keys, frames, levels):
    sent = [request for _, request in replay(f"[level]\nsignal = {keys}", frames)]
    assert sent == [f"set {level}" for level in levels]


def test_a_level_from_the_bus_does_not_light_a_parked_panel(replay):
    tables = IGNITION + '[level]\nsignal = "Dimmer"\nmap = [[0, 0], [100, 100]]'
    assert replay(tables, "3B3#10000014 3B3#1000001E 3B3#4000001E") == [
        (0, "ignition off"),
        (2, "set 30"),
        (2, "ignition on"),
    ]


@pytest.mark.parametrize(
    ("table", "third", "sent"),
    [
        (LAMPS, "3B3#00000001", [(2, "lamps on"), (2, "set 100")]),
        (IGNITION, "3B3#10", [(2, "ignition off")]),
        (LAMPS, "001#00", [(pytest.approx(4, abs=0.3), "set 100")]),
    ],
    ids=["at night", "parked", "never heard"],
)
def test_the_first_level_waits_to_hear_of_the_lamps_and_the_ignition(replay, table, third, sent):
    frames = f"5A0#FA00 001#00 {third}" + " 001#00" * 4
    assert replay(table + '[level]\nsignal = "Wide"', frames) == sent


def test_a_burst_of_lux_is_thinned_and_ends_at_its_last_value(replay):
    frames = " ".join(f"5A0#00{raw:02X}0000" for raw in range(101)) + " 5A0#00FE0300"
    sent = [request for _, request in replay('[lux]\nsignal = "Light"', frames, 0.01)]
    assert (sent[0], sent[-1], len(sent) < 8) == ("ambient 0", "ambient 600", True)


@pytest.mark.parametrize(("data", "last_s"), [("000A0000", 20), ("00E80300", 2)])
def test_on_a_silent_bus_dusk_stays_fresh_and_daylight_lapses(replay, data, last_s):
    sent = replay('[lux]\nsignal = "Light"', f"5A0#{data}" + " 001#00" * 20, 1)
    assert sent[-1][0] == pytest.approx(last_s, abs=1)
    assert max(b - a for (a, _), (b, _) in pairwise(sent)) < 2  # the shortest lux_timeout


def test_a_signal_that_never_counted_is_named_at_the_end(replay):
    assert replay(LAMPS + '[lux]\nsignal = "Light"', "3B3#000000FE") == []
    assert "[lamps] has no value: Body.Dimmer reads 254, which is ignored" in replay.err
    assert "[lux] has no value: nothing comes from Sensor.Light" in replay.err


@pytest.mark.parametrize("name", ["drive.asc", "drive.blf", "drive.log", "drive.log.gz"])
def test_each_kind_of_log_plays(run, tmp_path, name):
    with can.Logger(tmp_path / name) as log:
        for at, dimmer in (1e9, 18), (1e9 + 90, 1):
            data = [0, 0, 0, dimmer]
            log(can.Message(at, 0x3B3, is_extended_id=False, data=data, channel=0))
    result = run("follow", write(tmp_path, LAMPS), "--replay", tmp_path / name, "--dry-run")
    assert result == (0, "    0.000 s  lamps off\n   90.000 s  lamps on\n", "")


@pytest.mark.parametrize(
    ("content", "status", "told"),
    [
        ("(5.0) c 3B3#00000012\r\n(1700000000.0) c 3B3#00000001", 0, "0.000 s  lamps on"),
        ("(5.0) c 3B3#00000001\n(5.1) c", 2, "damaged after frame 1"),
        ("  can0  3B3   [4]  00 00 00 01", 2, "`candump -l`"),
        ("", 2, "`candump -l`"),
    ],
    ids=["the clock is set", "cut short", "candump without -l", "empty"],
)
def test_a_log_as_it_really_comes(run, tmp_path, content, status, told):
    (tmp_path / "drive.txt").write_text(content, encoding="utf-16")
    result = run("follow", write(tmp_path, LAMPS), "--replay", tmp_path / "drive.txt", "--dry-run")
    assert (result[0], told in result[1] + result[2]) == (status, True)
