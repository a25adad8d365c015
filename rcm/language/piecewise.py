"""Inequalities with abs, max, min and roots, rewritten as polynomial inequalities.

The result is a union of pieces, each an intersection. Convex uses (|x| + |y| <= 1) give one piece,
and others (|x| >= 1) give several.
"""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction

from rcm.language import functions, limits, printing, tree
from rcm.language.limits import LimitError
from rcm.language.tree import Call, Node, Power, Product, Sum

_WORK = 150_000


@dataclass(frozen=True)
class Relation:
    """left <= right, or left = right. `position` is where it was typed."""

    left: Node
    right: Node
    is_equality: bool = False
    position: int = 0

    @property
    def excess(self) -> Node:
        return tree.subtract(self.left, self.right)

    @property
    def is_turned(self) -> bool:
        """Whether it is written with its sides swapped, so that 0 <= x reads x >= 0."""
        return not (self.left.degree or self.is_equality)

    def show(self, latex: bool = False) -> str:
        sign = "=" if self.is_equality else ">=" if self.is_turned else "<="
        sides = (self.right, self.left) if self.is_turned else (self.left, self.right)
        left, right = (printing.show(side, latex) for side in sides)
        return f"{left} {printing.LATEX_SIGNS[sign] if latex else sign} {right}"

    text = property(show)


Pieces = list[list[Relation]]


def _check(pieces: int, relations: int) -> None:
    if pieces > limits.PIECES:
        raise LimitError(
            f"The region is a union that passes the limit of {limits.PIECES} pieces. "
            "Use fewer non-convex abs, max, min or 'or'."
        )
    if relations > limits.CONSTRAINTS:
        raise LimitError(f"The region passes the limit of {limits.CONSTRAINTS:,} constraints.")


def intersection(parts: Iterable[Pieces]) -> Pieces:
    result: Pieces = [[]]
    for part in parts:
        relations = len(part) * sum(map(len, result)) + len(result) * sum(map(len, part))
        _check(len(result) * len(part), relations)
        if len(part) == 1:
            for mine in result:
                mine += part[0]
        else:
            result = [mine + theirs for mine in result for theirs in part]
    return result


def union(parts: Iterable[Pieces]) -> Pieces:
    result: Pieces = []
    for part in parts:
        result += part
        _check(len(result), sum(map(len, result)))
    return result if all(result) else [[]]


def _replace(node: Node, target: Call, replacement: Node) -> Node:
    if node == target:
        return replacement
    parts = [_replace(child, target, replacement) for child in tree.children(node)]
    if isinstance(node, Sum):
        return tree.add(parts)
    if isinstance(node, Product):
        return tree.multiply([tree.number(node.coefficient), *parts])
    if isinstance(node, Power):
        return functions.power(parts[0], tree.number(node.exponent), True)
    if isinstance(node, Call):
        return functions.vector([functions.call(node.name, list(parts), True)])[0]
    return node


def slope(node: Node, target: Node) -> Fraction | None:
    """c, if the tree is c * target + (something without target)."""
    if node == target:
        return Fraction(1)
    slopes = [slope(child, target) for child in tree.children(node)]
    known = [each for each in slopes if each is not None]
    if len(known) < len(slopes):
        return None
    if isinstance(node, Sum) or not any(known):
        return sum(known, Fraction(0))
    if isinstance(node, Product) and sum(factor.degree > 0 for factor in node.factors) == 1:
        scale = math.prod(tree.value_of(factor) for factor in node.factors if not factor.degree)
        return node.coefficient * scale * sum(known)
    return None


def first_call(node: Node) -> Call | None:
    return next((part for part in tree.walk(node) if isinstance(part, Call)), None)


def _options(call: Call) -> tuple[Node, ...]:
    first = call.arguments[0]
    return (first, tree.negate(first)) if call.name == "abs" else call.arguments


def _square(node: Node) -> Node:
    return functions.power(node, tree.number(2), True)


def _beside_root(excess: Node, root: Call, slope: Fraction | None) -> Node:
    """What the root is compared with."""
    if not slope:
        raise LimitError(
            "A root or norm must be compared on its own, as in sqrt(x^2 + y^2) <= 2. Square it out."
        )
    return tree.multiply([tree.number(-1 / slope), _replace(excess, root, tree.ZERO)])


class Rewriter:
    """Holds the work budget of one region, since each abs can double the work."""

    def __init__(self) -> None:
        self.work = 0
        self.position = 0

    def equal(self, left: Node, right: Node, depth: int = 0) -> Pieces:
        """The set where left = right."""
        excess = tree.subtract(left, right)
        if not excess.degree:
            return [] if tree.value_of(excess) else [[]]
        call = self._next_call(excess, depth)
        if call is None:
            return [[Relation(left, right, True, self.position)]]
        if call.name == "sqrt":
            other = _beside_root(excess, call, slope(excess, call))
            squared = self.equal(call.arguments[0], _square(other), depth + 1)
            return intersection([squared, self.at_most(tree.ZERO, other, depth + 1)])
        options = _options(call)
        return union(
            intersection(
                [
                    self.equal(
                        _replace(left, call, option), _replace(right, call, option), depth + 1
                    ),
                    self._selected(call.name, index, options, depth + 1),
                ]
            )
            for index, option in enumerate(options)
        )

    def _next_call(self, excess: Node, depth: int) -> Call | None:
        call = first_call(excess)
        if call is not None:
            self.work += sum(1 for _ in tree.walk(excess))
            if self.work > _WORK or depth > limits.NESTING // 2:
                raise LimitError(
                    "Written without abs, max and min, the region passes the limit of "
                    f"{limits.CONSTRAINTS:,} constraints. Use fewer of them."
                )
        return call

    def at_most(self, left: Node, right: Node, depth: int = 0) -> Pieces:
        """The set where left <= right."""
        excess = tree.subtract(left, right)
        if not excess.degree:
            return [[]] if tree.value_of(excess) <= 0 else []
        call = self._next_call(excess, depth)
        if call is None:
            return [[Relation(left, right, position=self.position)]]
        rate = slope(excess, call)
        if call.name == "sqrt":
            return self._without_root(excess, call, rate, depth + 1)
        options = _options(call)
        cases = (
            self.at_most(_replace(left, call, option), _replace(right, call, option), depth + 1)
            for option in options
        )
        if rate is not None:
            # max(a, b) <= r needs both cases, and max(a, b) >= r either.
            return intersection(cases) if (rate >= 0) == (call.name != "min") else union(cases)
        return union(
            intersection([case, self._selected(call.name, index, options, depth + 1)])
            for index, case in enumerate(cases)
        )

    def _selected(self, name: str, index: int, options: tuple[Node, ...], depth: int) -> Pieces:
        chosen = options[index]
        return intersection(
            self.at_most(*((chosen, other) if name == "min" else (other, chosen)), depth)
            for other in options[:index] + options[index + 1 :]
        )

    def _without_root(self, excess: Node, root: Call, slope: Fraction | None, depth: int) -> Pieces:
        radicand, bound = root.arguments[0], _beside_root(excess, root, slope)
        square = _square(bound)
        if slope and slope > 0:
            parts = [self.at_most(radicand, square, depth), self.at_most(tree.ZERO, bound, depth)]
        else:
            cases = [self.at_most(bound, tree.ZERO, depth), self.at_most(square, radicand, depth)]
            parts = [union(cases)]
        if not functions.is_plainly_nonnegative(radicand):
            parts.append(self.at_most(tree.ZERO, radicand, depth))
        return intersection(parts)
