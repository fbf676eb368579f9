import pytest


@pytest.mark.parametrize("name", ["pico-bd81a76", "pico-bd6581", "esp32-bd81a76"])
@pytest.mark.parametrize("curve", ["cie1931", "linear"])
def test_full_light_is_beside_the_top_duty_and_above_the_top_level(run, name, curve):
    lines = run("curve", name, "--curve", curve)[1].split("\n\n")[1].splitlines()
    top, axis, levels = lines[0], lines[-2], lines[-1]
    assert top.split() == ["100", "%", "|", "*"]
    assert levels.endswith(" 100")
    assert len(top) == len(axis) == len(levels)
    assert levels.index("0") == axis.index("+") == top.index("|") + 1
