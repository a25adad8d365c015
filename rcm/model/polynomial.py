"""Polynomials in several variables, kept as typed and expanded exactly only on demand."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping, Sequence
from fractions import Fraction
from functools import cached_property, reduce
from operator import mul
from typing import Any

import flint
import numpy as np
from numpy.typing import ArrayLike

from rcm.errors import InputError
from rcm.kernels.batches import Reals
from rcm.kernels.engine import Engine
from rcm.language import printing, tree
from rcm.language.tree import Constant, Node, Number, Power, Product, Sum, Variable
from rcm.model.compile import compile_tape

Terms = dict[tuple[int, ...], Fraction]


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

    def wobble(self, point: Reals, nudges: Reals) -> float:
        """The most that the value changes when one coordinate moves by its nudge."""
        return float(np.abs(self(point + np.diag(nudges)) - self(point)).max())

    def hessian(self, point: ArrayLike) -> Reals:
        return self.engine.hessian(as_points(point, len(self.variables)))

    def expand(self, irrational: Callable[[Constant], Fraction] | None = None) -> Any:
        """The expansion as a FLINT polynomial. `irrational` may replace constants such as pi."""
        context = ring(len(self.variables))
        generators = dict(zip(self.variables, context.gens(), strict=True))

        def convert(node: Node) -> Any:
            if isinstance(node, Variable):
                return generators[node.name]
            if isinstance(node, Constant) and irrational:
                return context.constant(rational(irrational(node)))
            if isinstance(node, Number | Constant):
                return context.constant(rational(node.value))
            parts = [convert(child) for child in tree.children(node)]
            if isinstance(node, Power):
                return parts[0] ** node.exponent
            if isinstance(node, Product):
                return reduce(mul, parts) * rational(node.coefficient)
            # In pairs, since adding one term at a time takes quadratic time.
            while len(parts) > 1:
                parts = [sum(parts[k + 1 : k + 2], parts[k]) for k in range(0, len(parts), 2)]
            return parts[0]

        return convert(self.root)

    @cached_property
    def exact(self) -> Any:
        return self.expand()

    @cached_property
    def terms(self) -> Terms:
        """Exponents to exact coefficients."""
        return terms_of(self.exact)

    @property
    def degree(self) -> int:
        return max(0, int(self.exact.total_degree()))

    @cached_property
    def linear_part(self) -> list[Fraction] | None:
        """(a, b) if this is a.x - b; otherwise None."""
        if self.degree > 1:
            return None
        row = [Fraction(0)] * (len(self.variables) + 1)
        for exponents, value in self.terms.items():
            if 1 in exponents:
                row[exponents.index(1)] = value
            else:
                row[-1] = -value
        return row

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
        root = self.root
        if max_terms and isinstance(root, Sum) and len(root.terms) > max_terms:
            head = printing.show(tree.add(root.terms[:max_terms]), latex=True)
            return rf"{head} + \dots\ \text{{({len(root.terms):,} terms)}}"
        return printing.show(root, latex=True)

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
