"""The browser's step against Python's, step by step and run for run."""

import json
import shutil
import subprocess
from dataclasses import asdict
from pathlib import Path

import numpy as np
import pytest

import rcm
from rcm.experiments.playing import problem_of
from rcm.method.rules import RULES
from rcm.player.assets import to_json
from rcm.player.field import field_data
from rcm.player.trust import why_not_live
from rcm.storage import presets
from rcm.studies.window import spread_points, window

needs_node = pytest.mark.skipif(not shutil.which("node"), reason="needs Node.js")
MAPPED = [name for name in presets.NAMES if problem_of(presets.load(name)).n in (2, 3)]
BROWSER_RULES = [name for name, rule in RULES.items() if rule.browser_cost is not None]
SCRIPTS = Path(__file__).parent / "js"
EXPANDED = "x^6 - 6000x^5 + 15e6x^4 - 20e9x^3 + 15e12x^2 - 6e15x + 1e18 + y^2"


def agreements(problem, starts, **options):
    """For each start, with its own seed and p: does the browser end where `descend` does?"""
    runs = [{"start": x, "seed": k, "p": k % 5 / 4} for k, x in enumerate(starts)]
    shared = {"tol": 1e-3, "patience": 10, "maxSteps": 300, **options}
    job = {"tape": field_data(problem), "runs": [run | shared for run in runs]}
    printed = subprocess.check_output(["node", SCRIPTS / "ends.js"], input=to_json(job), text=True)
    exact = [
        rcm.descend(problem, run["start"], p=run["p"], rng=run["seed"], max_steps=300, **options).x
        for run in runs
    ]
    return np.isclose(np.array(json.loads(printed), float), exact, 1e-4, 1e-4).all(axis=1)


def spread(problem, count):
    return spread_points(problem, window(problem, problem.start()[None]), count, 0)


def random_problem(seed):
    """A polynomial with a minimum, over one of the kinds of region, in two or three variables."""
    rng = np.random.default_rng(seed)
    names = "xyz"[: 2 + seed % 2]
    degree = int(rng.choice([4, 6]))
    terms = [
        f"({rng.normal():.2f})*" + "*".join(rng.choice(list(names), rng.integers(1, degree)))
        for _ in range(8)
    ]
    squares = " + ".join(f"{name}^2" for name in names)
    plane = " + ".join(f"({rng.normal():.2f})*{name}" for name in names)
    regions = [
        "",
        f"{squares} <= 2",
        f"{plane} <= 0.3; " + "; ".join(f"-1 <= {name} <= 1.5" for name in names),
        f"1 <= {squares} <= 3 or x >= 2",
        f"{plane} = 0.2",
        f"{squares} = 2",
        "|x| + |y| >= 1",
    ]
    objective = " + ".join([*(f"{name}^{degree}" for name in names), *terms])
    text = f"max -({objective})" if seed % 3 == 0 else objective
    return rcm.Problem(text, regions[seed % len(regions)])


def steps_of_both(problems, **options):
    """Each of Python's steps beside the browser's from the same point, so no error piles up."""
    runs = [
        (problem, seed, rcm.descend(problem, x, rng=seed, max_steps=12, **options).playback().steps)
        for problem in problems
        for seed, x in enumerate(spread(problem, 3))
    ]
    p = options.get("p", 0.5)
    settings = options | {"p": asdict(p) if isinstance(p, rcm.Ramp) else p}
    jobs = [
        {"tape": field_data(problem), "seed": seed, "origins": [s.origin for s in steps]} | settings
        for problem, seed, steps in runs
    ]
    printed = subprocess.check_output(
        ["node", SCRIPTS / "steps.js"], input=to_json(jobs), text=True
    )
    for (problem, _, steps), copies in zip(runs, json.loads(printed), strict=True):
        for step, copy in zip(steps, copies, strict=True):
            yield problem, step, copy


def close(values, expected, tolerance=1e-9):
    values, expected = np.array(values, float), np.array(expected, float)
    return values.shape == expected.shape and np.allclose(values, expected, tolerance, tolerance)


def is_left_to_rounding(problem, step, copy):
    """Rounding picks the line where the gradient all but vanishes, or where no axis gains."""
    if step.kind in ("gradient", "newton", "none"):
        return np.abs(problem.engine.gradients(step.origin)[1]).max() < 1e-4
    return step.toss is None and copy["axis"] != step.axis and abs(step.length) < 1e-6


def differences(problem, step, copy):
    if is_left_to_rounding(problem, step, copy):
        return [] if close(copy["x"], step.x, 1e-6) else ["x"]
    size = max(len(step.coefficients), len(copy["coefficients"]))
    both = [np.pad(c, (0, size - len(c))) for c in (copy["coefficients"], step.coefficients)]
    same = {name: copy[name] == getattr(step, name) for name in ("kind", "axis", "toss", "adapted")}
    same |= {name: close(copy[name], getattr(step, name)) for name in ("direction", "fun")}
    same |= {
        name: close(copy[name], getattr(step, name), 1e-6) for name in ("intervals", "length", "x")
    }
    same["coefficients"] = close(*np.divide(both, np.abs(both).max() or 1))
    # A gain of one rounding error may show to only one of the two.
    same["outcome"] = copy["outcome"] == step.outcome or abs(step.length) < 1e-6
    lists = [c["length"] for c in copy["candidates"]], [c.length for c in step.candidates]
    gaps = np.abs(np.subtract.outer(*lists)) / (1 + np.abs(lists[1]))
    same["candidates"] = max(*gaps.min(axis=0), *gaps.min(axis=1)) < 1e-6
    return [name for name, is_same in same.items() if not is_same]


