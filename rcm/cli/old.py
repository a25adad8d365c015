"""The command line: rcm app, solve, diagnose, export and bench."""

from __future__ import annotations

import argparse
import dataclasses
import difflib
import json
import os
import re
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import rcm
from rcm.errors import InputError
from rcm.figures.answer import Answer, answer
from rcm.method.result import Result
from rcm.method.rules import RULES
from rcm.serving import serve
from rcm.solver.conditions import CONVENTION
from rcm.storage import lesson, presets
from rcm.storage.exports import plain
from rcm.storage.files import LARGEST_FILE, read_file
from rcm.storage.playing import method_of, problem_of, rule_options
from rcm.storage.setup import Scope, Setup, names_in

# Abbreviations that argparse once took, and that newer flags would make ambiguous.
_ABBREVIATIONS = {"--pa": "patience", "--se": "seed"}
_DIGITS = 10
_LESSON = "lesson"


class _Parser(argparse.ArgumentParser):
    def _parse_optional(self, text: str) -> Any:
        # A formula or a start may begin with a minus sign, and every flag but -h has two.
        return super()._parse_optional(text) if re.match("--[a-z]|-h$", text) else None


def _parser() -> argparse.ArgumentParser:
    parser = _Parser(prog="rcm", description=rcm.__doc__)
    parser.add_argument("--version", action="version", version=rcm.__version__)
    commands = parser.add_subparsers(dest="command", required=True)
    commands.add_parser("app", help="open the app; further flags go to Streamlit")
    solve = commands.add_parser("solve", help="minimise or maximise a polynomial")
    diagnose = commands.add_parser("diagnose", help="judge the assumptions of Theorem 1")
    export = commands.add_parser("export", help="write one live HTML file, which needs no server")
    export.add_argument(
        "sources", nargs="+", metavar="SOURCE", help='a preset, a problem file, or "lesson"'
    )
    export.add_argument("--output", required=True, metavar="FILE.html")
    export.set_defaults(json=False)
    bench = commands.add_parser("bench", help="run Section V of the paper again")
    for command in (solve, diagnose):
        command.add_argument("problem", help="a formula, a problem file, or a preset's name")
        command.add_argument("--region", help='constraints, such as "x^2 + y^2 <= 1; x >= 0"')
        command.add_argument("--p", type=float, help="the probability of an axis step")
        command.add_argument("--r", dest="region", help=argparse.SUPPRESS)
        command.add_argument("--parameters", help='constants, such as "c = 2; r = 0.5"')
        command.add_argument("--sense", help="min or max, if the formula does not say")
        command.add_argument("--rule", choices=RULES, help="how directions are chosen (mixed)")
        command.add_argument("--weights", help='proportions of the axes, such as "6, 3, 1"')
        command.add_argument(
            "--adapted", action="store_true", default=None, help="directions follow the region"
        )
    solve.add_argument("--start", "--x0", help='such as "-1.2, 1"')
    solve.add_argument("--seed", type=int)
    solve.add_argument("--max-steps", type=int)
    solve.add_argument("--tol", type=float, help="a step shorter than this counts towards a stall")
    solve.add_argument("--patience", type=int, help="short steps in a row that make a stall")
    for flag, name in _ABBREVIATIONS.items():
        solve.add_argument(flag, dest=name, type=int, help=argparse.SUPPRESS)
    solve.add_argument(
        "--method",
        choices=("descend", "optimize", "minimize"),
        default="descend",
        help="the paper's method (the default), or only the search for the optimum",
    )
    solve.add_argument("--certify", action="store_true", help="find the optimum, and prove a bound")
    bench.add_argument("--n", type=int, nargs="+", help="numbers of variables (1 2 3)")
    bench.add_argument("--degree", type=int, nargs="+", help="even degrees (2 4 6)")
    bench.add_argument("--samples", type=int, help="polynomials in each cell (20)")
    bench.add_argument("--seed", type=int, default=0)
    bench.add_argument("--full", action="store_true", help="the paper's 25 cells of 100")
    bench.add_argument("--method-only", action="store_true", help="skip minimize and the bound")
    bench.add_argument("--no-bound", action="store_true", help="skip the bound")
    for command in (solve, diagnose, bench):
        command.add_argument("--json", action="store_true", help="print JSON")
    return parser


def _load(source: str) -> Setup | None:
    """A preset or a problem file; None for any other text."""
    if source in presets.NAMES:
        return presets.load(source)
    if not (source.lower().endswith(".toml") or os.path.isfile(source)):
        return None
    try:
        with Path(source).open("rb") as file:
            setup, notices = read_file(file.read(LARGEST_FILE + 1))
    except OSError as error:
        raise InputError(f"Cannot read {source}: {error.strerror}.", "file") from None
    _notify(notices)
    return setup


def _setup(options: argparse.Namespace) -> Setup:
    """Flags override the file. Each has the name of its setting."""
    setup = _load(options.problem) or Setup(objective=options.problem, max_steps=1000)
    given = {name: getattr(options, name, None) for name in names_in(Scope.PROBLEM | Scope.RUN)}
    return setup.changed(**{name: value for name, value in given.items() if value is not None})


def _notify(notices: Sequence[str]) -> None:
    for notice in notices:
        print(f"note: {notice}", file=sys.stderr)


def _problem(setup: Setup) -> rcm.Problem:
    problem = problem_of(setup)
    _notify(problem.notices)
    return problem


def _point(problem: rcm.Problem, x: Any) -> str:
    return ", ".join(
        f"{name} = {value:.10g}" for name, value in zip(problem.variables, x, strict=True)
    )


