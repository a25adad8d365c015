"""The step in the manual is the one that runs, and the browser's has the same parts."""

import inspect
import re
from unittest import mock

import pytest

import rcm
from benchmarks.harness import ROOT
from rcm.method import compiled
from rcm.method.step import step

SOURCE = inspect.getsource(step).removeprefix("@inlined\n")
PARTS = ["take_direction", "find_feasible_steps", "restrict_objective", "best_step", "move"]


def test_the_manual_shows_the_step():
    assert f"```py\n{SOURCE}```" in (ROOT / "docs/method.md").read_text("utf-8")


def test_the_browsers_step_has_the_same_parts_in_the_same_order():
    script = (ROOT / "rcm/player/js/method/step.js").read_text("utf-8")
    body = re.search(r"^export function step\(.*?^}", script, re.DOTALL | re.MULTILINE)[0]
    calls = [re.sub("([A-Z])", r"_\1", name).lower() for name in re.findall(r"(\w+)\(", body)]
    assert calls == ["step", "at", "p_at", *PARTS]
    assert re.findall(r"(\w+)\(memory", SOURCE) == ["step", *PARTS]


@pytest.mark.parametrize(
    "options", [{}, {"rule": "greedy"}, {"rule": lambda x, k, rng: [1, k]}, {"aimed": [[1, 2]]}]
)
def test_every_step_of_a_run_is_a_call_of_it(options):
    problem = rcm.Problem("x^4 + y^4 - 4xy + x", "x + y <= 1")
    with (
        mock.patch.multiple(compiled.walk, _compiled=None, is_loaded=True),
        mock.patch.object(compiled, "step", side_effect=step) as spy,
    ):
        rcm.descend(problem, rng=0, max_steps=3, **options)
        next(rcm.steps(problem, rng=0, **options))
    assert [call.args[-1] for call in spy.call_args_list] == [0, 1, 2, 0]
