"""What `parts` lists and draws, and what `export` prints."""

import ast
import csv
import json
import re
from xml.etree import ElementTree

import pytest

import support
from backlightctl import board, resources
from backlightctl.board import lines, parts_list, schematic

BUCK = {"power": {"topology": "buck"}, "leds": {"series": 2}}
STAGES = {
    "buck-boost": ("BD81A76", {}, "M1 D1 M2 D2 CBOOT", "F1"),
    "buck": ("BD81A76", BUCK, "M1 D1 CBOOT", "M2 D2 F1"),
    "boost": ("BD81A44", {}, "F1 M2 D2", "M1 D1 CBOOT"),
    "BD82A26": ("BD82A26", {}, "RCSH M1 M2 D1 CCP1 CCP2 CREG25 CVCC", "D2 CSS"),
    "BD8113": ("BD8113", {"power": {"ss_diode": True}}, "M1 D1 M2 D2 DSS", "F1"),
    "BD6581": ("BD6581", {}, "F1 OV1 M1 D1", "M2 RRT"),
}


def by_reference(target):
    return {name: item for item in parts_list.items(target) for name in item.reference.split(", ")}


def copied(tmp_path, name, old="", new=""):
    path = tmp_path / f"{name}.toml"
    path.write_text((resources.BOARDS / "pico-cluster.toml").read_text().replace(old, new))
    return path


@pytest.mark.parametrize("stage", STAGES)
def test_the_list_has_its_topologys_parts_and_the_pictures_show_each_one(stage):
    chip, changes, present, absent = STAGES[stage]
    target = support.board(chip, **changes)
    listed = by_reference(target).keys()
    assert {"L1", "CIN", "COUT", "RCS", "RISET", *present.split()} <= listed
    assert not listed & set(absent.split())
    assert {rating.reference for rating in target.design().ratings()} <= listed
    pictures = (draw(target, []) for draw in (schematic.wiring, schematic.power_stage))
    texts = (text for svg in pictures for text in ElementTree.fromstring(svg).itertext())
    assert listed - {text.split(" ")[0] for text in texts} == {"MCU"}


@pytest.mark.parametrize(
    ("code", "count"),
    [("BD81A76", 30), ("BD81A44MUV", 28), ("BD82A26", 32), ("BD8113", 24), ("BD6581", 22)],
)
def test_the_two_pictures_have_each_pin_of_the_package_once(code, count):
    """The BD6581 has two more, which are not connected."""
    target = support.board(code.removesuffix("MUV"), chip=code)
    wires, powered = lines.with_stage(target)
    numbers = [line.number for line in wires + powered if line.number != "-"]
    numbers.append(target.design().pinout().numbers["gnd"])
    assert len(numbers) == len(set(numbers)) == count


def test_the_ratings_are_the_datasheets_rounded_up():
    """0.22 V over 75 mOhm is 2.933 A and 0.6453 W, and 2.1 V on 348k over 20k is 38.64 V."""
    listed = by_reference(support.board("BD81A76"))
    assert listed["D1"].ratings == "35 V, 2.94 A"
    assert listed["D2"].ratings == "38.7 V, 2.94 A"
    assert listed["L1"].ratings == "1.8 A, 2.94 A without saturating"
    assert listed["RCS"][1:4] == ("75 mΩ resistor", 1, "646 mW, 1 %")


def test_a_part_on_several_wires_is_bought_once_and_like_parts_share_a_row():
    listed = by_reference(support.board("pico-cluster"))
    assert [listed[name].quantity for name in ("ENC", "ALS", "S1", "Z1")] == [1, 1, 2, 2]


def test_an_unused_pin_of_a_bd82a26_gets_its_two_resistors():
    items = parts_list.items(support.board("BD82A26", leds={"strings": 4}))
    assert [i.quantity for i in items if i.value == "20 kΩ resistor"] == [2]


def test_a_value_that_the_file_lacks_is_asked_for():
    listed = by_reference(support.board(power={"r_cs": None, "inductor": None}))
    assert listed["L1"].value == "coil"
    assert [name for name in ("RCS", "D2") if "needs power.r_cs" not in listed[name].ratings] == []


def test_the_csv_is_the_list_and_no_cell_is_a_formula(run, tmp_path):
    path = copied(tmp_path, "=1+1", 'r_iset = "100k"', 'r_iset = "30k"')
    status, out, err = run("parts", path, "--csv", "--svg", tmp_path / "stage.svg")
    rows = list(csv.DictReader(out.splitlines()))
    listed = json.loads(run("parts", path, "--json")[1])["parts"]
    assert [row["reference"] for row in rows] == [item["reference"] for item in listed]
    assert all(re.fullmatch(r"(\w[ -~]*)?", cell) for row in rows for cell in row.values())
    assert (status, "`check` refuses power.r_iset" in err) == (0, True)
    assert "L1 22uH" in (tmp_path / "stage.svg").read_text(encoding="utf-8")


def test_export_prints_what_flash_would_write_and_a_name_stays_text(run, tmp_path):
    path = copied(tmp_path, "Ω'\"\\\nimport os #")
    status, out, _ = run("export", path)
    [assignment] = ast.parse(out).body
    assert (status, out.isascii(), assignment.targets[0].id) == (0, True, "BOARD")
    assert ast.literal_eval(assignment.value) == board.load(path).for_device()


def test_export_prints_nothing_for_a_board_that_fails_its_check(run, tmp_path):
    status, out, err = run("export", copied(tmp_path, "hot", 'r_iset = "100k"', 'r_iset = "30k"'))
    assert (status, out, "power.r_iset" in err) == (1, "", True)


@pytest.mark.parametrize("verb", ["check", "wiring", "parts", "export", "curve"])
@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("", ""),
        ("r_pc", '"\\u001b[2Jr_pc"'),
        ("[leds]", '["\\u009b2J"]'),
        ('"buck-boost"', '"\\u001b[2J"'),
        ('"cie1931"', '"\\u009b2J"'),
    ],
)
def test_no_escape_code_in_a_file_or_its_name_is_printed(run, tmp_path, verb, old, new):
    _, out, err = run(verb, copied(tmp_path, "\x1b[2J", old, new))
    assert re.fullmatch("[^\x1b\x9b]+", out + err)
