import numpy as np
import pytest

import rcm
from rcm.experiments.playing import problem_of
from rcm.experiments.racing import entrants_of, method_names
from rcm.figures.race import lane_inks
from rcm.figures.style import Style
from rcm.player.basins import basins_data
from rcm.player.race import race_of
from rcm.solver.rivals import RIVALS, Rival
from rcm.storage import presets
from rcm.storage.setup import Setup
from rcm.studies import basins
from rcm.studies.landscape import AWAY, SHORT, Landscape

# f' = 4(x + 2)(x - 0.5)(x - 1): a deep well at -2 and a shallow one at 1, parted at 0.5.
TWO_WELLS = "x^4 + 2/3 x^3 - 5x^2 + 4x + y^2"
BOX = "-3 <= x <= 2; -1 <= y <= 1"


@pytest.fixture(autouse=True)
def small_maps(monkeypatch):
    monkeypatch.setattr(basins, "MOST_CELLS", 20)
    monkeypatch.setattr(basins, "MAP_SECONDS", 0.1)


def entered(setup):
    problem = problem_of(setup)
    landscape = Landscape.survey(problem, rcm.optimize(problem, rng=0), setup.accuracy)
    return landscape, entrants_of(problem, setup, landscape.step_size, 2000)


def raced(setup):
    problem = problem_of(setup)
    data = race_of(problem, rcm.optimize(problem, rng=0), setup, Style())
    return data, {lane["name"]: lane for lane in data["lanes"]}


def endings(lanes):
    return {name: lane["cells"][0] for name, lane in lanes.items()}


def place_named(text):
    """The number of a minimum's letter, as the key of the maps has it."""
    return ord(text[0]) - ord("A") if text[1] == ":" else AWAY if "infinity" in text else SHORT


def mapped(setup, seeds=1):
    landscape, entrants = entered(setup)
    maps = {name: basins.basin_map(e, landscape.frame, seeds) for name, e in entrants.items()}
    data = basins_data(landscape, entrants, maps, seeds > 1, Style())
    texts = [shade["text"] for shade in data["shades"]]
    letters = data["fills"]["letters"]
    data["minima"] = np.column_stack([letters["x"], letters["y"]])
    for panel in data["panels"]:
        said = [texts[shade] for shade in panel["shades"]]
        panel["places"] = np.array([place_named(text) for text in said])
        panel["chances"] = np.array([int(text.split("%")[0]) / 100 for text in said if "%" in text])
    return data, dict(zip(entrants, data["panels"], strict=True))


@pytest.mark.parametrize(
    ("name", "settings", "options"),
    [
        ("mixed", {"p": 0.3}, {"p": 0.3}),
        ("mixed", {"weights": "9, 1"}, {"weights": [9, 1]}),
        ("weighted", {"weights": "9, 1"}, {"weights": [9, 1]}),
        ("mixed", {"adapted": True}, {"adapted": True}),
        *((rule, {"weights": "9, 1"}, {"rule": rule}) for rule in ("cyclic", "greedy", "newton")),
    ],
)
def test_a_rule_races_as_descend_runs_it(name, settings, options):
    setup = Setup("", "", "", "max c xy - x^4 - y^4", "x + 2y <= 1", "c = 3", start="0.2, -1")
    lane = raced(setup.changed(methods=name, seed=5, **settings))[1][name]
    problem = problem_of(setup)
    run = rcm.descend(problem, [0.2, -1], rng=5, max_steps=300, **options)
    np.testing.assert_array_equal(lane["path"], run.path)
    np.testing.assert_allclose(lane["heights"], 9 / 8 - run.path_fun, atol=1e-12)


def test_beside_weighted_axes_the_mix_has_no_weights():
    setup = Setup(objective=TWO_WELLS, methods="mixed, weighted", weights="9, 1")
    mixed, weighted = entered(setup)[1].values()
    assert mixed.method.axis_shares.tolist() == [0.5, 0.5]
    assert weighted.method.axis_shares == pytest.approx([0.9, 0.1])
    assert "needs weights" in entered(setup.changed(weights=""))[1]["weighted"].refusal
    assert "for each variable" in entered(setup.changed(weights="1, 2, 3"))[1]["weighted"].refusal


