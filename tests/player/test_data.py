import json

import numpy as np
import pytest

import rcm
from rcm.experiments.playing import play, problem_of, start_of
from rcm.figures.style import Style
from rcm.player import assets, cone
from rcm.player.data import player_data
from rcm.player.field import field_data
from rcm.storage import presets
from rcm.storage.setup import Setup
from tests.hard_problems import HARD

SETUPS = {
    **{name: presets.load(name) for name in presets.NAMES},
    **{name: Setup(objective=row[0], region=row[1]) for name, row in HARD.items()},
    "constant": Setup(objective="5"),
    "overflow": Setup(objective="1e-90 x^60 - x^59 + y^2"),
    "a point in space": Setup(objective="x + y + z", region="x^2 + y^2 + z^2 <= 0"),
    "a line in space": Setup(objective="x^2 + y^2 + z^2", region="x = y; y + z = 1"),
    "a shell": Setup(objective="xyz", region="1 <= x^2 + y^2 + z^2 <= 4"),
}


def data_of(setup, is_solved=True):
    problem = problem_of(setup)
    run = play(problem, start_of(problem, setup.start).point, setup)
    best = rcm.optimize(problem, rng=0) if is_solved else None
    text = assets.to_json(player_data(setup, run, best, Style()))
    return json.loads(text, parse_constant=pytest.fail)


@pytest.mark.parametrize("name", SETUPS)
def test_the_data_is_strict_json_and_frames_the_run(name):
    data = data_of(SETUPS[name].changed(gradients=True))
    low, high = np.array(data["box"])
    # Without a minimum, the map follows the run from its start.
    framed = data["run"]["path"][: 1 if data["fStar"] is None else None]
    assert ((low < framed) & (framed < high)).all()
    assert {step["kind"] for step in data["run"]["steps"]} <= data["rule"]["cases"].keys()


def test_the_picture_can_be_made_before_f_star_is_known():
    early, late = (data_of(presets.load("four-wells"), known) for known in (False, True))
    assert (early["fStar"], early["minimizers"]) == (None, [])
    assert (early["run"], early["box"]) == (late["run"], late["box"])


def test_a_maximum_has_its_own_gradient_and_the_outward_normal():
    data = data_of(Setup(objective="max 3x + 4y", region="x^2 + y^2 <= 1", gradients=True))
    (found,) = data["conditions"]
    assert data["fStar"] == pytest.approx(5)
    assert found["gradient"] == [3, 4]
    assert found["normals"] == [pytest.approx([0.6, 0.8])]


def test_a_circle_is_framed_whole():
    low, high = data_of(Setup(objective="x", region="(x - 3)^2 + y^2 = 25", start="-2, 0"))["box"]
    assert low == pytest.approx([-2.6, -5.6], abs=1e-3)
    assert high == pytest.approx([8.6, 5.6], abs=1e-3)


def test_the_tape_follows_a_parameter_in_f_and_in_the_region():
    tape = field_data(rcm.Problem("max c x - y^2", "x <= c^2; x >= 0", parameters="c = 1"))
    x, y, c = 2.0, 3.0, 5.0
    registers = [x, y, c, *tape["constants"][:, 0]]
    first = len(registers)
    for a, b, addend in tape["code"].reshape(-1, 3):
        registers.append(registers[a] * registers[b] + registers[addend])
    values = [registers[first + end - 1] for end in tape["starts"][1:]]
    assert values == [tape["sign"] * (c * x - y**2), x - c**2, -x]
    assert tape["sign"] == -1


def test_the_cone_says_why_it_is_not_drawn(monkeypatch):
    monkeypatch.setattr(cone, "estimated_seconds", lambda problem: 1.0)
    found = data_of(presets.load("four-wells").changed(cone=True))["cone"]
    assert found["fans"] == []
    assert "would take too long" in found["note"]


def test_a_widget_comes_after_all_that_it_imports_and_cannot_end_its_script():
    names = list(assets.modules("widgets/player"))
    order = [names.index(name) for name in ("geometry/numbers", "plots/contourMap", "plots/stages")]
    assert order == sorted(order) and names[-1] == "widgets/player"
    script = assets.inline_script("player", assets.to_json("</script><b>"), "here")
    assert script.count("<") == 2


def test_json_is_ascii_and_has_null_for_what_is_not_finite():
    data = {"text": "λ₁ < 𝑥", "rows": np.array([[1.5, np.inf], [np.nan, 0.1]]).T, "f": -np.inf}
    text = assets.to_json(data)
    assert text.isascii()
    assert json.loads(text) == {"text": "λ₁ < 𝑥", "rows": [[1.5, None], [None, 0.1]], "f": None}
