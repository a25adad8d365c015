"""Minimising where the kernels' lines find no room: pinched pieces and membership regions."""

from __future__ import annotations

from fractions import Fraction

import numpy as np
import scipy.optimize

from rcm.kernels.batches import Reals
from rcm.kernels.polish import DOUBTFUL
from rcm.language import tree
from rcm.language.piecewise import Relation
from rcm.method.descent import descend
from rcm.method.line_search import search_from
from rcm.method.result import Status
from rcm.model.interior import Interior
from rcm.model.piece import Constraint, Piece
from rcm.model.polynomial import Polynomial, terms_of
from rcm.model.problem import Problem
from rcm.solver.restarts import Finds


def _doubtful(objective: Polynomial, points: Reals) -> Finds:
    ends = np.full(len(points), DOUBTFUL)
    return Finds.merged(Finds(points, objective(points), ends, np.zeros_like(points)))


def _even_powers(node: tree.Node) -> list[tree.Node]:
    """The linear forms of which this is a positive sum of even powers; none if it is not."""
    forms = []
    for term in node.terms if isinstance(node, tree.Sum) else (node,):
        if isinstance(term, tree.Product) and term.coefficient > 0 and len(term.factors) == 1:
            term = term.factors[0]
        if not (isinstance(term, tree.Power) and term.exponent % 2 == 0 and term.base.degree == 1):
            return []
        forms.append(term.base)
    return forms


def unpinched(piece: Piece, interior: Interior) -> Piece | None:
    """The piece with equalities for its sums of even powers of linear forms, and for its convex
    quadratics whose minimum is 0."""
    kept = [constraint for constraint in piece.constraints if constraint not in interior.pinched]
    for constraint in interior.pinched:
        excess, x = constraint.excess, interior.point
        if forms := _even_powers(excess.root):
            kept += [Constraint(piece.variables, Relation(f, tree.ZERO, True)) for f in forms]
            continue
        curvatures = np.linalg.eigvalsh(excess.hessian(x))
        slope = np.abs(excess.gradient(x)).max() / (1 + np.abs(x).max())
        if excess.degree != 2 or max(-curvatures[0], slope) > 1e-12 * curvatures[-1]:
            return None
        for axis in range(piece.n):
            terms: dict[tuple[int, ...], Fraction] = terms_of(excess.exact.derivative(axis))
            if terms:
                root = Polynomial.from_terms(piece.variables, terms).root
                kept.append(Constraint(piece.variables, Relation(root, tree.ZERO, True)))
    return Piece(piece.variables, kept)


def search_pinched(objective: Polynomial, piece: Piece, anchor: Reals, seed: int) -> Finds:
    """SLSQP may leave the set on its way, which is what a curve or a cusp needs."""
    constraints = [
        {
            "type": "eq" if c.is_equality else "ineq",
            "fun": lambda x, g=c.excess: -g(x),
            "jac": lambda x, g=c.excess: -g.gradient(x),
        }
        for c in piece.constraints
    ]
    offsets = np.random.Generator(np.random.PCG64(seed)).random((12, piece.n)) * 4 - 2
    ends = [
        scipy.optimize.minimize(
            objective,
            anchor + offset * (1 + np.abs(anchor)),
            jac=objective.gradient,
            method="SLSQP",
            constraints=constraints,
            options={"ftol": 1e-14, "maxiter": 60},
        ).x
        for offset in offsets
    ]
    # Beside a cusp, rounding alone makes room for a slightly lower point.
    points = np.array([anchor, *(x for x in ends if not np.allclose(x, anchor, 1e-4, 1e-4))])
    return _doubtful(objective, points[piece.holds(points)])


def search_by_membership(problem: Problem, anchor: Reals, seed: int) -> Finds:
    """Descents, and then a search over the directions from the anchor.

    Every point of a convex set lies on a chord through the anchor, and the best value on a chord
    varies continuously with its direction, also where single steps jam against the boundary.
    """
    runs = [descend(problem, anchor, rng=seed + k, max_steps=60, tol=1e-9) for k in range(8)]
    for run in runs:
        if run.status == Status.UNBOUNDED:
            return Finds(run.x[None], np.array([run.fun]), np.array([run.status]), run.ray[None])
    points = [run.x for run in sorted(runs, key=lambda run: run.fun)]
    centre = np.mean([anchor, *(run.path.mean(axis=0) for run in runs)], axis=0)
    centre = centre if problem.region.contains(centre) else anchor

    def along(heading: Reals) -> float:
        if not (length := np.linalg.norm(heading)):
            return np.inf
        step = search_from(problem, centre, heading / length)
        points.append(step.x)
        return step.fun

    for start in points[:2]:
        if length := np.linalg.norm(start - centre):
            heading = (start - centre) / length
            simplex = np.vstack([heading, heading + 0.1 * np.eye(problem.n)])
            options = {"initial_simplex": simplex, "xatol": np.inf, "fatol": 1e-13}
            scipy.optimize.minimize(along, heading, method="Nelder-Mead", options=options)
    best = np.argmin(problem.objective(np.array(points)))
    return _doubtful(problem.objective, points[best][None])