@pytest.mark.parametrize(
    ("typed", "names", "fault"),
    [
        ("Newton; SLSQP newton", ["newton", "slsqp"], None),
        ("adam, cyclic", ["cyclic"], "'adam' is not"),
        (
            "mixed cyclic greedy gradient newton slsqp",
            "mixed cyclic greedy gradient newton".split(),
            "5 at most",
        ),
    ],
)
def test_methods_are_checked_and_the_good_ones_kept(typed, names, fault):
    found, error = method_names(Setup(methods=typed))
    assert found == names
    assert fault in error.cause if fault else error is None


def test_a_new_rival_needs_only_its_function(monkeypatch):
    def halving(oracle, x, tuning):
        while True:
            x = oracle.move(x, -x / 2)
            yield x

    monkeypatch.setitem(
        RIVALS, "halving", Rival("halving", "Halving", "", halving, is_stacked=True)
    )
    setup = Setup(objective="x^2 + y^2", start="1, 1", methods="halving")
    assert raced(setup)[0]["chartSentence"] == "Halving gets within 0.001 of f* in 6 steps."
    assert mapped(setup)[1]["halving"]["note"].startswith("100%")


def test_the_suited_step_size_is_one_over_the_largest_curvature():
    assert entered(Setup(objective="5x^2 + y^2"))[0].step_size == 0.1


def test_a_line_search_is_charged_more_than_the_values_that_fix_its_polynomial():
    lanes = raced(Setup(objective=TWO_WELLS, start="2, 1", methods="mixed", p=0))[1]
    assert np.diff(lanes["mixed"]["work"]).min() >= 5


def test_gradient_descent_has_the_basins_of_the_gradient_flow():
    data, panels = mapped(
        Setup(objective=TWO_WELLS, region=BOX, methods="gradient-descent, cyclic")
    )
    np.testing.assert_allclose(data["minima"], [[-2, 0], [1, 0]], atol=1e-6)
    local = panels["gradient-descent"]
    np.testing.assert_array_equal(local["places"], local["starts"][:, 0] > 0.5)
    assert not panels["cyclic"]["places"].any()
    assert data["sentence"] == (
        "Cyclic axes reaches the global minimum in 100% of runs; Gradient descent in 70%."
    )


def test_the_chance_of_the_global_minimum_is_that_of_taking_the_right_axis():
    setup = Setup(objective="x^4 + 2/3 x^3 - 5x^2 + 4x + 0y", region=BOX, methods="mixed")
    panel = mapped(setup.changed(p=1, max_steps=2), seeds=16)[1]["mixed"]
    runs = 16 * len(panel["chances"])
    assert runs > 1000
    assert panel["chances"].mean() == pytest.approx(3 / 4, abs=4 * np.sqrt(3 / 16 / runs))


def test_a_cell_has_the_colour_of_the_race_from_its_start():
    setup = presets.load("race-wells")
    data, panels = mapped(setup)
    entrants = entered(setup)[1]
    for name, panel in panels.items():
        for k, place in list(enumerate(panel["places"]))[::23]:
            if place >= 0:
                end = entrants[name].run(panel["starts"][k], seed=k).path[-1]
                np.testing.assert_allclose(end, data["minima"][place], atol=0.02)
        assert (panel["places"] >= 0).mean() > 0.9


def test_starts_on_a_circle_lie_on_it_and_fall_into_its_two_wells():
    setup = Setup(objective="x/2 - x^2", region="x^2 + y^2 = 1", methods="gradient-descent")
    data, panels = mapped(setup)
    starts, places = (panels["gradient-descent"][field] for field in ("starts", "places"))
    np.testing.assert_allclose(np.hypot(*starts.T), 1)
    sides = data["minima"][places, 0]
    is_clear = abs(starts[:, 0] - 0.25) > 0.01
    assert is_clear.sum() > 40
    np.testing.assert_allclose(sides[is_clear], np.sign(starts[is_clear, 0] - 0.25))


def test_without_a_minimum_the_race_shows_f_and_the_maps_show_who_runs_away():
    setup = Setup(objective="x^3 - 3x + y^2", start="2, 1", methods="cyclic, gradient-descent")
    data, lanes = raced(setup)
    assert endings(lanes) == {"cyclic": "unbounded ray", "gradient-descent": "local minimum"}
    assert lanes["gradient-descent"]["heights"][-1] == pytest.approx(-2)
    assert lanes["cyclic"]["ray"].tolist() == [-1, 0]
    assert "No minimum" in data["chartSentence"]
    local = mapped(setup)[1]["gradient-descent"]
    np.testing.assert_array_equal(local["places"] == AWAY, local["starts"][:, 0] < -1)


