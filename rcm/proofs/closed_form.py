"""Closed forms for an optimum, its point and its multipliers.

The point is refined to many digits and guessed as algebraic numbers. A guess counts only if, in
exact arithmetic, it is feasible and meets the first-order conditions. That makes it a stationary
point with exactly this value; whether it is the lowest is for the bound to prove.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np
import scipy.linalg
from flint import fmpq

from rcm.kernels.batches import Reals
from rcm.language import tree
from rcm.language.tree import Constant, Node, Number
from rcm.model import expansion
from rcm.model.budget import Budget, TooHard
from rcm.model.piece import Constraint, Piece
from rcm.model.polynomial import Polynomial, rational
from rcm.model.problem import Problem
from rcm.proofs.exact import algebraic
from rcm.proofs.exact.algebraic import Algebraic
from rcm.proofs.exact.linear import Flat
from rcm.proofs.radicals import ClosedForm, Real, in_radicals

SECONDS = 1.0
# How far the true point may be, as a share of its size: usually, and where f is as flat as x^4.
_DOUBTS = (1e-10, 1e-3)
# Newton's method leaves alone the unknowns that the equations fix less firmly than this.
_SINGULAR = 1e-7
# Each step gains the digits of a float, less those that the conditioning costs.
_MOST_STEPS = 40
_BITS = algebraic.PRECISION + 64


@dataclass(frozen=True)
class ClosedForms:
    """`value` is f as typed, and `minimised` the value of what is minimised. An entry is None
    where the number has no short closed form."""

    value: ClosedForm | None
    point: tuple[ClosedForm | None, ...]
    multipliers: tuple[ClosedForm | None, ...]
    minimised: Real


def _simplest(low: Fraction, high: Fraction) -> Fraction:
    """The fraction with the least denominator in an interval."""
    if low <= 0 <= high:
        return Fraction(0)
    if math.ceil(low) <= high:
        return Fraction(round((low + high) / 2))
    return math.floor(low) + 1 / _simplest(1 / (high % 1), 1 / (low % 1))


def _square(node: Node) -> Fraction:
    """Of a constant such as √2 or 1/√3. Others, such as pi, allow no exact arithmetic."""
    if isinstance(node, Number):
        return node.value**2
    if isinstance(node, tree.Product):
        return node.coefficient**2 * math.prod(map(_square, node.factors))
    if isinstance(node, Constant) and node.name == "reciprocal":
        return 1 / _square(node.arguments[0])
    if isinstance(node, Constant) and node.name == "sqrt" and isinstance(node.arguments[0], Number):
        return node.arguments[0].value
    raise TooHard


class _System:
    """The first-order conditions: `active` constraints are 0, and those `pushing` balance ∇f."""

    def __init__(
        self,
        objective: Polynomial,
        piece: Piece,
        multipliers: Mapping[Constraint, float],
        budget: Budget,
    ) -> None:
        self.objective, self.piece, self.budget = objective, piece, budget
        self.pushing = [constraint for constraint, size in multipliers.items() if size]
        self.active = self.pushing + [c for c in multipliers if c not in self.pushing]
        formulae = [objective, *(constraint.excess for constraint in piece.constraints)]
        nodes = (
            node for p in budget.each(formulae) if not p.is_rational for node in tree.walk(p.root)
        )
        # The typed irrational constants, by their rounded values, and each to many more digits.
        self.squares = {n.value: rational(_square(n)) for n in nodes if isinstance(n, Constant)}
        self.constants = [
            fmpq((square * 4**_BITS).floor().isqrt(), 2**_BITS) * (1 if value > 0 else -1)
            for value, square in self.squares.items()
        ]

    def _tangents(self, formulae: Sequence[Polynomial], numbers: Sequence[Any]) -> list[list[Any]]:
        """Each one's gradient and then its value. `numbers` has the point, and the constants."""
        names = self.piece.variables
        point = dict(zip(names, numbers, strict=False))
        known = dict(zip(self.squares, numbers[len(names) :], strict=True))

        def constant(node: Number | Constant) -> Any:
            return known[node.value] if isinstance(node, Constant) else rational(node.value)

        found = (expansion.tangent(p.root, point, self.budget, constant) for p in formulae)
        return [[tangent[name] for name in (*names, "")] for tangent in found]

    def _linearised(self, x: Reals) -> tuple[Reals, Reals, Reals]:
        """The Jacobian in the point and the pushes; and the scales of its rows and columns."""
        n, k = len(x), len(self.pushing)
        normals = np.array([c.excess.gradient(x) for c in self.active]).reshape(-1, n)
        gradient, hessian = self.objective.gradient(x), self.objective.hessian(x)
        pushes = np.linalg.lstsq(normals[:k].T, -gradient)[0]
        for constraint, push in zip(self.budget.each(self.pushing), pushes, strict=True):
            hessian = hessian + push * constraint.excess.hessian(x)
        size = max(np.abs(hessian).max(), np.abs(gradient).max()) or 1.0
        lengths = np.abs(normals).max(axis=1)
        lengths[lengths == 0] = 1.0
        jacobian = np.block([[hessian, normals[:k].T], [normals, np.zeros((len(normals), k))]])
        rows, columns = 1 / np.r_[[size] * n, lengths], np.r_[[1.0] * n, size / lengths[:k]]
        return rows[:, None] * jacobian * columns, rows, columns

    def refined(self, x: Reals, snapped: list[Any]) -> list[Any] | None:
        """A solution near x, to many digits. Coordinates that it leaves free are `snapped`."""
        n, formulae = len(x), [self.objective, *(c.excess for c in self.active)]
        jacobian, rows, columns = self._linearised(x)
        _, triangle, order = scipy.linalg.qr(jacobian, mode="economic", pivoting=True)
        moving = order[: np.count_nonzero(np.abs(triangle.diagonal()) > _SINGULAR)]
        inverse = columns[moving, None] * np.linalg.pinv(jacobian[:, moving]) * rows
        unknowns = [rational(x[i]) if i in moving else snapped[i] for i in range(n)]
        unknowns += [fmpq(0)] * len(self.pushing)
        errors = [math.inf] * 3
        for _ in range(_MOST_STEPS):
            objective, *sides = self._tangents(formulae, unknowns[:n] + self.constants)
            pulls = list(zip(unknowns[n:], sides, strict=False))
            balance = [objective[i] + sum(push * g[i] for push, g in pulls) for i in range(n)]
            residual = np.array([float(value) for value in (*balance, *(g[n] for g in sides))])
            errors.append(np.abs(rows * residual).max())
            if errors[-1] < 2.0**-_BITS:
                return unknowns[:n]
            if errors[-1] > _SINGULAR * errors[-4]:
                return None
            for i, step in zip(moving, (inverse @ residual).tolist(), strict=True):
                unknowns[i] -= rational(step)
        return None

    def checked(self, numbers: list[Algebraic]) -> tuple[Algebraic, list[Algebraic]] | None:
        """The value and the pushes, if the conditions hold exactly at this feasible point."""
        n, field = self.piece.n, numbers[0].field
        for (rounded, square), root in zip(self.squares.items(), numbers[n:], strict=True):
            if root * root + -square or root.sign() * rounded < 0:
                return None
        normals = {}
        for constraint in self.budget.each(dict.fromkeys([*self.pushing, *self.piece.constraints])):
            *normals[constraint], excess = self._tangents([constraint.excess], numbers)[0]
            must_vanish = constraint.is_equality or constraint in self.pushing
            if excess and (must_vanish or field(excess).sign() > 0):
                return None
        *gradient, value = map(field, self._tangents([self.objective], numbers)[0])
        # One equation in the field is `degree` equations in the rationals.
        equations, degree = [], field.degree
        for i in self.budget.each(range(n)):
            blocks = [field(normals[constraint][i]).matrix() for constraint in self.pushing]
            for row in range(degree):
                left = [entry for block in blocks for entry in block[row]]
                equations.append([*left, -gradient[i].polynomial[row]])
        solved = Flat.solving(equations, degree * len(self.pushing))
        if solved is None:
            return None
        pushes = [
            field(solved.origin[k : k + degree]) for k in range(0, len(solved.origin), degree)
        ]
        pairs = zip(self.pushing, pushes, strict=True)
        return (
            (value, pushes) if all(c.is_equality or push.sign() >= 0 for c, push in pairs) else None
        )

    def is_same_optimum(self, x: Reals, point: list[Algebraic], value: Algebraic) -> bool:
        """Whether the exact point is near x, and no higher than x's small infeasibility explains.

        Otherwise it may be the hump between two close minimisers.
        """
        start = list(map(rational, x.tolist()))
        moves = [abs(number.approximation - a) for number, a in zip(point, start, strict=True)]
        *gradient, least = self._tangents([self.objective], start + self.constants)[0]
        explained = 2 * sum(map(abs, gradient)) * max(moves) + abs(least) / 2**algebraic.PRECISION
        is_near = float(max(moves)) <= 2 * _DOUBTS[-1] * max(1.0, float(np.abs(x).max()))
        return is_near and (value + -(least + explained)).sign() <= 0

    def guesses(self, x: Reals) -> Iterator[list[Algebraic]]:
        size = float(np.abs(x).max())
        for doubt in _DOUBTS:
            reach = Fraction(doubt * max(size, 1.0))
            snapped = [rational(_simplest(v - reach, v + reach)) for v in map(Fraction, x.tolist())]
            if not self.constants:
                yield list(map(algebraic.RATIONALS, snapped))
            point = self.refined(x, snapped)
            if point and (numbers := algebraic.guessed(point + self.constants, self.budget)):
                yield numbers


