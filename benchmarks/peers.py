"""Other solvers, given a problem in the form that suits each best."""

from __future__ import annotations

import math
from collections.abc import Callable
from contextlib import suppress
from typing import Any

import numpy as np
import scipy.optimize

import rcm
from rcm.kernels.batches import Reals
from rcm.language import tree
from rcm.model import expansion
from rcm.model.polynomial import Polynomial, terms_of

# SLSQP's starts need a box. Where the problem states none, they are drawn from this one.
BOX = 10.0
STARTS = 32
SCIP_SECONDS = 3
# From this many variables on, NumPy's matrices beat plain Python on a quadratic.
_MANY = 12


def _source(exact: Any) -> str:
    terms = [
        "*".join(
            [repr(float(value)), *(f"x{i}" + f"**{k}" * (k > 1) for i, k in enumerate(e) if k)]
        )
        for e, value in terms_of(exact).items()
    ]
    # Brackets keep a long sum within what Python's compiler can nest.
    return "+".join(f"({'+'.join(terms[k : k + 200])})" for k in range(0, len(terms), 200)) or "0.0"


def _compiled(n: int, source: str) -> Callable[[Reals], Any]:
    """`source` holds only numbers and the names x0, x1, ... that `_source` wrote."""
    function = eval(f"lambda {', '.join(f'x{i}' for i in range(n))}: {source}")  # noqa: S307
    return lambda x: function(*x.tolist())


def _functions(polynomials: list[Polynomial], sign: int) -> tuple[Any, Any]:
    """The values and the Jacobian, in plain Python. Only entries that are not 0 are computed."""
    n, exacts = len(polynomials[0].variables), [sign * p.exact for p in polynomials]
    slopes = {(j, i): d for j, p in enumerate(exacts) for i in range(n) if (d := p.derivative(i))}
    values = _compiled(n, f"[{', '.join(map(_source, exacts))}]")
    entries = _compiled(n, f"[{', '.join(map(_source, slopes.values()))}]")
    places = np.array([j * n + i for j, i in slopes], int)

    def jacobian(x: Reals) -> Reals:
        matrix = np.zeros(len(exacts) * n)
        matrix[places] = entries(x)
        return matrix.reshape(-1, n)

    return values, jacobian


def _objective(f: Polynomial) -> tuple[Any, Any]:
    origin = np.zeros(len(f.variables))
    if f.degree <= 2 and len(origin) >= _MANY:
        level, slope, hessian = f(origin), f.gradient(origin), f.hessian(origin)
        return lambda x: level + x @ (slope + hessian @ x / 2), lambda x: slope + hessian @ x
    values, jacobian = _functions([f], 1)
    return lambda x: values(x)[0], lambda x: jacobian(x)[0]


def violation(problem: rcm.Problem, x: Reals) -> float:
    """The most by which a constraint, as typed, fails."""
    excesses = [(c.excess(x), c.is_equality) for c in problem.region.pieces[0].constraints]
    return float(np.max([0.0, *(abs(e) if is_equality else e for e, is_equality in excesses)]))


def slsqp(problem: rcm.Problem) -> Callable[[], list[Reals]]:
    """SciPy's SLSQP from uniform starts, with exact gradients. The call gives every end."""
    piece = problem.region.pieces[0]
    fun, jac = _objective(problem.minimised.objective)
    general = [c for c in piece.constraints if c.is_equality or np.count_nonzero(c.row[:-1]) != 1]
    constraints = [
        dict(zip(("type", "fun", "jac"), (kind, *_functions(excesses, -1)), strict=True))
        for kind in ("eq", "ineq")
        if (excesses := [c.excess for c in general if c.is_equality == (kind == "eq")])
    ]
    lower, upper = piece.bounds
    low = np.where(np.isfinite(lower), lower, np.minimum(upper - BOX, -BOX))
    high = np.where(np.isfinite(upper), upper, np.maximum(low + BOX, BOX))
    settings = {
        "jac": jac,
        "method": "SLSQP",
        "bounds": scipy.optimize.Bounds(lower, upper) if np.isfinite(piece.bounds).any() else None,
        "constraints": constraints,
        "options": {"ftol": 1e-10, "maxiter": 200},
    }

    def descend(start: Reals) -> Reals:
        try:
            return np.asarray(scipy.optimize.minimize(fun, start, **settings).x)
        except OverflowError:
            return start

    starts = np.random.default_rng(0).uniform(low, high, (STARTS, problem.n))
    return lambda: list(map(descend, starts))


def scip(problem: rcm.Problem) -> Callable[[], list[Reals]]:
    """SCIP's global search, with a time limit. The call gives its best point, if it has one."""
    import pyscipopt

    model, piece = pyscipopt.Model(), problem.region.pieces[0]
    model.hideOutput()
    model.setParams({"limits/time": SCIP_SECONDS, "limits/gap": 1e-7, "numerics/feastol": 1e-7})
    ends = [[end if math.isfinite(end) else None for end in side] for side in piece.bounds]
    variables = [model.addVar(lb=low, ub=high) for low, high in zip(*ends, strict=True)]

    def expression(root: tree.Node) -> Any:
        named = dict(zip(problem.variables, variables, strict=True))
        return expansion.evaluate(root, named, lambda node: pyscipopt.Expr() + float(node.value))

    for constraint in piece.constraints:
        excess = expression(constraint.excess.root)
        model.addCons(excess == 0 if constraint.is_equality else excess <= 0)
    level = model.addVar(lb=None)
    model.addCons(expression(problem.minimised.objective.root) <= level)
    model.setObjective(level)

    def solve() -> list[Reals]:
        # On numerical trouble SCIP raises a bare Exception, and keeps the best point so far.
        with suppress(Exception):
            model.optimize()
        return [np.array([found[x] for x in variables]) for found in model.getSols()[:1]]

    return solve
