"""The best answer that rcm can give: restarts, a polish, and an honest account of the outcome."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from rcm.errors import InputError
from rcm.kernels.batches import Reals
from rcm.kernels.search import PROJECTED, TOO_LARGE, UNBOUNDED
from rcm.kernels.sqp import ISOLATED
from rcm.method import arguments
from rcm.method.arguments import Rng
from rcm.method.result import Result, Status, explain
from rcm.model.piece import squared_distance
from rcm.model.polisher import Finds
from rcm.model.polynomial import Polynomial, as_points
from rcm.model.problem import Problem
from rcm.model.region import MembershipRegion
from rcm.model.sense import Sense
from rcm.solver.conditions import first_order
from rcm.solver.membership import search_by_membership
from rcm.solver.minimizers import distinct_minimizers, neatest
from rcm.solver.optimum import Optimum
from rcm.solver.piece_search import polisher_for, search_piece
from rcm.solver.unboundedness import Escape, proved_escape

CERTIFIED_GAP = 1e-4
# Beyond this, the terms of f may have overflowed.
_LARGEST_VALUE = 1e280
# Damping that keeps a polish in the basin where it starts.
_GENTLE = 30.0
# Filled in with the words of the problem's sense.
_FOUND = "The best point of {count} restarts; not proved to be the {w.lowest}."
_UNSETTLED = (
    "The search did not settle: the first-order conditions fail at the {w.lowest} point found, so "
    "it is no {w.minimum}. Rescaling the variables may help."
)
_APPARENT = {
    Status.UNBOUNDED: (
        "Apparently unbounded {w.below}: f kept {w.falling}, ever faster, along a curve that "
        "leaves for infinity. There is no {w.minimum}."
    ),
    Status.NOT_ATTAINED: (
        "The {w.infimum} is apparently not attained: f kept {w.falling}, ever more slowly, "
        "along a curve that leaves for infinity. There is no {w.minimum}."
    ),
}
_PROVED = {
    Status.UNBOUNDED: (
        "Unbounded {w.below}: f {w.falls} without limit along a curve. There is no {w.minimum}."
    ),
    Status.NOT_ATTAINED: (
        "The {w.infimum} is apparently not attained: along a curve that leaves for infinity, f is "
        "{w.lower} than at any point found."
    ),
}


def _ray(problem: Problem, finds: Finds) -> tuple[Reals, Reals]:
    """A feasible point, as central as can be, and a direction in which f falls for ever."""
    found = np.flatnonzero(finds.ends == UNBOUNDED)
    index = found[np.argmin(np.abs(finds.points[found]).max(axis=1))]
    x, ray = finds.points[index], finds.rays[index]
    if not isinstance(problem.region, MembershipRegion):
        centre = problem.region.interior_point()
        length = problem.engine.search_lines(centre, ray, options=PROJECTED).lengths[0]
        if np.isinf(length):
            return centre, np.sign(length) * ray
    return x, ray


def _best(typed: Problem, seed: int) -> Optimum:
    problem, region = typed.minimised, typed.region
    searches: list[tuple[Finds, Escape | None]] = [
        (search_by_membership(problem, region.interior_point(), seed), None)
        if isinstance(region, MembershipRegion)
        else search_piece(problem, piece, interior, seed)
        for piece, interior in zip(region.pieces, region.interiors, strict=True)
    ]
    finds = Finds.merged(*(finds for finds, _ in searches))
    attained = min((finds.values[0] for finds, escape in searches if not escape), default=np.inf)
    escapes = [e for _, e in searches if e and (e.diverges or e.values[-1] < attained)]
    x, ray, minimizers, is_finite = finds.points[0], None, np.empty((0, problem.n)), True
    if UNBOUNDED in finds.ends:
        (x, ray), status = _ray(problem, finds), Status.UNBOUNDED
        message = explain(status, typed.sense)
    elif escapes:
        escape = min(escapes, key=lambda escape: (not escape.diverges, escape.values[-1]))
        x, status = escape.points[-1], Status.UNBOUNDED if escape.diverges else Status.NOT_ATTAINED
        message = _APPARENT[status]
    elif finds.ends[0] == TOO_LARGE or not abs(finds.values[0]) < _LARGEST_VALUE:
        status, message = Status.TOO_LARGE, explain(Status.TOO_LARGE, typed.sense)
    elif not isinstance(region, MembershipRegion) and (
        proved := proved_escape(problem, finds.values[0])
    ):
        status, message = proved, _PROVED[proved]
    else:
        minimizers, is_finite = distinct_minimizers(problem.engine, finds)
        status, message = Status.FOUND, _FOUND
        if not isinstance(region, MembershipRegion):
            x = minimizers[0] = neatest(problem, minimizers[0])
            # The polish has checked the conditions at an isolated end.
            if finds.ends[0] != ISOLATED and first_order(problem, x).rule_out:
                status, message, minimizers = Status.STEP_LIMIT, _UNSETTLED, minimizers[:0]
    return Optimum(
        typed,
        x=x.copy(),
        fun=typed.sense.turn(float(problem.engine.values(x)[0])),
        success=status == Status.FOUND,
        status=status,
        message=message.format(w=typed.sense.words, count=len(finds.values)),
        minimizers=minimizers,
        isolated=is_finite,
        nit=len(finds.values),
        ray=ray,
        seed=seed,
    )


def add_bound(problem: Problem, best: Result, most_work: float | None = None) -> Optimum:
    """A copy of a result of `optimize`, with its `lower_bound`, or a maximum's `upper_bound`."""
    from rcm.proofs.lower_bound import LARGEST_PROGRAM, lower_bound  # Loads Clarabel.

    sense, result = problem.sense, Optimum(problem, **best)
    lowest = Result(problem.minimised, **{**best, "fun": sense.turn(best.fun)})
    allowed = CERTIFIED_GAP * max(1.0, abs(result.fun))
    bound = lower_bound(problem.minimised, lowest, allowed, most_work or LARGEST_PROGRAM)
    value = sense.turn(bound.value)
    result["lower_bound" if sense is Sense.MIN else "upper_bound"] = value
    result.certified = bool(result.success and lowest.fun - bound.value <= allowed)
    is_loose = np.isfinite(value) and lowest.fun - bound.value > allowed
    result.bound_message = f"The best bound proved is {value:.6g}." if is_loose else bound.reason
    if result.certified:
        result.message = f"Certified: no feasible point is {sense.words.lower} than {value:.9g}."
    else:
        result.message += " " + result.bound_message
    return result


