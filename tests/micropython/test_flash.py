"""The real `flash` command and mpremote, against a real MicroPython interpreter."""

import json

import pytest

from backlightctl import resources


@pytest.fixture
def flash(run):
    return lambda port, *words: run("--port", port, "--timeout", "10", "flash", *words)


def test_a_blank_board_is_flashed_then_left_alone_then_updated(interpreter, flash, run):
    port = interpreter({"/notes.txt": b"mine"})
    status, out, err = flash(port, "pico-bd81a76")
    assert (status, "Sending" in err) == (0, True)
    assert "0 unchanged.\npico-bd81a76 answers" in out
    assert run("--port", port, "set", "40%")[1] == "40\n"
    assert json.loads(flash(port, "pico-bd81a76", "--json")[1])["sent"] == []
    updated = json.loads(flash(port, "pico-bd81a44", "--json")[1])
    assert "backlight.mpy" in updated["unchanged"]
    assert updated["info"]["chip"] == "BD81A44"
    assert run("--port", port, "get")[1] == "40\n"
    assert (interpreter.flash / "notes.txt").read_text() == "mine"


def test_a_main_py_of_the_users_is_replaced_only_when_they_agree(interpreter, flash):
    port = interpreter({"/main.py": b"mine = 1", "/boot.py": b"mine = 2"})
    status, _, err = flash(port, "pico-bd81a76")
    assert (status, "--yes" in err) == (1, True)
    assert sorted(path.name for path in interpreter.flash.iterdir()) == ["boot.py", "main.py"]
    assert "Kept your main.py as main_user.py" in flash(port, "pico-bd81a76", "--yes")[1]
    assert (interpreter.flash / "main_user.py").read_text() == "mine = 1"
    assert (interpreter.flash / "boot_user.py").read_text() == "mine = 2"


@pytest.mark.parametrize(
    ("posing", "told"),
    [
        (("Generic ESP32S3 module with ESP32S3", "1.26.0"), "is for the RP2040"),
        (("Raspberry Pi Pico2 with RP2350", "1.27.0"), "is for the RP2040"),
        (("Raspberry Pi Pico with RP2040", "1.25.0"), "1.26 or later: add --micropython"),
    ],
)
def test_a_wrong_mcu_or_an_old_micropython_is_refused(interpreter, flash, posing, told):
    status, _, err = flash(interpreter(posing=posing), "pico-bd81a76")
    assert (status, told in err) == (1, True)
    assert not any(interpreter.flash.iterdir())


def test_force_overrides_electrical_errors_alone(interpreter, flash, tmp_path):
    port, text = interpreter(), (resources.BOARDS / "pico-bd81a76.toml").read_text()
    path = tmp_path / 'it\'s "mine"); import os #.toml'
    path.write_text(text.replace("fail2 = 11", "fail2 = 10"))
    assert "cannot run as it is" in flash(port, path, "--force")[2]
    path.write_text(text.replace('"100k"', '"30k"'))
    assert "use --force" in flash(port, path)[2]
    assert not any(interpreter.flash.iterdir())
    assert f"{path.stem} answers" in flash(port, path, "--force")[1]
