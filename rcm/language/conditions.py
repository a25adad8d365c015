"""Constraints in the shape in which they were typed, and the set of points that they describe."""

from __future__ import annotations

import math
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

from rcm.base.errors import InputError
from rcm.language import functions, piecewise, tree
from rcm.language.functions import Value
from rcm.language.limits import LimitError
from rcm.language.piecewise import Pieces
from rcm.language.source import Place
from rcm.language.tree import Node

STRICT_NOTICE = "A strict inequality was closed (< is read as ≤), so that an optimum can exist."

# One side of a comparison: a formula, a list of them, or an infinity.
Side = Value | float


class Chain(NamedTuple):
    """Such as -2 <= x <= 2. Each sign is "<=", ">=" or "="."""

    sides: tuple[Side, ...]
    signs: tuple[str, ...]
    place: Place | None = None


class Joined(NamedTuple):
    """`word` is "and" or "or"."""

    word: str
    parts: tuple[Condition, ...]


Condition = Chain | Joined
ALWAYS = Joined("and", ())
NEVER = Joined("or", ())


def joined(word: str, parts: list[Condition]) -> Condition:
    flat = [
        inner
        for part in parts
        for inner in (part.parts if isinstance(part, Joined) and part.word == word else (part,))
    ]
    return flat[0] if len(flat) == 1 else Joined(word, tuple(flat))


def conjuncts(condition: Condition) -> tuple[Condition, ...]:
    is_and = isinstance(condition, Joined) and condition.word == "and"
    return condition.parts if is_and else (condition,)  # type: ignore[union-attr]


def chains(condition: Condition) -> Iterator[Chain]:
    if isinstance(condition, Chain):
        yield condition
    else:
        for part in condition.parts:
            yield from chains(part)


def _comparisons(chain: Chain) -> Iterator[tuple[Node, Node, bool]]:
    """(left, right, is_equality) for each left <= right or left = right in the chain."""
    for (left, right), sign in zip(pairwise(chain.sides), chain.signs, strict=True):
        if sign == ">=":
            left, right = right, left
        if not (isinstance(left, float) or isinstance(right, float)):
            yield from ((a, b, sign == "=") for a, b in functions.rows([left, right]))
        elif sign == "=" or not (left == -math.inf or right == math.inf):
            yield tree.ONE, tree.ZERO, False


def pieces_of(condition: Condition) -> Pieces:
    """The set as a union of intersections of polynomial relations."""
    rewriter = piecewise.Rewriter()
    place = None

    def convert(part: Condition) -> Pieces:
        nonlocal place
        if isinstance(part, Joined):
            join = piecewise.intersection if part.word == "and" else piecewise.union
            return join(map(convert, part.parts))
        place = part.place
        rewriter.position = (place and place.position) or 0
        return piecewise.intersection(
            (rewriter.equal if is_equality else rewriter.at_most)(left, right)
            for left, right, is_equality in _comparisons(part)
        )

    try:
        return convert(condition)
    except LimitError as error:
        raise place.error(str(error)) if place else InputError(str(error), "region") from None


def excesses(condition: Condition) -> tuple[Node, ...]:
    """Formulae, abs and roots still in them, that are at most 0 exactly on the region's flat."""
    found = []
    for part in conjuncts(condition):
        if isinstance(part, Joined):
            return ()
        for left, right, is_equality in _comparisons(part):
            excess = tree.subtract(left, right)
            if not is_equality:
                found.append(excess)
            elif excess.degree > 1 or piecewise.first_call(excess):
                return ()
    return tuple(found)
