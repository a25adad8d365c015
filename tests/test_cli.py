import errno
import io
import itertools
import json
import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest

from benchmarks.harness import ROOT
from rcm.cli import main
from rcm.storage import lesson, presets
from rcm.studies import paper_tables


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


def test_a_file_replays_the_run_that_was_picked_unless_a_seed_is_given(run, tmp_path):
    (path := tmp_path / "picked.toml").write_text('objective = "x^2"\nseed = 3\nrun_seed = 8')
    assert run("solve", str(path))["seed"] == 8
    assert run("solve", str(path), "--seed", "5")["seed"] == 5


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


def command(*arguments, **options):
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    return subprocess.Popen([sys.executable, "-m", "rcm", *arguments], cwd=ROOT, **pipes | options)


@pytest.mark.parametrize(
    "arguments",
    [
        ["solve", "x^2", "--max-steps", "100000000", "--patience", "100000000"],
        ["solve", "x^2", "--patience", "1" + "0" * 30],
        ["solve", r"\sum_{i=1}^{200} x_i^2", "--max-steps", "10000000"],
        ["bench", "--samples", "1000000000"],
    ],
)
def test_a_flag_past_its_limit_is_refused(arguments, capsys):
    assert main(arguments) == 2
    assert "can be at most" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("name", "text"), [("mine.toml", "objective = with a slip"), ("mine.txt", 'objective = "x^2"')]
)
def test_an_export_never_replaces_a_problem_file(name, text, tmp_path, capsys):
    (tmp_path / name).write_text(text)
    assert main(["export", "example-3", "--output", str(tmp_path / name)]) == 2
    assert "is a problem file" in capsys.readouterr().err
    assert (tmp_path / name).read_text() == text


def test_a_failed_export_leaves_the_old_file(tmp_path, monkeypatch, capsys):
    output = tmp_path / "lesson.html"
    output.write_text("old")

    def fill_the_disk(path, text, _encoding):
        path.write_bytes(text[:100].encode())
        raise OSError(errno.ENOSPC, "No space left on device")

    with monkeypatch.context() as patch:
        patch.setattr(Path, "write_text", fill_the_disk)
        assert main(["export", "example-3", "--output", str(output)]) == 2
    assert "No space left" in capsys.readouterr().err
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [(output.name, "old")]
    assert main(["export", "example-3", "--output", str(output)]) == 0
    assert list(tmp_path.iterdir()) == [output]
    assert output.read_text("utf-8").startswith("<!doctype html>")


@pytest.mark.parametrize("form", [["--json"], []])
def test_an_interrupted_bench_prints_what_it_has(form, monkeypatch, capsys):
    measure, calls = paper_tables._measure, itertools.count(1)

    def measure_until_ctrl_c(*arguments):
        if next(calls) == 9:
            raise KeyboardInterrupt
        return measure(*arguments)

    monkeypatch.setattr(paper_tables, "_measure", measure_until_ctrl_c)
    grid = "--n", "1", "2", "--degree", "2", "4", "--samples", "3", "--method-only"
    assert main(["bench", *grid, *form]) == 130
    printed, said = capsys.readouterr()
    assert "n = 2, degree 2, after 2 of" in said
    if form:
        assert [cell["samples"] for cell in json.loads(printed)["cells"]] == [3, 3, 2]
    else:
        assert "11.0 (10.0)" in printed and "(17.9)" in printed and "(29.1)" not in printed


@pytest.mark.skipif(os.name == "nt", reason="uses signals")
def test_ctrl_c_ends_a_command_quietly(tmp_path):
    def as_in_a_terminal():
        signal.signal(signal.SIGINT, signal.default_int_handler)

    # Opening a pipe waits for its reader, so the command is surely under way.
    os.mkfifo(pipe := tmp_path / "problem.toml")
    with command("solve", pipe, preexec_fn=as_in_a_terminal) as process, pipe.open("w"):
        process.send_signal(signal.SIGINT)
        assert process.communicate() == (b"", b"")
    assert process.returncode == 130


def test_a_reader_that_leaves_early_causes_no_error():
    with command("diagnose", "example-1") as process:
        process.stdout.close()
        assert process.stderr.read() == b""
    assert process.returncode == 0


def test_the_apps_help_prints_on_a_windows_console():
    with command("app", "--help", env=os.environ | {"PYTHONIOENCODING": "cp1252"}) as process:
        assert b"--server.port" in process.communicate()[0]
    assert process.returncode == 0


def test_signs_that_a_console_lacks_are_spelled_out(monkeypatch):
    stream = io.TextIOWrapper(io.BytesIO(), "cp1252")
    monkeypatch.setattr(sys, "stdout", stream)
    assert main(["solve", "x + y", "--region", "x^2 + y^2 <= 9", "--certify"]) == 0
    print("λ₁ ≥ 10⁻⁶ ∛(1 + √5) é", flush=True)
    printed = stream.buffer.getvalue().decode("cp1252")
    assert "f* = -3*sqrt(2) ~ -4.242640687" in printed
    assert "\\" not in printed and "?" not in printed
    assert printed.splitlines()[-1] == "lambda1 >= 10^-6 cbrt(1 + sqrt(5)) é"
