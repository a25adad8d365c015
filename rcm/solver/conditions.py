"""The first-order conditions at a point: its active constraints and their Lagrange multipliers."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.optimize import lsq_linear, nnls

from rcm.kernels.batches import Reals
from rcm.kernels.compiler import EPS
from rcm.kernels.engine import Engine
from rcm.model.piece import Constraint, Piece, build_engine
from rcm.model.problem import Problem

CONVENTION = (
    "∇f = Σ λ ∇(left side − right side), summed over the active constraints as they are written. "
    "So λ is the rate at which the optimal value changes as the right side grows."
)
# How far a polished point may be from the true one, as a share of its size.
POLISHED = 1e-8
# A point nearer to the origin than this is known no better than one at this distance.
_LEAST_SIZE = 1e-6
# Moving a point turns the normal of a tightly curved boundary by this many times as much.
_TURNING = 100.0
# Terms λ · normal of this many times the gradient must nearly cancel, as they do beside a cusp.
_STRAIN = 1e5
# Unit normals count as dependent if a combination of them is shorter than this.
_DEPENDENT = 1e-9
# A fall by this share of f is rounding. It is sought at these multiples of a point's doubt.
_FLAT, _STEPS = 16 * EPS, 4.0 ** np.arange(20)


@dataclass(frozen=True, eq=False)
class Active:
    """A constraint that holds with equality at the point.

    `normal` is the gradient of its left side less its right side, as `text` has them, and
    `outward` the unit vector that leaves the region. `multiplier` is None if none exists.
    """

    constraint: Constraint
    normal: Reals
    outward: Reals
    multiplier: float | None

    @property
    def text(self) -> str:
        return self.constraint.show()

    @property
    def latex(self) -> str:
        return self.constraint.show(latex=True)

    def __repr__(self) -> str:
        return f"Active({self.text!r}, multiplier={self.multiplier})"


@dataclass(frozen=True, eq=False)
class Conditions:
    """Whether gradient = sum of multiplier * normal at x, with signs that suit the sense.

    `is_regular` says that the normals are independent, so that an optimum here must meet them.
    """

    x: Reals
    gradient: Reals
    active: tuple[Active, ...]
    hold: bool
    are_unique: bool
    is_regular: bool

    @property
    def rule_out(self) -> bool:
        """Whether x cannot be a local optimum."""
        return self.is_regular and not self.hold

    @property
    def is_near_cusp(self) -> bool:
        """Whether the normals are so nearly dependent that multipliers are huge, or missing."""
        pulls = [np.abs(a.normal * a.multiplier).max() for a in self.active if a.multiplier]
        is_strained = max(pulls, default=0.0) > _STRAIN * np.abs(self.gradient).max()
        return bool(is_strained or not (self.hold or self.is_regular))

    @property
    def note(self) -> str:
        """A sentence for the cases in which the multipliers do not speak for themselves."""
        if self.rule_out:
            return "The first-order conditions fail here: a small feasible move improves f."
        if not self.hold:
            return (
                "No Lagrange multipliers exist here: the normals of the active constraints are "
                "linearly dependent, and no allowed combination of them gives the gradient."
            )
        if not self.active:
            return "No constraint is active here, and the gradient is zero."
        if not self.are_unique:
            return (
                "The multipliers are not unique, since the normals of the active constraints are "
                "linearly dependent. This is one choice."
            )
        return ""


def _units(vectors: Reals) -> tuple[Reals, Reals]:
    """The rows at length 1, or 0, and the factors that make them so."""
    lengths = np.hypot.reduce(vectors, axis=1, initial=0.0)
    factors = 1 / np.where(lengths > 0, lengths, np.inf)
    return vectors * factors[:, None], factors


def _combination(vectors: Reals, target: Reals) -> tuple[Reals, float]:
    """Weights of at least 0 that bring the rows nearest to the target, and what is left."""
    if not len(vectors):
        return np.empty(0), float(np.hypot.reduce(target, initial=0.0))
    try:
        weights, left = nnls(vectors.T, target, maxiter=30 * len(vectors))
    except RuntimeError:
        # It can cycle on nearly dependent rows. This method always returns its best.
        weights = lsq_linear(vectors.T, target, (0, np.inf), "bvls").x
        left = np.linalg.norm(weights @ vectors - target)
    return weights, float(left)


def _are_independent(units: Reals) -> bool:
    return not len(units) or np.linalg.matrix_rank(units, _DEPENDENT) == len(units)


def _are_unique(free: Reals, idle: Reals) -> bool:
    """Whether no combination of the normals vanishes, where `idle` ones may only be added."""
    if not _are_independent(free):
        return False
    basis = np.linalg.qr(free.T)[0]
    rest = np.column_stack([idle - idle @ basis @ basis.T, np.ones(len(idle))])
    return _combination(rest, np.eye(rest.shape[1])[-1])[1] > _DEPENDENT


def _linearised(
    problem: Problem, piece: Piece, x: Reals, doubts: Reals
) -> tuple[Reals, NDArray[np.bool_], Reals]:
    """The gradient of what is minimised, and for each constraint whether it is active, and its
    gradient.

    A constraint's gradient is 0 if moving x within its doubts changes it by as much as its size.
    """
    if problem.region.pieces == [piece]:
        engine = problem.engine
    else:
        engine = build_engine(problem.minimised.objective.root, [piece], np.empty((0, piece.n + 1)))
    values, gradients = engine.first_order(x)
    changes = engine.first_order(x + doubts * np.cos(np.arange(piece.n)))[1][1:] - gradients[1:]
    normals = gradients[1:]
    is_touched = values[1:] >= -np.abs(normals).sum(axis=1) * doubts.max()
    normals[np.abs(normals).max(axis=1) <= np.abs(changes).max(axis=1)] = 0.0
    return gradients[0], is_touched, normals


def _is_rounding(engine: Engine, x: Reals, gradient: Reals, step: float) -> bool:
    """Whether values of f, which have twice the digits, contradict its gradient."""
    length = float(np.hypot.reduce(gradient, initial=0.0))
    ahead, behind = engine.values(x + np.outer([step, -step], gradient / length))
    return bool(abs(ahead - behind - 2 * step * length) > step * length + 4 * EPS * abs(ahead))


def _is_too_flat(engine: Engine, x: Reals, gradient: Reals, step: float) -> bool:
    """Whether no step against the gradient lowers f by more than rounding, as at the minimum of
    (3x - 1)^6 + 1, which floats place only to a few digits."""
    unit = gradient / np.hypot.reduce(gradient, initial=0.0)
    here, *others = engine.values(x - np.outer([0, *step * _STEPS], unit))
    return bool(here - min(others) <= _FLAT * abs(here))


def _in_piece(problem: Problem, piece: Piece, x: Reals, tolerance: float) -> Conditions:
    doubts = tolerance * np.maximum(np.abs(x), _LEAST_SIZE)
    slopes, is_touched, normals = _linearised(problem, piece, x, doubts)
    is_equality = np.array([c.is_equality for c in piece.constraints], bool)
    touched = np.flatnonzero(is_equality | is_touched)
    normals, is_equality = normals[touched], is_equality[touched]
    units, factors = _units(normals)
    # An equality may push either way.
    weights, left = _combination(np.vstack([units, -units[is_equality]]), -slopes)
    pushes = weights[: len(units)]
    pushes[is_equality] -= weights[len(units) :]
    slope = float(np.abs(slopes).max())
    allowed = _TURNING * tolerance * slope
    if left > allowed:
        allowed += doubts.max() * float(np.abs(problem.engine.hessian(x)).sum(axis=1).max())
    hold = bool(left <= allowed or _is_rounding(problem.engine, x, slopes, float(doubts.max())))
    if not hold:
        unbalanced = slopes + pushes @ units
        is_slight = not len(units) or left <= _TURNING * tolerance * max(1.0, slope)
        hold = is_slight and _is_too_flat(problem.engine, x, unbalanced, float(doubts.max()))
    pushes[np.abs(pushes) <= _DEPENDENT * slope] = 0.0
    active = []
    for j, normal, unit, push in zip(touched, normals, units, pushes * factors, strict=True):
        constraint = piece.constraints[j]
        side = -1.0 if constraint.relation.is_turned else 1.0
        multiplier = float(-side * problem.sense.sign * push) + 0.0
        active.append(Active(constraint, side * normal + 0.0, unit, multiplier if hold else None))
    is_regular, is_free = _are_independent(units), is_equality | (pushes != 0)
    are_unique = hold and (is_regular or _are_unique(units[is_free], units[~is_free]))
    return Conditions(
        x, problem.sense.turn(slopes), tuple(active), hold, bool(are_unique), bool(is_regular)
    )


def first_order(problem: Problem, point: ArrayLike, tolerance: float = POLISHED) -> Conditions:
    """The conditions at a feasible point, which is known to within `tolerance` of its size.

    Where pieces of a region meet, they must hold in each, so a piece that fails is the one shown.
    """
    x, pieces = problem.point(point, "point"), problem.region.pieces
    homes = [piece for piece in pieces if len(pieces) > 1 and piece.contains(x)]
    homes = homes or [min(pieces, key=lambda piece: piece.violation(x))]
    with np.errstate(all="ignore"):
        found = [_in_piece(problem, piece, x, tolerance) for piece in homes]
    return min(found, key=lambda conditions: conditions.hold)