def _form(number: Algebraic, side: float = 1.0) -> ClosedForm | None:
    """Of the number, or of its negative if `side` is negative."""
    number = number * (-1 if side < 0 else 1)
    return in_radicals(number.minimal_polynomial(), number.approximation)


def _found(
    problem: Problem, system: _System, x: Reals, multipliers: Mapping[Constraint, float]
) -> ClosedForms | None:
    for numbers in system.guesses(x):
        point, exact = numbers[: len(x)], system.checked(numbers)
        if exact and system.is_same_optimum(x, point, exact[0]):
            value, pushes = exact
            push_of = dict(zip(system.pushing, pushes, strict=True))
            sizes = [push_of.get(constraint, value * 0) for constraint in multipliers]
            sides = [push.sign() * m for push, m in zip(sizes, multipliers.values(), strict=True)]
            return ClosedForms(
                _form(value, problem.sense.sign),
                tuple(map(_form, point)),
                tuple(map(_form, sizes, sides)),
                Real.of(value),
            )
    return None


def closed_forms(
    problem: Problem,
    x: Reals,
    multipliers: Mapping[Constraint, float],
    budget: Budget | None = None,
) -> ClosedForms | None:
    """For an optimum x of the problem as typed, or None if none checks exactly in time.

    `multipliers` has each active constraint's, as a float that is exactly 0 where the constraint
    does not push. Their closed forms come in the same order, and with the same signs.
    """
    budget = budget or Budget(SECONDS)
    homes = [p for p in problem.region.pieces if multipliers.keys() <= set(p.constraints)]
    try:
        with np.errstate(all="ignore"):
            piece = min(homes, key=lambda piece: piece.violation(x))
            system = _System(problem.minimised.objective, piece, multipliers, budget)
            return _found(problem, system, x, multipliers)
    except (TooHard, OverflowError, ValueError):
        # The last two mean that some derivative is too large for a float.
        return None
