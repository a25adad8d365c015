"""rcm solve: a run of the method, and the optimum."""

from __future__ import annotations

import argparse
import json
from typing import Any

import rcm
from rcm.base.errors import InputError
from rcm.cli.sources import problem_from, setup_from
from rcm.experiments.playing import method_of, rule_options
from rcm.figures.answer import Answer, answer
from rcm.method.result import Result
from rcm.proofs.diagnose import ANSWERS
from rcm.solver import wording
from rcm.solver.conditions import CONVENTION
from rcm.solver.minimize import add_proofs
from rcm.solver.optimum import Optimum
from rcm.storage.exports import plain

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


def _answer_lines(best: Optimum, found: Answer) -> list[str]:
    problem, lines = best.problem, [f"f* = {found.value.in_full(_DIGITS)}"]
    for place in found.places:
        lines.append(f"  at ({', '.join(problem.variables)}) = {place.text(_DIGITS)}")
        for constraint, multiplier in place.active:
            pull = f", with multiplier {multiplier.in_full(_DIGITS)}" if multiplier else ""
            lines.append(f"    {constraint} is active{pull}")
        lines += [f"    {place.note}"] if place.note else []
    lines.append(wording.spread_sentence(best))
    if any(place.active for place in found.places):
        lines.append(f"The multipliers λ satisfy {CONVENTION}")
    # Numbers on a terminal get copied into programs, which know only the hyphen.
    return [line.replace("−", "-") for line in lines]


def _solved(problem: rcm.Problem, seed: int, certify: bool) -> Optimum:
    """Where the search finds no optimum, the proofs are what explains that."""
    best = rcm.optimize(problem, rng=seed)
    return add_proofs(problem, best) if certify or not best.success else best


def _optimum(best: Optimum) -> tuple[dict[str, Any], list[str]]:
    """Its entries for JSON, and its lines of text. Formulae are text that SymPy reads."""
    lines = [best.message]
    record: dict[str, Any] = {"answer": None}
    if best.success:
        found = answer(best)
        lines += _answer_lines(best, found)
        record["answer"] = {
            "fun": found.value.value,
            "exact": found.value.exact,
            "points": found.record(),
        }
    if (name := best.problem.sense.words.infimum) in best:
        record[name] = None if best[name] is None else str(best[name])
        record.update(attained=best.attained, curve=best.curve and list(map(str, best.curve)))
        lines += [f"{name}: {record[name] or 'unknown'}", f"attained: {ANSWERS[best.attained]}"]
        lines += [f"curve: ({', '.join(wording.curve_texts(best.curve))})"] if best.curve else []
    return record, lines


def solve(options: argparse.Namespace) -> None:
    setup = setup_from(options)
    problem = problem_from(setup)
    method_of(problem, setup)  # A bad option is refused before any search.
    if setup.max_steps * problem.n > MOST_COORDINATES:
        most = MOST_COORDINATES // problem.n
        raise InputError(
            f"With {problem.n} variables, --max-steps can be at most {most:,}.", "max_steps"
        )
    bests = [_solved(each, setup.seed, options.certify) for each in problem.extremes]
    result: Result = bests[0]
    lines = _outcome_lines(result)
    if options.method == "descend" and not options.certify:
        result = rcm.descend(
            problem,
            setup.start.strip() or None,
            p=setup.p,
            rng=setup.played_seed,
            tol=setup.tol,
            max_steps=setup.max_steps,
            patience=setup.patience,
            aimed=setup.aimed,
            **rule_options(setup),
        )
        taken = f"after {result.nit} steps with seed {result.seed}"
        lines = [*_outcome_lines(result), taken, result.message, ""]
    entries, told = _optimum(bests[0])
    record = {"variables": problem.variables, "sense": problem.sense, **result, **entries}
    lines += told
    for other in bests[1:]:
        entries, told = _optimum(other)
        record["opposite"] = {"sense": other.problem.sense, **other, **entries}
        lines += ["", f"The {other.problem.sense.words.minimum}:", *told]
    print(json.dumps(plain(record)) if options.json else "\n".join(lines))
