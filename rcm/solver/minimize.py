"""The best answer that rcm can give: restarts, a polish, and an honest account of the outcome."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from rcm.base.errors import InputError
from rcm.kernels.batches import Reals
from rcm.kernels.search import PROJECTED, TOO_LARGE, UNBOUNDED
from rcm.kernels.sqp import ISOLATED
from rcm.method import arguments
from rcm.method.arguments import Rng
from rcm.method.result import Status
from rcm.model.piece import squared_distance
from rcm.model.polisher import Finds
from rcm.model.polynomial import Polynomial, as_points
from rcm.model.problem import Problem
from rcm.model.region import MembershipRegion
from rcm.model.sense import Sense
from rcm.proofs.claims import Claims, Observed, Spread
from rcm.solver.certification import certified, with_bound
from rcm.solver.conditions import first_order
from rcm.solver.finding import Finding, may_be_lower_far_out, settled_in_plane, with_ray_checked
from rcm.solver.membership import search_by_membership
from rcm.solver.minimizers import distinct_minimizers, neatest
from rcm.solver.optimum import Optimum
from rcm.solver.piece_search import polisher_for, search_piece
from rcm.solver.unboundedness import Escape

# Beyond this, the terms of f may have overflowed.
_LARGEST_VALUE = 1e280
# Damping that keeps a polish in the basin where it starts.
_GENTLE = 30.0
# Processor time for the exact answer, where the search is in doubt.
_SETTLING_SECONDS = 1.0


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


def _search(problem: Problem, seed: int) -> tuple[Finding, bool]:
    """What floating point observes of a minimisation, and whether that is a plain minimum."""
    region = problem.region
    searches: list[tuple[Finds, Escape | None]] = [
        (search_by_membership(problem, region.interior_point(), seed), None)
        if isinstance(region, MembershipRegion)
        else search_piece(problem, piece, interior, seed)
        for piece, interior in zip(region.pieces, region.interiors, strict=True)
    ]
    finds = Finds.merged(*(finds for finds, _ in searches))
    attained = min((finds.values[0] for finds, escape in searches if not escape), default=np.inf)
    escapes = [e for _, e in searches if e and (e.diverges or e.values[-1] < attained)]
    x, ray, minimizers, spread = finds.points[0], None, np.empty((0, problem.n)), Spread.POINTS
    if UNBOUNDED in finds.ends:
        (x, ray), status = _ray(problem, finds), Status.UNBOUNDED
    elif escapes:
        escape = min(escapes, key=lambda escape: (not escape.diverges, escape.values[-1]))
        x, status = escape.points[-1], Status.UNBOUNDED if escape.diverges else Status.NOT_ATTAINED
    elif finds.ends[0] == TOO_LARGE or not abs(finds.values[0]) < _LARGEST_VALUE:
        status = Status.TOO_LARGE
    else:
        status, (minimizers, spread) = Status.FOUND, distinct_minimizers(problem, finds)
        if not isinstance(region, MembershipRegion):
            x = minimizers[0] = neatest(problem, minimizers[0])
            # The polish has checked the conditions at an isolated end.
            if finds.ends[0] != ISOLATED and first_order(problem, x).rule_out:
                status = Status.STEP_LIMIT
    value, claims = float(problem.engine.values(x)[0]), Claims(Observed(status), Observed(spread))
    finding = Finding(problem, x.copy(), value, claims, minimizers, ray, len(finds.values), seed)
    # On a curved boundary the polish often cannot tell a strict minimum from a flat one.
    is_strict = finds.ends[0] == ISOLATED or any(piece.curved for piece in region.pieces)
    is_plain = status is Status.FOUND and spread is Spread.POINTS and is_strict
    return finding.claiming(claims), is_plain


def _best(problem: Problem, seed: int) -> Finding:
    """The search, and exact algebra wherever that is in doubt."""
    finding, is_plain = _search(problem, seed)
    if is_plain and not may_be_lower_far_out(finding):
        return finding
    return settled_in_plane(with_ray_checked(finding), _SETTLING_SECONDS)


def add_bound(problem: Problem, best: Optimum, most_work: float | None = None) -> Optimum:
    """A copy of a result of `optimize`, with its `lower_bound`, or a maximum's `upper_bound`."""
    return Optimum.of(problem, with_bound(best.finding, most_work))


@np.errstate(all="ignore")
def add_proofs(problem: Problem, best: Optimum, most_work: float | None = None) -> Optimum:
    """A copy of a result of `optimize`, with all that `certify` adds. Proofs may correct it."""
    finding = certified(best.finding, problem.sense, most_work)
    result = Optimum.of(problem, finding)
    result[problem.sense.words.infimum] = result.typed_infimum and result.typed_infimum.to_sympy()
    result.update(attained=finding.claims.attained, curve=finding.claims.curve)
    return result


def optimize(problem: Problem, *, rng: Rng = None, certify: bool = False) -> Optimum:
    """The best point that restarts with a local polish can find, in the problem's own sense.

    The result has x, fun, success, status, message, `nit` restarts, the distinct `minimizers`
    found (`isolated` is false if they seem to fill a curve or a face), and the first-order
    `conditions` at each. An unbounded problem, or an infimum not attained, is no success.

    With `certify` it also has a proved `lower_bound` (for a maximum, `upper_bound`), its
    `bound_message`, and `certified`: whether the gap is within 1e-4 * max(1, |fun|). And it has the
    `infimum` (`supremum`) as a SymPy number, whether that is `attained`, and if not, a `curve` in
    t along which f tends to it. Each of these three is None where it is unknown.
    """
    with np.errstate(all="ignore"):
        finding = _best(problem.minimised, arguments.seed_from(rng) % arguments.SEED_LIMIT)
    result = Optimum.of(problem, finding)
    return add_proofs(problem, result) if certify else result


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