def test_divergence_and_infeasible_steps_are_reported():
    data, lanes = raced(Setup(objective=TWO_WELLS, start="3, 1", step_size=0.5, methods="momentum"))
    assert endings(lanes) == {"momentum": "diverged"}
    assert "smaller step size" in data["remarks"][-1]
    setup = Setup(objective="x + y", region="x^2 + y^2 <= 1", start="0, 0", methods="slsqp")
    data, lanes = raced(setup)
    outside = np.flatnonzero(np.hypot(*lanes["slsqp"]["path"].T) > 1.0001)
    assert len(outside)
    assert set(outside) <= set(lanes["slsqp"]["outside"])
    assert "outside the region" in data["remarks"][0]


def test_a_tiny_f_does_not_make_every_end_global():
    setup = Setup(objective=f"1e-12({TWO_WELLS})", region=BOX, start="2, 1")
    lanes = raced(setup.changed(methods="cyclic, gradient-descent"))[1]
    assert list(endings(lanes).values()) == ["global minimum", "local minimum"]


def test_a_maximisation_is_told_in_its_own_words():
    setup = Setup(objective=f"max -({TWO_WELLS})", region=BOX, start="2, 1")
    setup = setup.changed(methods="cyclic, gradient-descent")
    assert raced(setup)[0]["mapSentence"] == (
        "Cyclic axes reaches the global maximum. Gradient ascent ends in a local maximum."
    )
    assert mapped(setup)[0]["shades"][0]["text"] == "A: global maximum, f = 17.33"


@pytest.mark.parametrize(("formula", "side"), [(f"{TWO_WELLS} + 3", 1), ("x^2 + (1 - xy)^2", -1)])
def test_a_maximisation_races_as_its_mirror_image(formula, side):
    """Gaps to f* are the same. Without an f* the chart has f itself, which changes sign."""
    (low, lows), (high, highs) = (
        raced(Setup(objective=text, start="2, 1", methods="cyclic, momentum", max_steps=40))
        for text in (formula, f"max -({formula})")
    )
    for name, lane in lows.items():
        assert highs[name]["heights"] == pytest.approx(side * lane["heights"], abs=1e-9)
    assert (high["level"] or 0) == pytest.approx(-(low["level"] or 0))
    assert (
        high["chartSentence"].replace("max", "min").replace("high", "low") == low["chartSentence"]
    )


@pytest.mark.parametrize("kinds", [["random", "axis", "axis", "gradient", "newton"], [""] * 5])
def test_five_lanes_differ_in_colour_and_in_mark(kinds):
    inks = lane_inks(kinds)
    assert len({ink.colour for ink in inks} - {"optimum", "region"}) == 5
    assert len({ink.symbol for ink in inks}) == 5


def test_a_rule_wears_the_colour_of_its_steps():
    assert [ink.colour for ink in lane_inks(["", "axis"])] == ["ink", "axis"]


def test_only_global_minima_have_the_colour_of_the_optimum_each_in_a_shade_of_its_own():
    setup = Setup(objective="x^2 (x^2 - 4)^2 - x^2/2 + y^2", methods="gradient-descent")
    colours = [shade["colour"] for shade in mapped(setup)[0]["shades"][:3]]
    hue = Style().colour("optimum").removesuffix("1)")
    assert [colour.startswith(hue) for colour in colours] == [True, True, False]
    assert colours[0] != colours[1]


def test_the_notes_of_race_wells_are_true():
    setup = presets.load("race-wells")
    mixed, *others = raced(setup)[1].values()
    assert mixed["cells"][0] == "global minimum"
    assert [lane["cells"][0] for lane in others] == ["local minimum"] * 4
    shares = [np.mean(panel["places"] == 0) for panel in mapped(setup)[1].values()]
    assert shares[0] > 0.5 > max(shares[1:])


def test_the_notes_of_race_valley_are_true():
    data, lanes = raced(presets.load("race-valley"))
    assert data["chartSentence"].startswith("Newton line gets within 0.001 of f* first")
    assert (endings(lanes)["mixed"], endings(lanes)["gradient-descent"]) == (
        "stopped short",
        "step limit",
    )


def test_the_notes_of_race_axes_are_true():
    lanes = raced(presets.load("race-axes").changed(tol=0))[1]
    assert list(endings(lanes).values()) == ["global minimum", *["local minimum"] * 3]
