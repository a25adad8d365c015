"""rcm solve: a run of the method, and the optimum."""

from __future__ import annotations

import argparse
import json
from typing import Any

import rcm
from rcm.cli.sources import problem_from, setup_from
from rcm.errors import InputError
from rcm.figures.answer import Answer, answer
from rcm.method.result import Result
from rcm.solver.conditions import CONVENTION
from rcm.storage.exports import plain
from rcm.storage.playing import method_of, rule_options

# A run keeps its whole path: this many numbers take 1.6 GB.
MOST_COORDINATES = 200_000_000
_DIGITS = 10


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


def solve(options: argparse.Namespace) -> None:
    setup = setup_from(options)
    problem = problem_from(setup)
    method_of(problem, setup)  # A bad option is refused before any search.
    if setup.max_steps * problem.n > MOST_COORDINATES:
        most = MOST_COORDINATES // problem.n
        raise InputError(
            f"With {problem.n} variables, --max-steps can be at most {most:,}.", "max_steps"
        )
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
    print(json.dumps(plain(record)) if options.json else "\n".join(lines))
