"""Expression trees, which keep a formula in the shape in which it was typed.

The shape matters: (x - 1000)^6 is easy to evaluate, and its expansion is not. Build trees with
`add`, `multiply` and `power`, which fold numbers and enforce the limits.
"""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache
from typing import ClassVar

from rcm.base.turns import offer_turn
from rcm.language import limits
from rcm.language.limits import LimitError

_UNIT = Fraction(1)
_MAX_BITS = int(limits.DIGITS * math.log2(10)) + 400


@dataclass(slots=True)
class Number:
    value: Fraction
    degree: ClassVar[int] = 0


@dataclass(slots=True)
class Constant:
    """An irrational number, such as pi or sqrt(3), with its value to 50 digits."""

    name: str
    arguments: tuple[Node, ...]
    value: Fraction
    degree: ClassVar[int] = 0


@dataclass(slots=True)
class Variable:
    name: str
    degree: ClassVar[int] = 1


@dataclass(slots=True)
class Sum:
    terms: tuple[Node, ...]
    degree: int


@dataclass(slots=True)
class Product:
    coefficient: Fraction
    factors: tuple[Node, ...]
    degree: int


@dataclass(slots=True)
class Power:
    base: Node
    exponent: int
    degree: int


@dataclass(slots=True)
class Call:
    """abs, max, min or sqrt of variables. Regions may use them; `piecewise` removes them."""

    name: str
    arguments: tuple[Node, ...]
    degree: int


# `degree` is the degree as typed: an upper bound, and 0 exactly when no variable occurs.
Node = Number | Constant | Variable | Sum | Product | Power | Call

ZERO = Number(Fraction(0))
ONE = Number(_UNIT)
MINUS_ONE = Number(Fraction(-1))


@lru_cache(maxsize=2 * limits.VARIABLES)
def variable(name: str) -> Variable:
    """Shared, since a long text names the same few variables a hundred thousand times."""
    return Variable(name)


def log10(value: Fraction) -> float:
    """log10 |value|, also beyond the range of floats."""
    if not value:
        return -math.inf
    return math.log10(abs(value.numerator)) - math.log10(value.denominator)


def check_exponent(exponent: float) -> None:
    """Refuse a number of about 10^exponent when it is out of range."""
    if abs(exponent) > limits.EXPONENT + 1e-9:
        raise LimitError(
            f"This number is too {'large' if exponent > 0 else 'small'}: the limit is "
            f"1e-{limits.EXPONENT} to 1e{limits.EXPONENT}. Rescale the problem."
        )


def checked(value: Fraction) -> Fraction:
    """The value itself, if it is within the limits on size and digits."""
    bits = max(value.numerator.bit_length(), value.denominator.bit_length())
    if bits > 3 * limits.EXPONENT:
        check_exponent(log10(value))
        check_bits(bits)
    return value


def check_bits(bits: float) -> None:
    if bits > _MAX_BITS:
        raise LimitError(f"This number passes the limit of {limits.DIGITS:,} digits. Round it.")


@lru_cache(maxsize=1024)
def read_number(text: str) -> Fraction:
    check_bits(len(text) * 3.3)
    if text.isdecimal():
        return checked(Fraction(int(text)))
    mantissa, _, exponent = text.lower().partition("e")
    value, shift = Fraction(mantissa), int(exponent or 0)
    if not value:
        return value
    check_exponent(log10(value) + max(-9999, min(9999, shift)))
    return value * Fraction(10) ** shift


def _checked_degree(degree: int) -> int:
    if degree > limits.DEGREE:
        raise LimitError(f"The degree passes the limit of {limits.DEGREE}. Use lower powers.")
    return degree


def add(terms: Iterable[Node]) -> Node:
    flat: list[Node] = []
    for term in terms:
        if isinstance(term, Sum):
            flat.extend(term.terms)
        elif not (isinstance(term, Number) and not term.value):
            flat.append(term)
    if all(isinstance(term, Number) for term in flat):
        total = Fraction(0)
        for term in flat:
            total = checked(total + value_of(term))
        return Number(total)
    return flat[0] if len(flat) == 1 else Sum(tuple(flat), max(term.degree for term in flat))


def _with_powers(factors: list[Node], counts: Counter[str]) -> list[Node]:
    """x*y*x as x^2*y, since proofs see that a square is never negative."""
    return [
        power(factor, counts.pop(factor.name)) if isinstance(factor, Variable) else factor
        for factor in factors
        if not isinstance(factor, Variable) or factor.name in counts
    ]


