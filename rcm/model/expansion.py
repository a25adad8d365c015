"""What can be learnt from a typed formula without multiplying it out, and what that would cost."""

from __future__ import annotations

import math
import random
from collections.abc import Callable, Mapping, Sequence
from functools import cache, reduce
from operator import mul
from typing import Any, NamedTuple

import flint

from rcm.base.turns import offer_turn
from rcm.language import tree
from rcm.language.tree import Constant, Node, Number, Power, Product, Sum, Variable
from rcm.model.budget import Budget, TooHard

# FLINT holds the GIL for the whole of a product. These keep one to about a fifth of a second.
_MOST_BYTES = 8e6
_MOST_WORK = 1e8
# Python's least common multiple takes time quadratic in the length: 30 ms at this one.
_MOST_BITS = 150_000
_WORD = 64
_ZERO, _ONE = flint.fmpq(0), flint.fmpq(1)


def evaluate(
    root: Node,
    values: Mapping[str, Any],
    constant: Callable[[Number | Constant], Any],
    budget: Budget | None = None,
) -> Any:
    """The formula in any arithmetic that has +, * and **: polynomials, fractions, intervals."""

    def visit(node: Node) -> Any:
        if isinstance(node, Variable):
            return values[node.name]
        if isinstance(node, Number | Constant):
            return constant(node)
        if budget:
            budget.check()
        else:
            offer_turn()
        if isinstance(node, Power):
            return visit(node.base) ** node.exponent
        if isinstance(node, Product):
            product = reduce(mul, map(visit, node.factors))
            return product if node.coefficient == 1 else product * visit(Number(node.coefficient))
        return total(tree.children(node))

    def total(terms: Sequence[Node]) -> Any:
        # In halves, since adding one term at a time to a polynomial takes quadratic time.
        half = len(terms) // 2
        return total(terms[:half]) + total(terms[half:]) if half else visit(terms[0])

    return visit(root)


@cache
def _secret_prime() -> int:
    """Drawn afresh by each process, so that no text can be written to vanish modulo it."""
    draws = iter(lambda: random.SystemRandom().randrange(2**62, 2**63), None)
    return next(number for number in draws if flint.fmpz(number).is_prime())


def true_degree(root: Node, variables: Sequence[str]) -> int:
    """The degree after cancelling: that along a random line, modulo a prime of 63 bits.

    It is never too high, and too low with a chance below 1e-14.
    """
    prime = _secret_prime()
    chance = random.Random(prime)
    line = {
        name: flint.nmod_poly([chance.randrange(prime), chance.randrange(prime)], prime)
        for name in variables
    }

    def residue(node: Number | Constant) -> Any:
        top, bottom = node.value.as_integer_ratio()
        return flint.nmod_poly([flint.nmod(top % prime, prime) / (bottom % prime)], prime)

    return max(0, int(evaluate(root, line, residue).degree()))


class Tangent:
    """A value, under the key "", and the partial derivatives that are not plainly zero.

    The numbers are FLINT's rationals, or others that can be combined with those.
    """

    def __init__(self, terms: dict[str, Any]) -> None:
        self.terms = terms

    def __getitem__(self, name: str) -> Any:
        return self.terms.get(name, _ZERO)

    def __add__(self, other: Tangent) -> Tangent:
        terms = {**self.terms, **other.terms}
        for name in self.terms.keys() & other.terms.keys():
            terms[name] = _short(self[name] + other[name])
        return Tangent(terms)

    def __mul__(self, other: Tangent) -> Tangent:
        terms = {}
        if factor := other[""]:
            terms = {name: _short(factor * value) for name, value in self.terms.items()}
        if factor := self[""]:
            for name in filter(None, other.terms):
                terms[name] = _short(terms.get(name, _ZERO) + factor * other[name])
        return Tangent(terms)

    def __pow__(self, exponent: int) -> Tangent:
        return reduce(mul, [self] * exponent)


def _short(value: Any) -> Any:
    if value.height_bits() > _MOST_BITS:
        raise TooHard
    return value


def exact_constant(node: Number | Constant) -> Any:
    return flint.fmpq(*node.value.as_integer_ratio())


