"""Whether the browser's step, which uses plain floats, can stand in for Python's on a problem."""

from __future__ import annotations

import numpy as np

from rcm.kernels.batches import Reals
from rcm.kernels.compiler import EPS, SLOWDOWN
from rcm.kernels.engine import Engine, Tape
from rcm.method.rules import RULES
from rcm.model.piece import orthonormal_rows
from rcm.model.problem import Problem
from rcm.model.region import MembershipRegion
from rcm.studies.step_costs import estimated_seconds

# With slower steps than this, a run would lag behind the hand.
_SLOWEST_STEP = 1e-4
# The browser must tell apart two points at the distance _SHORT_STEP, the stall rule's default. That
# distance is held between these two shares of the picture's size.
_SHORT_STEP, _FINEST, _COARSEST = 1e-3, 1e-6, 1e-3
# To count as told apart, their values must differ by this many times the rounding error.
_CLEARLY = 100
# Python too takes no step whose gain is within about this share of f.
_UNSEEN = 64 * EPS
_MOST_LANDMARKS = 8


def _plain_values(tape: Tape, points: Reals) -> tuple[Reals, Reals]:
    """Each polynomial (a row) at each point, and what rounding may add to it, as in tape.js."""
    values = [*points.T, *tape.constants[:, 0]]
    errors = [abs(value) for value in values]
    first = len(values)
    for a, b, c in tape.code.tolist():
        values.append(values[a] * values[b] + values[c])
        errors.append(abs(values[a]) * errors[b] + abs(values[b]) * errors[a] + errors[c])
    ends, ones = first + tape.starts[1:] - 1, np.ones(len(points))
    return (
        np.array([ones * values[end] for end in ends]),
        np.array([ones * EPS * errors[end] for end in ends]),
    )


def _is_sharp(engine: Engine, polynomial: int, x: Reals, error: float, size: float) -> bool:
    """Whether the polynomial's shape around x stands out from a rounding error of this size."""
    value, hessian = engine.values(x, polynomial)[0], engine.hessian(x, polynomial)
    if not np.isfinite([error, *hessian.ravel()]).all():
        return False
    lines = np.linalg.eigh(hessian)[1].T

    def shows(distance: float) -> Reals:
        ends = engine.values([x + distance * lines, x - distance * lines], polynomial)
        change = np.abs(ends - value).reshape(2, -1).max(axis=0)
        return np.asarray(change >= _CLEARLY * (error - _UNSEEN * abs(value)))

    near = shows(min(max(_SHORT_STEP, _FINEST * size), _COARSEST * size))
    # A constraint need only have a sharp edge. f must be sharp on every line that is not level.
    return bool(near.any() and (polynomial > 0 or (near >= shows(size)).all()))


@np.errstate(all="ignore")  # Overflow is one of the things that this looks for.
def _is_well_scaled(engine: Engine, points: Reals) -> bool:
    size = float(np.ptp(points, axis=0).max()) or 1.0
    landmarks = np.array(list({*map(tuple, points[-_MOST_LANDMARKS:].tolist())}))
    values, errors = _plain_values(engine.tape, landmarks)
    # Most of a long list of constraints are far from their edges, where rounding decides nothing.
    in_doubt = ~(errors < _UNSEEN * np.abs(values))
    in_doubt[0] = True
    return all(
        _is_sharp(engine, polynomial, landmarks[k], errors[polynomial, k], size)
        for polynomial, k in np.argwhere(in_doubt).tolist()
    )


def _has_hidden_equalities(problem: Problem) -> bool:
    stated = orthonormal_rows(problem.region.pieces[0].equality_rows)
    return len(problem.region.hull) > len(stated)


def why_not_live(
    problem: Problem, points: Reals, rule: str = "mixed", adapted: bool = False
) -> str:
    """A sentence that says why the browser cannot run the method here, or "" if it can.

    `points` say where the runs go: a run's path, followed by the minimisers.
    """
    if isinstance(problem.region, MembershipRegion):
        return "The region is a Python function, which the browser cannot call."
    cost = RULES[rule].browser_cost if rule in RULES else None
    if cost is None:
        return "The browser does not have this direction rule."
    if adapted and _has_hidden_equalities(problem):
        return "Adapted directions need the equality that the inequalities imply: type it with =."
    if problem.n**cost * estimated_seconds(problem) / SLOWDOWN > _SLOWEST_STEP:
        return "This problem is too large for the browser to follow your hand."
    if not _is_well_scaled(problem.engine, points):
        return (
            "This problem needs more than the browser's 16 digits: its terms are far larger than "
            "the changes that decide a step."
        )
    return ""
