import json
import pickle
from decimal import Decimal

import numpy as np
import pytest
import sympy

import rcm
from benchmarks import claims as families
from rcm.cli import main
from rcm.solver import conditions, wording

t = sympy.Symbol("t", positive=True)


def solved(objective, region=""):
    return rcm.optimize(rcm.Problem(objective, region), rng=0, certify=True)


@pytest.mark.parametrize("seed", range(len(families.FAMILIES)))
def test_no_claim_is_false_in_other_coordinates_and_none_is_unknown_in_the_plane(seed):
    problem, known = families.disguised(seed)
    grades = families.graded(problem, known, rcm.optimize(problem, rng=seed, certify=True))
    assert set(grades.values()) <= ({"right"} if problem.n == 2 else {"right", "unknown"}), grades


def test_no_region_with_a_midpoint_outside_is_called_convex():
    grades = [families.graded_region(seed) for seed in range(40)]
    assert "false" not in grades
    assert grades.count("right") >= 30


@pytest.mark.parametrize(
    ("region", "convex"),
    [
        ("x >= 0; x(2 - x) <= 0", False),
        ("x + y <= 2; xy >= 1", False),
        ("x >= 0; y >= 0; xy = 0", False),
        ("x >= 0; xy <= 0", False),
        ("x >= 0; xy >= 1", True),
        ("x^2 <= yz; y >= 0; z >= 0", True),
        ("x^2 <= yz; y >= 0", None),
    ],
)
def test_a_wall_that_touches_the_other_half_of_a_cone_does_not_make_it_convex(region, convex):
    assert rcm.diagnose(rcm.Problem("x^2", region)).convex in (convex, bool(convex))


@pytest.mark.parametrize(
    ("objective", "region", "infimum", "curve"),
    [
        ("x^2 + (1 - xy)^2", "", 0, (1 / t, t)),
        ("max 4 - x^2 - (2 - xy)^2", "", 4, (2 / t, t)),
        ("(x - 5)^2 + (1 - (x - 5)(y + 2))^2", "", 0, (5 + 1 / t, t - 2)),
        ("y", "xy = 1; x >= 0", 0, (t, 1 / t)),
        ("(y - x^2)^2 + x", "", -sympy.oo, (-t, t**2)),
        ("max x", "y >= x^2", sympy.oo, (t, t**2)),
        ("(xyz - 1)^2 + x^2 + y^2", "", 0, (1 / t, 1 / t, t**2)),
        ("(x - y)^2 + z^2", "x^2 - y^2 >= 1", 0, None),
        ("x^2 + (1 - xy)^2 + z^2 + z", "", -sympy.Rational(1, 4), None),
        ("x^2 + (1 - xy)^2 + (z - 1)^2 + w^2", "", 0, None),
    ],
)
def test_without_a_minimum_there_is_an_infimum_and_a_curve(objective, region, infimum, curve):
    best = pickle.loads(pickle.dumps(solved(objective, region)))
    assert best[best.problem.sense.words.infimum] == infimum
    assert (best.attained, best.success, len(best.minimizers)) == (False, False, 0)
    assert best.curve == (curve or best.curve)
    assert "There is no m" in best.message
    witness = best.claims.witness
    assert best.problem.region.contains(witness.points).all()
    on_curve = [[float(x.subs(t, time)) for x in best.curve] for time in witness.times[::20]]
    assert witness.points[::20] == pytest.approx(np.array(on_curve))


@pytest.mark.parametrize("certify", [False, True])
@pytest.mark.parametrize(
    ("objective", "region", "least", "count"),
    [
        ("x + y", "x^2 - y^2 >= 1; 0 <= x - y <= 10000", 1e-4, 1),
        ("(x - 3y - 0.0001)^2 + (1 - (x - 3y)y)^2", "", 0, 1),
        ("(x - 1e-6)^2 + (1 - xy)^2", "", 0, 1),
        ("(3x - 1)^6 + 1", "", 1, 1),
        ("(3x - 1)^6 + (7y + 2)^4 + (3z - pi)^6 + 1", "", 1, 1),
        ("x^4 - 20x^3 + 150x^2 - 500x + y^4 + 8y^3 + 24y^2 + 32y", "", -641, 1),
        ("x^4 - 20x^3 + 150x^2 - 500x + y^4 + 8y^3 + 24y^2 + 32y + (z - 1)^4", "", -641, 1),
        ("(x^3 - x)^2 + (y^3 - y)^2 + (z^3 - z)^2", "", 0, 27),
    ],
)
def test_minima_that_floats_misjudge_are_found(objective, region, least, count, certify):
    best = rcm.optimize(rcm.Problem(objective, region), rng=0, certify=certify)
    assert (best.success, best.isolated, len(best.minimizers)) == (True, True, count)
    assert best.fun == pytest.approx(least, abs=1e-12)
    assert best.get("attained", True)