def tangent(
    root: Node,
    point: Mapping[str, Any],
    budget: Budget | None,
    constant: Callable[[Number | Constant], Any] = exact_constant,
) -> Tangent:
    """The formula's exact value and gradient at a point."""
    units = {name: Tangent({"": value, name: _ONE}) for name, value in point.items()}
    found: Tangent = evaluate(root, units, lambda node: Tangent({"": constant(node)}), budget)
    return found


class Size(NamedTuple):
    """Upper bounds for an expansion. `work` counts the word operations of its largest step."""

    terms: int
    nbytes: float
    work: float

    @property
    def is_small(self) -> bool:
        return self.nbytes <= _MOST_BYTES and self.work <= _MOST_WORK


class _Part(NamedTuple):
    terms: int
    names: frozenset[str]
    # FLINT keeps whole numbers over one denominator, so unlike denominators lengthen every term.
    denominator: int
    # log2 of the sum of the coefficients' sizes, or 0 if that is more.
    magnitude: float

    @property
    def words(self) -> float:
        return 1 + (self.denominator.bit_length() + self.magnitude) / _WORD


class _Measurer:
    def __init__(self, n: int) -> None:
        self.exponent_words = math.ceil(n / 8)
        self.nbytes = self.work = 0.0

    def part(self, node: Node) -> _Part:
        if isinstance(node, Variable):
            return _Part(1, frozenset((node.name,)), 1, 0.0)
        if isinstance(node, Number | Constant):
            top, bottom = node.value.as_integer_ratio()
            return _Part(
                1, frozenset(), bottom, math.log2(max(abs(top), bottom)) - math.log2(bottom)
            )
        parts = [self.part(child) for child in tree.children(node)]
        if isinstance(node, Power):
            return self._power(parts[0], node)
        if isinstance(node, Sum):
            return self._sum(parts, node.degree)
        product, degree = self.part(Number(getattr(node, "coefficient", tree.ONE.value))), 0
        for child, part in zip(tree.children(node), parts, strict=True):
            degree += child.degree
            product = self._product(product, part, degree)
        return product

    def _sum(self, parts: list[_Part], degree: int) -> _Part:
        denominator = 1
        for other in {part.denominator for part in parts}:
            if (denominator := math.lcm(denominator, other)).bit_length() > _MOST_BITS:
                raise TooHard
        names = frozenset().union(*(part.names for part in parts))
        magnitude = max(part.magnitude for part in parts) + math.log2(len(parts))
        total = self._kept(
            _Part(sum(p.terms for p in parts), names, denominator, magnitude), degree
        )
        self._count(total.terms, total.words, total.words)
        return total

    def _product(self, a: _Part, b: _Part, degree: int) -> _Part:
        self._count(a.terms * b.terms, a.words, b.words)
        whole = a.names | b.names, a.denominator * b.denominator, a.magnitude + b.magnitude
        return self._kept(_Part(a.terms * b.terms, *whole), degree)

    def _power(self, base: _Part, node: Power) -> _Part:
        k = node.exponent
        if base.denominator.bit_length() * k > _MOST_BITS:
            raise TooHard
        terms = math.comb(base.terms + k - 1, k)
        power = _Part(terms, base.names, base.denominator**k, base.magnitude * k)
        power = self._kept(power, node.degree)
        # FLINT squares by multiplying, and finds each term of a higher power from the base's.
        self._count(base.terms * (base if k == 2 else power).terms, base.words, power.words)
        return power

    def _kept(self, part: _Part, degree: int) -> _Part:
        if part.words * _WORD > _MOST_BITS:
            raise TooHard
        if part.terms > 1:
            part = part._replace(terms=min(part.terms, math.comb(len(part.names) + degree, degree)))
        self.nbytes = max(self.nbytes, 8 * part.terms * (self.exponent_words + part.words + 1))
        return part

    def _count(self, products: int, a: float, b: float) -> None:
        # Each product also passes through a heap of exponents.
        self.work = max(self.work, products * (a * b + 10 * self.exponent_words))


def size(root: Node, n: int) -> Size:
    measurer = _Measurer(n)
    try:
        return Size(measurer.part(root).terms, measurer.nbytes, measurer.work)
    except TooHard:
        return Size(math.comb(n + root.degree, n), math.inf, math.inf)
