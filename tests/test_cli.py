import json

import pytest

from rcm.cli import main
from rcm.storage import lesson, presets


@pytest.fixture
def run(capsys):
    def call(*arguments):
        assert main([*arguments, "--json"]) == 0
        return json.loads(capsys.readouterr().out, parse_constant=pytest.fail)

    return call


def test_solve_runs_the_papers_method(run):
    result = run(
        "solve", "-x^2+x^4+y^2", "--region", "-2<=x<=0", "--start", "-1.2,1", "--seed", "3"
    )
    assert result["variables"] == ["x", "y"]
    assert result["path"][0] == [-1.2, 1]
    assert result["fun"] == pytest.approx(-0.25)


def test_solve_offers_minimize_and_its_bound(run):
    result = run("solve", "example-2", "--certify")
    assert result["certified"]
    assert result["lower_bound"] <= 25 / 9 == pytest.approx(result["fun"])
    assert run("solve", "x^3", "--method", "minimize")["success"] is False


def test_flags_override_a_file(run, tmp_path):
    path = tmp_path / "my problem.toml"
    path.write_text('objective = "x^2 + y^2"\nregion = ["x >= 1", "y >= 1"]\nstart = [3, 3]\np = 1')
    assert run("solve", str(path))["fun"] == 2
    assert run("solve", str(path), "--region", "x >= 2")["fun"] == 4
    assert run("diagnose", str(path))["guaranteed"] is False
    assert run("diagnose", str(path), "--p", "0.5")["guaranteed"] is True


def test_bench_measures_the_chosen_cells(run, capsys):
    (cell,) = run("bench", "--n", "1", "--degree", "4", "--samples", "3")["cells"]
    assert (cell["steps"], cell["stall_found"]) == (11, 1)
    main(["bench", "--n", "1", "--degree", "4", "--samples", "3"])
    assert "11.0 (10.0)" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["solve", "sin(x)"], "column 1"),
        (["solve", "missing.toml"], "Cannot read"),
        (["solve", "x", "--p", "2"], "p must"),
        (["bench", "--degree", "3"], "even"),
    ],
)
def test_bad_input_gets_a_message_and_status_2(capsys, arguments, words):
    assert main(arguments) == 2
    assert words in capsys.readouterr().err


def test_solve_says_where_the_minimum_is_and_what_holds_it(run, capsys):
    (place,) = run("solve", "example-2")["answer"]["points"]
    assert place["exact"] == ["-13/9", "1/3", "10/9"]
    # There the gradient of f is (-10/9, -10/9, -10/9).
    assert [each["exact"] for each in place["active"]] == ["-10/9"]
    main(["solve", "example-2", "--method", "minimize"])
    printed = capsys.readouterr().out
    assert "f* = 25/9 ≈ 2.777777778\n  at (x1, x2, x3) = (-13/9, 1/3, 10/9)" in printed
    assert "x1 + x2 + x3 = 0 is active, with multiplier -10/9" in printed


@pytest.mark.parametrize("asked", [["max c x - x^2"], ["c x - x^2", "--sense", "max"]])
def test_solve_maximises_with_a_parameter(run, asked):
    result = run("solve", *asked, "--parameters", "c = 4", "--certify")
    assert (result["fun"], result["x"], result["sense"]) == (4, [2], "max")
    assert result["upper_bound"] >= 4
    assert run("solve", *asked, "--parameters", "c = 6")["fun"] == pytest.approx(9)


def test_solve_and_diagnose_take_a_rule_and_weights(run):
    bowl = "x^2 + xy + y^2 + z^2", "--start", "1, 2, 3", "--max-steps", "6"
    assert run("solve", *bowl, "--rule", "cyclic")["axes"] == [0, 1, 2, 0, 1, 2]
    assert run("solve", *bowl, "--p", "1", "--weights", "0, 1, 0")["axes"] == [1] * 6
    assert run("diagnose", "x^2 + y^2", "--rule", "newton")["guaranteed"] is False


def test_abbreviated_flags_of_the_first_release_still_work(run):
    result = run("solve", "x^2", "--r", "x >= 1", "--se", "5", "--pa", "2")
    assert (result["fun"], result["seed"], result["nit"]) == (1, 5, 3)


def test_export_writes_presets_files_and_the_lesson_in_order(tmp_path, capsys):
    mine, output = tmp_path / "mine.toml", tmp_path / "out.html"
    mine.write_text('title = "My own bowl"\nobjective = "x^2 + y^2"')
    assert main(["export", "himmelblau", str(mine), "lesson", "--output", str(output)]) == 0
    page = output.read_text("utf-8")
    titles = [presets.load("himmelblau").title, "My own bowl", lesson.scenes()[-1].title]
    places = [page.index(json.dumps(title)) for title in titles]
    assert places == sorted(places)
    assert main(["export", str(mine), "--output", str(mine)]) == 2
    assert main(["export", "himelblau", "--output", str(output)]) == 2
    assert "Did you mean himmelblau?" in capsys.readouterr().err
    assert mine.read_text().startswith("title")