@needs_node
@pytest.mark.parametrize(
    "options",
    [
        *({"rule": rule} for rule in BROWSER_RULES),
        {"adapted": True},
        {"p": rcm.Ramp(0.1, 0.9, 8)},
        {"p": 1, "adapted": True},
    ],
    ids=str,
)
def test_each_step_is_pythons(options):
    problems = [
        *(problem_of(presets.load(name)) for name in MAPPED),
        *map(random_problem, range(14)),
    ]
    pairs = list(steps_of_both(problems, **options))
    faults = [
        (problem, step.origin, step.index, names)
        for problem, step, copy in pairs
        if (names := differences(problem, step, copy))
    ]
    assert faults == []
    assert sum(not is_left_to_rounding(*pair) for pair in pairs) > 700


@needs_node
@pytest.mark.parametrize(
    "options", [{"weights": [6, 0, 1]}, {"aimed": [[3, 1, 0], [0, 3, -4]]}], ids=str
)
def test_each_weighted_or_aimed_step_is_pythons(options):
    pairs = list(steps_of_both(map(random_problem, (1, 3, 7, 9)), **options))
    assert len(pairs) > 100 and not any(differences(*pair) for pair in pairs)


@needs_node
@pytest.mark.parametrize("name", MAPPED)
def test_runs_on_a_preset_end_where_pythons_do(name):
    setup = presets.load(name)
    problem = problem_of(setup)
    start = problem.start(setup.start or None)
    assert why_not_live(problem, rcm.descend(problem, start, rng=setup.seed).path) == ""
    assert agreements(problem, [start] * 100 + list(spread(problem, 100))).mean() >= 0.99


@needs_node
@pytest.mark.parametrize("adapted", [False, True])
def test_runs_on_random_problems_end_where_pythons_do(adapted):
    problems = map(random_problem, range(14))
    found = [agreements(problem, spread(problem, 40), adapted=adapted) for problem in problems]
    assert np.mean(found) >= 0.99


@needs_node
@pytest.mark.parametrize(
    "options",
    [
        *({"rule": rule} for rule in BROWSER_RULES if rule != "mixed"),
        {"rule": "gradient", "adapted": True},
        {"weights": [6, 0, 1]},
        {"aimed": [[1, 1, 0], [0, 3, -4]]},
        {"adapted": True},
    ],
    ids=str,
)
def test_every_setting_means_the_same_as_in_python(options):
    problems = [problem_of(presets.load(name)) for name in ("quartic-ball", "concave-polytope")]
    found = [agreements(problem, spread(problem, 100), **options) for problem in problems]
    assert np.mean(found) >= 0.99


def test_a_step_that_would_freeze_the_browser_is_left_to_python():
    problem, points = rcm.Problem(" + ".join(f"x{k}^4" for k in range(1, 41))), np.eye(40)
    assert why_not_live(problem, points) == ""
    assert "too large" in why_not_live(problem, points, "newton")


@needs_node
def test_the_browser_has_the_rules_whose_records_say_so():
    module = (SCRIPTS / "../../../rcm/player/js/method/rules.js").resolve().as_uri()
    code = f"import('{module}').then(({{ RULES }}) => console.log(...Object.keys(RULES)))"
    assert subprocess.check_output(["node", "-e", code], text=True).split() == BROWSER_RULES
    assert {"mixed", "cyclic", "greedy", "gradient", "newton"} <= set(BROWSER_RULES)


@needs_node
@pytest.mark.parametrize(
    ("objective", "is_trusted"),
    [
        ("(x - 1000)^6 + (y + 1000)^6", True),
        ("1e-12 ((x - 1)^2 + (y - 2)^2)", True),
        ("1e9 + (x - 1)^2 + x y + y^2", True),
        ("x^2 - 2x y + y^2", True),
        ("x^2 - 2e5 x + x y + y^2", True),
        (EXPANDED, False),
        (
            "x^8 - 24x^7 + 252x^6 - 1512x^5 + 5670x^4 - 13608x^3 + 20412x^2 - 17496x + 6561 + y^2",
            False,
        ),
    ],
)
def test_floats_are_trusted_where_they_give_pythons_runs(objective, is_trusted):
    problem = rcm.Problem(objective)
    reason = why_not_live(problem, rcm.descend(problem, [5, 4], rng=1).path)
    assert (agreements(problem, [[5, 4]] * 100).mean() >= 0.99) == is_trusted
    assert "16 digits" in reason if not is_trusted else reason == ""


@pytest.mark.parametrize(
    ("region", "options", "cause"),
    [
        (lambda x: x @ x <= 1, {}, "Python function"),
        ("", {"rule": "custom"}, "rule"),
        ("x + y <= 0; x + y >= 0", {"adapted": True}, "equality"),
    ],
)
def test_what_the_browser_lacks_is_named(region, options, cause):
    assert cause in why_not_live(rcm.Problem("x^2 + y^2", region), np.zeros((1, 2)), **options)


@needs_node
@pytest.mark.parametrize("lean", [1e-6, 3e-7, 1e-7, 3e-8])
def test_a_leading_term_that_is_too_small_for_a_float_does_not_make_f_unbounded(lean):
    problem = rcm.Problem("x^60 + (y - 1)^2")
    assert agreements(problem, [[0.5, 0], [-0.5, 3]], aimed=[[lean, 1]]).all()
