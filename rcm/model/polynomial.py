"""Polynomials in several variables, kept as typed and multiplied out only on demand."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping, Sequence
from fractions import Fraction
from operator import mul
from typing import Any

import flint
import numpy as np
from numpy.typing import ArrayLike

from rcm.base.errors import InputError
from rcm.base.lazy import cached_property
from rcm.kernels.batches import Reals
from rcm.kernels.engine import Engine
from rcm.language import printing, tree
from rcm.language.tree import Constant, Node, Number, Variable
from rcm.model import expansion
from rcm.model.budget import Budget, TooHard
from rcm.model.compile import compile_tape

Terms = dict[tuple[int, ...], Fraction]
Irrational = Callable[[Constant], Fraction]
# For algebra that no caller has given a budget.
_SECONDS = 2.0


def as_points(points: ArrayLike, n: int, what: str = "point") -> Reals:
    """An array whose last axis has n entries."""
    try:
        array = np.asarray(points, dtype=float)
    except (TypeError, ValueError, OverflowError):
        raise InputError(f"The {what} must be a list of {n} numbers.", what) from None
    if n == 1 and array.ndim == 0:
        array = array.reshape(1)
    if array.shape[-1:] != (n,):
        raise InputError(f"The {what} needs {n} coordinates, but has shape {array.shape}.", what)
    return array


def rational(value: Fraction | float) -> Any:
    return flint.fmpq(*value.as_integer_ratio())


def fraction(value: Any) -> Fraction:
    return Fraction(int(value.p), int(value.q))


def ring(n: int) -> Any:
    """FLINT's exact polynomials in n variables."""
    return flint.fmpq_mpoly_ctx.get(("v", n), "lex")


def terms_of(exact: Any) -> Terms:
    return {tuple(map(int, exponents)): fraction(value) for exponents, value in exact.terms()}


class Polynomial:
    """Call it on a point, or on an array whose last axis holds the coordinates."""

    def __init__(self, variables: Sequence[str], root: Node) -> None:
        self.variables = tuple(variables)
        self.root = root

    @classmethod
    def from_terms(
        cls, variables: Sequence[str], terms: Mapping[tuple[int, ...], Fraction | float]
    ) -> Polynomial:
        """The sum of coefficient * x^exponents."""
        top = max(map(max, terms), default=0)
        powers = [[tree.power(Variable(name), k) for k in range(top + 1)] for name in variables]
        summands = (
            tree.multiply(
                [
                    tree.number(value),
                    *[row[k] for row, k in zip(powers, exponents, strict=True) if k],
                ]
            )
            for exponents, value in terms.items()
        )
        return cls(variables, tree.add(summands))

    @cached_property
    def engine(self) -> Engine:
        nothing = np.empty((0, 0))
        return Engine(compile_tape(self.variables, [self.root]), [], [0, 0], nothing, nothing)

    def __call__(self, points: ArrayLike) -> Any:
        array = as_points(points, len(self.variables))
        values = self.engine.values(array)
        return float(values[0]) if array.ndim == 1 else values.reshape(array.shape[:-1])

    def gradient(self, points: ArrayLike) -> Reals:
        array = as_points(points, len(self.variables))
        return self.engine.gradients(array)[1].reshape(array.shape)

    def hessian(self, point: ArrayLike) -> Reals:
        return self.engine.hessian(as_points(point, len(self.variables)))

    @cached_property
    def expansion_size(self) -> expansion.Size:
        """The terms, bytes and work that multiplying out would take, at most."""
        return expansion.size(self.root, len(self.variables))

    def _multiplied_out(self, budget: Budget | None, irrational: Irrational | None = None) -> Any:
        context = ring(len(self.variables))

        def constant(node: Number | Constant) -> Any:
            value = irrational(node) if irrational and isinstance(node, Constant) else node.value
            return context.constant(rational(value))

        generators = dict(zip(self.variables, context.gens(), strict=True))
        return expansion.evaluate(self.root, generators, constant, budget)

    def expand(self, budget: Budget, irrational: Irrational | None = None) -> Any:
        """The expansion as a FLINT polynomial, which is not kept here. Raises TooHard if it would
        not be small. `irrational` may replace constants such as pi."""
        if self.expansion_size.is_small:
            return self._multiplied_out(budget, irrational)
        if irrational or not self.linear_part:
            raise TooHard
        *slopes, offset = map(rational, self.linear_part)
        context = ring(len(self.variables))
        return sum(map(mul, context.gens(), slopes), context.constant(-offset))

    @property
    def exact(self) -> Any:
        return self.expand(Budget(_SECONDS))

    @cached_property
    def terms(self) -> Terms:
        """Exponents to exact coefficients. This multiplies out, whatever it costs."""
        return terms_of(self._multiplied_out(None))

    def exact_value(self, point: Sequence[Any], budget: Budget | None = None) -> Any:
        """At a point of FLINT's rationals."""
        values = dict(zip(self.variables, point, strict=True))
        return expansion.evaluate(self.root, values, expansion.exact_constant, budget)

    @cached_property
    def degree(self) -> int:
        """After cancelling."""
        return expansion.true_degree(self.root, self.variables)

    @cached_property
    def linear_part(self) -> list[Fraction] | None:
        """(a, b) if this is a.x - b. Otherwise None, as also where high powers cancel only in
        numbers too long to work with."""
        cancels = self.root.degree > 1
        if cancels and self.degree > 1:
            return None
        origin = dict.fromkeys(self.variables, flint.fmpq(0))
        try:
            found = expansion.tangent(self.root, origin, Budget(_SECONDS) if cancels else None)
        except TooHard:
            return None
        terms, zero = {name: fraction(v) for name, v in found.terms.items()}, tree.ZERO.value
        return [*(terms.get(name, zero) for name in self.variables), -terms.get("", zero)]

    @property
    def constant(self) -> Fraction | None:
        """The value, if it is the same everywhere."""
        row = self.linear_part
        return None if row is None or any(row[:-1]) else -row[-1]

    @cached_property
    def is_rational(self) -> bool:
        return not any(isinstance(node, Constant) for node in tree.walk(self.root))

    def to_sympy(self) -> Any:
        import sympy

        symbols = [sympy.Symbol(name) for name in self.variables]
        return sympy.Add(
            *(
                sympy.Rational(value) * math.prod(map(pow, symbols, exponents))
                for exponents, value in self.terms.items()
            )
        )

    def latex(self, max_terms: int | None = None) -> str:
        """Long sums are cut to `max_terms`, with a count of the rest."""
        return "".join(printing.first_terms(self.root, max_terms))

    def _repr_latex_(self) -> str:
        return f"${self.latex(60)}$"

    def __str__(self) -> str:
        return printing.show(self.root)

    def __repr__(self) -> str:
        return f"<Polynomial {self}>"

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Polynomial):
            return NotImplemented
        return self.variables == other.variables and self.terms == other.terms

    def __hash__(self) -> int:
        return hash(self.variables)

    def __reduce__(self) -> tuple[Any, ...]:
        return Polynomial, (self.variables, self.root)
