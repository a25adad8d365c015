import csv
import io
import json

import numpy as np
import pytest

import rcm
from rcm.storage import exports, presets
from rcm.storage.setup import Setup
from rcm.ui.study import Study


@pytest.mark.parametrize(
    "changes",
    [
        {},
        {"min_steps": 90, "adapted": True},
        {"max_steps": 3},
        {"rule": "greedy", "sense": "max", "parameters": "c = 2"},
    ],
    ids=str,
)
@pytest.mark.parametrize("name", ["four-wells", "unbounded", "concave-polytope"])
def test_every_export_holds_the_same_run(name, changes):
    setup = presets.load(name).changed(title="=cmd()", **changes)
    run = Study(setup).run(setup)
    namespace = {}
    exec(exports.run_snippet(run, setup), namespace)
    assert np.array_equal(namespace["result"].path, run.path)
    record = json.loads(exports.run_json(run, setup), parse_constant=pytest.fail)
    assert record["path"] == run.path.tolist()
    text = exports.run_csv(run)
    rows = list(csv.DictReader(io.StringIO(text)))
    assert [
        [float(row[name]) for name in run.problem.variables] for row in rows
    ] == run.path.tolist()
    assert "=" not in text


def test_typed_text_stays_a_string_in_the_snippet():
    setup = presets.load("example-3").changed(region="x1 >= 0 # '''\"); raise SystemExit #\\")
    namespace = {}
    exec(exports.run_snippet(Study(setup).run(setup), setup), namespace)
    assert namespace["problem"] == rcm.Problem(setup.objective, "x1 >= 0")


def test_no_variable_repeats_a_header():
    setup = Setup(objective="f^2 + step^2 + step*f + 3 length*length", start="1, 2, 3")
    first = next(csv.DictReader(io.StringIO(exports.run_csv(Study(setup).run(setup)))))
    assert len(first) == 10
    assert (first["step"], first["variable step"]) == ("0", "3.0")
    assert (first["f"], first["variable f"]) == ("25.0", "1.0")