@pytest.mark.parametrize(
    ("objective", "region", "ends"),
    [
        ("2x + 5y", "x, y >= 0; 2x + 5y >= 5", [[0, 1], [2.5, 0]]),
        ("2x + 5y + z", "x, y, z >= 0; 2x + 5y >= 5", [[0, 1, 0], [2.5, 0, 0]]),
    ],
)
def test_an_optimal_edge_is_given_by_its_ends(objective, region, ends):
    for seed in range(4):
        best = rcm.optimize(rcm.Problem(objective, region), rng=seed)
        assert not best.isolated
        assert np.array(sorted(best.minimizers.tolist())) == pytest.approx(np.array(ends))


def test_a_list_of_minimisers_says_whether_it_is_complete():
    assert "no other" in wording.spread_sentence(solved("(x^2 - 1)^2 + y^2"))
    assert "may be other" in wording.spread_sentence(solved("(x^2 - 1)^2 + y^2 + z^4"))


def test_with_pi_in_it_a_missing_minimum_is_only_observed():
    best = solved("(x - pi)^2 + (1 - (x - pi) y)^2")
    assert (best.success, best.attained, best.curve) == (False, None, None)
    assert "apparently not attained" in best.message


def test_certified_does_not_say_that_a_point_attains_the_value():
    best = solved("(x - pi)^2 + (y - z)^2")
    assert (best.certified, best.attained) == (True, None)
    assert "attains the infimum is unknown" in best.message


def test_rounding_a_root_does_not_close_a_way_out():
    problem = rcm.Problem("(x - sqrt(2) y)^2 + (sqrt(2) x - 2y)^2")
    assert not rcm.diagnose(problem).radially_unbounded


def test_the_diagnosis_follows_a_curve_in_space():
    witness = rcm.diagnose(rcm.Problem("(y - x^2)^2 + (z - x^3)^2")).witnesses["radially_unbounded"]
    assert witness.formula == ("t", "t^2", "t^3")


@pytest.mark.parametrize(("sense", "side"), [("max", 1), ("min", -1)])
def test_a_printed_bound_is_rounded_outwards(sense, side):
    best = solved(f"{sense} 2x + 3y", "x^2 + y^2 <= 4")
    assert best[best.problem.sense.words.infimum] == side * 2 * sympy.sqrt(13)
    printed = Decimal(best.message.split()[-1].rstrip("."))
    assert 0 < side * printed - Decimal(52).sqrt() < 1e-7


def test_a_large_sphere_within_a_box_is_not_called_empty():
    sphere = r"\sum_{i=1}^{200} x_i^2 = 3; -1 <= x_i <= 1"
    problem = rcm.Problem(r"\sum_{i=1}^{200} i x_i^2", sphere)
    assert (problem.start() ** 2).sum() == pytest.approx(3)


def test_multipliers_are_found_when_nnls_gives_up(monkeypatch):
    def give_up(*_, **__):
        raise RuntimeError

    monkeypatch.setattr(conditions, "nnls", give_up)
    at = conditions.first_order(rcm.Problem("2x + 3y", "x >= 0; y >= 0"), [0, 0])
    assert [each.multiplier for each in at.active] == pytest.approx([2, 3])


@pytest.mark.parametrize("flags", [[], ["--certify"]])
def test_the_command_line_shows_the_infimum(flags, capsys):
    main(["solve", "example-1", "--json", *flags])
    record = json.loads(capsys.readouterr().out)
    assert [record[key] for key in ("infimum", "attained", "curve")] == ["0", False, ["1/t", "t"]]
    main(["solve", "example-1", *flags])
    assert "infimum: 0\nattained: no\ncurve: (1/t, t)" in capsys.readouterr().out


def test_the_command_line_gives_both_extremes(capsys):
    main(["solve", "Find the maximum and minimum of xy", "--region", "x^2 + y^2 <= 2", "--json"])
    record = json.loads(capsys.readouterr().out)
    assert (record["answer"]["exact"], record["opposite"]["answer"]["exact"]) == ("-1", "1")
