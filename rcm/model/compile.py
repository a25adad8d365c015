"""Trees to the kernels' tape. Brackets stay as typed, and sums of monomials use Horner's scheme."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction

import numpy as np

from rcm.base.turns import offer_turn
from rcm.kernels.engine import Tape
from rcm.language import tree
from rcm.language.tree import Node, Power, Product, Sum, Variable

# (variable, exponent) pairs, in the order of the variables.
Monomial = tuple[tuple[int, int], ...]


class _Compiler:
    """Registers are variables and results from 0 up, and constants from -1 down."""

    def __init__(self, variables: Sequence[str]) -> None:
        self.index = {name: i for i, name in enumerate(variables)}
        self.constants: dict[tuple[int, int], int] = {}
        self.code: list[tuple[int, int, int]] = []
        self.degrees = [1] * len(variables)
        self.powers: dict[tuple[int, int], int] = {}
        self.zero, self.one = self.constant(Fraction(0)), self.constant(Fraction(1))

    def constant(self, value: Fraction) -> int:
        return self.constants.setdefault(value.as_integer_ratio(), -1 - len(self.constants))

    def emit(self, a: int, b: int, c: int) -> int:
        degrees = self.degrees
        degree = (degrees[a] if a >= 0 else 0) + (degrees[b] if b >= 0 else 0)
        degrees.append(max(degree, degrees[c]) if c >= 0 else degree)
        self.code.append((a, b, c))
        return len(degrees) - 1

    def multiply_add(self, a: int, b: int, c: int) -> int:
        if c == self.zero and self.one in (a, b):
            return b if a == self.one else a
        return self.emit(a, b, c)

    def power(self, base: int, exponent: int) -> int:
        if exponent == 1:
            return base
        if (base, exponent) not in self.powers:
            low = 1 if exponent % 2 else exponent // 2
            self.powers[base, exponent] = self.emit(
                self.power(base, exponent - low), self.power(base, low), self.zero
            )
        return self.powers[base, exponent]

    def polynomial(self, node: Node) -> None:
        """Append instructions that end with the node's value, and use no earlier results."""
        self.powers.clear()
        start = len(self.code)
        result = self.node(node)
        if len(self.code) == start or result != len(self.degrees) - 1:
            self.emit(result, self.one, self.zero)

    def node(self, node: Node) -> int:
        if isinstance(node, Variable):
            return self.index[node.name]
        if isinstance(node, Power):
            return self.power(self.node(node.base), node.exponent)
        monomials: dict[Monomial, Fraction] = {}
        bracketed = []
        for term in node.terms if isinstance(node, Sum) else (node,):
            coefficient, monomial, brackets = self._factor(term)
            if brackets:
                bracketed.append((coefficient, monomial, brackets))
            elif monomial in monomials:
                monomials[monomial] += coefficient
            else:
                monomials[monomial] = coefficient
        total = self._horner([item for item in monomials.items() if item[1]], 0)
        for coefficient, monomial, brackets in bracketed:
            *factors, last = [self.power(*pair) for pair in monomial] + list(
                map(self.node, brackets)
            )
            product = self.constant(coefficient)
            for factor in factors:
                product = self.multiply_add(product, factor, self.zero)
            total = self.multiply_add(product, last, total)
        return total

    def _factor(self, term: Node) -> tuple[Fraction, Monomial, list[Node]]:
        """A term as coefficient * monomial * whatever is in brackets."""
        offer_turn()
        coefficient = term.coefficient if isinstance(term, Product) else tree.ONE.value
        exponents: dict[int, int] = {}
        brackets: list[Node] = []
        for factor in term.factors if isinstance(term, Product) else (term,):
            base = factor.base if isinstance(factor, Power) else factor
            if isinstance(base, Variable):
                index = self.index[base.name]
                exponents[index] = exponents.get(index, 0) + factor.degree
            elif factor.degree:
                brackets.append(factor)
            else:
                coefficient *= tree.value_of(factor)
        return coefficient, tuple(sorted(exponents.items())), brackets

    def _horner(self, terms: list[tuple[Monomial, Fraction]], depth: int) -> int:
        """The sum of the terms, without the first `depth` variables of each monomial."""
        total = self.zero
        groups: dict[int, dict[int, list[tuple[Monomial, Fraction]]]] = {}
        for term in terms:
            if len(term[0]) == depth:
                total = self.constant(term[1])
            else:
                variable, exponent = term[0][depth]
                groups.setdefault(variable, {}).setdefault(exponent, []).append(term)
        for variable in sorted(groups, reverse=True):
            by_exponent = groups[variable]
            high, *lower = sorted(by_exponent, reverse=True)
            inner = self._horner(by_exponent[high], depth + 1)
            for low in lower:
                rest = self._horner(by_exponent[low], depth + 1)
                inner, high = self.emit(inner, self.power(variable, high - low), rest), low
            total = self.multiply_add(inner, self.power(variable, high), total)
        return total


def _high_and_low(numerator: int, denominator: int) -> tuple[float, float]:
    high = numerator / denominator
    top, bottom = high.as_integer_ratio()
    return high, (numerator * bottom - top * denominator) / (denominator * bottom)


def compile_tape(variables: Sequence[str], nodes: Sequence[Node]) -> Tape:
    compiler = _Compiler(variables)
    starts = [0]
    for node in nodes:
        compiler.polynomial(node)
        starts.append(len(compiler.code))
    n, count = len(variables), len(compiler.constants)
    code = np.array(compiler.code, dtype=np.int64)
    code = np.where(code < 0, n - 1 - code, np.where(code < n, code, code + count))
    degrees = np.array([*compiler.degrees[:n], *[0] * count, *compiler.degrees[n:]], dtype=np.int64)
    constants = np.array([_high_and_low(*ratio) for ratio in compiler.constants])
    return Tape(n, constants, code, np.array(starts, dtype=np.int64), degrees)