def _outcome_lines(result: Result) -> list[str]:
    problem, ray = result.problem, result.ray
    heading = [] if ray is None else [f"the ray's direction: {_point(problem, ray)}"]
    return [f"f = {result.fun:.12g}", f"at {_point(problem, result.x)}", *heading]


def _answer_lines(problem: rcm.Problem, found: Answer) -> list[str]:
    lines = [f"f* = {found.value.in_full(_DIGITS)}"]
    for place in found.places:
        lines.append(f"  at ({', '.join(problem.variables)}) = {place.text(_DIGITS)}")
        for constraint, multiplier in place.active:
            pull = f", with multiplier {multiplier.in_full(_DIGITS)}" if multiplier else ""
            lines.append(f"    {constraint} is active{pull}")
        lines += [f"    {place.note}"] if place.note else []
    if any(place.active for place in found.places):
        lines.append(f"The multipliers λ satisfy {CONVENTION}")
    # Numbers on a terminal get copied into programs, which know only the hyphen.
    return [line.replace("−", "-") for line in lines]


def _solve(options: argparse.Namespace) -> tuple[Any, str]:
    setup = _setup(options)
    problem = _problem(setup)
    method_of(problem, setup)  # A bad option is refused before any search.
    result = best = rcm.optimize(problem, rng=setup.seed, certify=options.certify)
    lines = [*_outcome_lines(best), best.message]
    if options.method == "descend" and not options.certify:
        result = rcm.descend(
            problem,
            setup.start.strip() or None,
            p=setup.p,
            rng=setup.seed,
            tol=setup.tol,
            max_steps=setup.max_steps,
            patience=setup.patience,
            aimed=setup.aimed,
            **rule_options(setup),
        )
        taken = f"after {result.nit} steps with seed {result.seed}"
        lines = [*_outcome_lines(result), taken, result.message, "", best.message]
    record = {"variables": problem.variables, "sense": problem.sense, **result, "answer": None}
    if best.success:
        found = answer(best)
        lines += _answer_lines(problem, found)
        record["answer"] = {
            "fun": found.value.value,
            "exact": found.value.exact,
            "points": found.record(),
        }
    return record, "\n".join(lines)


def _diagnose(options: argparse.Namespace) -> tuple[Any, str]:
    setup = _setup(options)
    diagnosis = rcm.diagnose(_problem(setup)).at(setup.p, **rule_options(setup))
    witnesses = {name: dataclasses.asdict(each) for name, each in diagnosis.witnesses.items()}
    verdicts = {name: getattr(diagnosis, name) for name in diagnosis.labels}
    return {**verdicts, "reasons": diagnosis.reasons, "witnesses": witnesses}, str(diagnosis)


def _scenes(source: str) -> list[Setup]:
    if source == _LESSON:
        return lesson.scenes()
    if setup := _load(source):
        return [setup]
    close = difflib.get_close_matches(source[:40], [*presets.NAMES, _LESSON], 1)
    hint = f" Did you mean {close[0]}?" if close else ""
    raise InputError(f"'{source[:60]}' is neither a preset nor a file.{hint}", "file")


def _export(options: argparse.Namespace) -> tuple[Any, str]:
    from rcm.player.export import live_file

    output = Path(options.output)
    if any(output.resolve() == Path(source).resolve() for source in options.sources):
        raise InputError(f"{output} is one of the sources. Choose another output.", "output")
    setups = [setup for source in options.sources for setup in _scenes(source)]
    page = live_file(setups)
    try:
        output.write_text(page, "utf-8")
    except OSError as error:
        raise InputError(f"Cannot write {output}: {error.strerror}.", "output") from None
    return None, f"Wrote {output}, with {len(setups)} scene{'s' * (len(setups) > 1)}."


def _bench(options: argparse.Namespace) -> tuple[Any, str]:
    from rcm.proofs import lower_bound
    from rcm.studies import paper_tables, table_text

    def show_progress(share: float) -> None:
        bar = f"[{'#' * int(30 * share):30}] {share:.0%}"
        print(f"\r{bar if share < 1 else ' ' * len(bar)}\r", end="", file=sys.stderr)

    top = 5 if options.full else 3
    cells = paper_tables.measure_cells(
        sorted(set(options.n or range(1, top + 1))),
        sorted(set(options.degree or range(2, 2 * top + 1, 2))),
        (100 if options.full else 20) if options.samples is None else options.samples,
        options.seed,
        compare=not options.method_only,
        bound_work=0 if options.no_bound else lower_bound.LARGEST_PROGRAM,
        progress=show_progress if sys.stderr.isatty() else None,
    )
    record = {
        "cells": list(map(dataclasses.asdict, cells)),
        "growth": paper_tables.fitted_growth(cells),
    }
    shown = table_text.report(cells, with_bound=not options.no_bound)
    return record, "\n\n".join(map(str, shown))


def main(arguments: Sequence[str] | None = None) -> int:
    """Returns 0 when there is an answer, of whatever kind, and 2 for input that cannot be used."""
    arguments = sys.argv[1:] if arguments is None else list(arguments)
    if arguments[:1] == ["app"]:
        return serve(arguments[1:])
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")
    options = _parser().parse_args(arguments)
    commands = {"solve": _solve, "diagnose": _diagnose, "export": _export, "bench": _bench}
    try:
        record, text = commands[options.command](options)
    except InputError as error:
        print(f"rcm: {error}", file=sys.stderr)
        return 2
    print(json.dumps(plain(record)) if options.json else text)
    return 0