def optimize(problem: Problem, *, rng: Rng = None, certify: bool = False) -> Optimum:
    """The best point that restarts with a local polish can find, in the problem's own sense.

    The result has x, fun, success, status, message, `nit` restarts, the distinct `minimizers`
    found (`isolated` is false if they seem to fill a curve or a face), and the first-order
    `conditions` at each. With `certify` it also has a proved `lower_bound` (for a maximum,
    `upper_bound`), its `bound_message`, and `certified`: whether the gap is within
    1e-4 * max(1, |fun|). An unbounded problem, or an infimum not attained, is no success.
    """
    with np.errstate(all="ignore"):
        result = _best(problem, arguments.seed_from(rng) % arguments.SEED_LIMIT)
    return add_bound(problem, result) if certify else result


def minimize(problem: Problem, *, rng: Rng = None, certify: bool = False) -> Optimum:
    """`optimize`, for a problem that is a minimisation."""
    if problem.sense is not Sense.MIN:
        raise InputError(
            "This problem is a maximisation. Call rcm.optimize, which honours its sense.", "sense"
        )
    return optimize(problem, rng=rng, certify=certify)


def polish(problem: Problem, points: ArrayLike) -> Reals:
    """The local optimum that short steps lead to from a feasible point, or from each of many."""
    array, region = as_points(points, problem.n), problem.region
    ends = array.reshape(-1, problem.n).copy()
    # Where pieces meet, a descent can go on in the next one.
    for _ in region.pieces[:3]:
        for piece, interior in zip(region.pieces, region.interiors, strict=True):
            polisher, inside = polisher_for(problem.minimised, piece, interior), piece.holds(ends)
            with np.errstate(all="ignore"):
                ends[inside] = polisher.settle(ends[inside], leaps=False, damping=_GENTLE).points
    return ends.reshape(array.shape)


def nearest_feasible(problem: Problem, point: Reals) -> Reals:
    """The point of the region that is nearest to the given one."""
    distance = Polynomial(problem.variables, squared_distance(problem.variables, point))
    return minimize(problem.with_objective(distance), rng=0).x