def multiply(factors: Iterable[Node]) -> Node:
    offer_turn()
    coefficient, degree = _UNIT, 0
    flat: list[Node] = []
    for factor in factors:
        degree += factor.degree
        if isinstance(factor, Number):
            scale = factor.value
        elif isinstance(factor, Product):
            scale = factor.coefficient
            flat.extend(factor.factors)
        else:
            flat.append(factor)
            continue
        coefficient = scale if coefficient is _UNIT else checked(coefficient * scale)
    if not flat or not coefficient:
        return Number(coefficient)
    names = [factor.name for factor in flat if type(factor) is Variable]
    if len(names) > 1 and len(set(names)) < len(names):
        flat = _with_powers(flat, Counter(names))
    if len(flat) == 1 and coefficient == 1:
        return flat[0]
    if len(flat) > 2 * limits.DEGREE >= degree:
        raise LimitError(f"A product passes the limit of {2 * limits.DEGREE} factors.")
    return Product(coefficient, tuple(flat), _checked_degree(degree))


def power(base: Node, exponent: int) -> Node:
    """A whole, non-negative power of an expression that holds a variable."""
    if exponent < 2:
        return base if exponent else ONE
    degree = _checked_degree(base.degree * exponent)
    if isinstance(base, Call) and exponent % 2 == 0 and base.name == "abs":
        return power(base.arguments[0], exponent)
    return Power(base, exponent, degree)


def negate(node: Node) -> Node:
    return multiply((MINUS_ONE, node))


def subtract(left: Node, right: Node) -> Node:
    return add((left, negate(right)))


def number(value: float | Fraction) -> Number:
    return Number(Fraction(value))


def value_of(node: Node) -> Fraction:
    """The value of a tree without variables."""
    if isinstance(node, Number | Constant):
        return node.value
    is_sum = isinstance(node, Sum)
    total = node.coefficient if isinstance(node, Product) else Fraction(0)
    for child in children(node):
        total = checked(total + value_of(child) if is_sum else total * value_of(child))
    return total


def children(node: Node) -> tuple[Node, ...]:
    offer_turn()
    if isinstance(node, Sum):
        return node.terms
    if isinstance(node, Product):
        return node.factors
    if isinstance(node, Power):
        return (node.base,)
    return node.arguments if isinstance(node, Call) else ()


def walk(node: Node) -> Iterator[Node]:
    """Every node of the tree, parents first."""
    stack = [node]
    while stack:
        node = stack.pop()
        yield node
        stack.extend(children(node))


def _is_plain_power(node: Node) -> bool:
    return isinstance(node.base if isinstance(node, Power) else node, Variable)


def expanded_size(node: Node) -> tuple[int, float, frozenset[str]]:
    """Upper bounds on the expansion's terms and log10 of its coefficients; and its variables."""
    if isinstance(node, Variable):
        return 1, 0.0, frozenset((node.name,))
    if isinstance(node, Number | Constant):
        return 1, max(0.0, log10(node.value)), frozenset()
    if isinstance(node, Power):
        terms, size, names = expanded_size(node.base)
        if terms == 1:
            return 1, size * node.exponent, names
        terms, size = math.comb(terms + node.exponent - 1, node.exponent), size * node.exponent
    elif isinstance(node, Product) and all(map(_is_plain_power, node.factors)):
        names = frozenset(getattr(factor, "base", factor).name for factor in node.factors)  # type: ignore[union-attr]
        return 1, max(0.0, log10(node.coefficient)), names
    else:
        counts, sizes, name_sets = zip(*map(expanded_size, children(node)), strict=True)
        names = frozenset().union(*name_sets)
        if isinstance(node, Product):
            terms, size = math.prod(counts), sum(sizes) + max(0.0, log10(node.coefficient))
        else:
            terms, size = sum(counts), max(sizes) + math.log10(len(sizes))
    return min(terms, math.comb(len(names) + node.degree, node.degree)), size, names


def check_expansion(node: Node) -> int:
    """Refuse a tree whose expansion could pass the limits, without expanding it."""
    terms, size, _ = expanded_size(node)
    if terms > limits.EXPANDED_TERMS:
        raise LimitError(
            f"Multiplied out, this could pass the limit of {limits.EXPANDED_TERMS:,} terms. "
            "Use fewer variables or lower powers."
        )
    if size > limits.EXPANDED_EXPONENT:
        raise LimitError(
            "Multiplied out, the coefficients are too large: the limit is "
            f"1e{limits.EXPANDED_EXPONENT}. Rescale the problem."
        )
    return terms
