"""The grammar of constraints: "and" and "or", chains, and lists of variables under one bound."""

from __future__ import annotations

import math
import re
from bisect import bisect_left
from itertools import pairwise

from rcm.language import curves, functions, shapes, tree
from rcm.language.conditions import ALWAYS, STRICT_NOTICE, Chain, Condition, Side, joined, pieces_of
from rcm.language.grammar import matrices, sets
from rcm.language.grammar.formula import DECIMAL_COMMA, Parser, is_decimal_comma
from rcm.language.grammar.names import has_name, split_word
from rcm.language.grammar.scope import Scope
from rcm.language.grammar.tokens import (
    COMPARISONS,
    STARTS_OPERAND,
    Token,
    Tokens,
    condition_cut,
    find,
    is_enclosed,
    kind_at,
    kinds_in,
    outermost,
    shape,
    split,
    too_deep,
    trimmed,
)
from rcm.language.limits import NESTING, VARIABLES, LimitError
from rcm.language.source import Place, Source

_DIRECTION = {"<=": 1, "<": 1, ">=": -1, ">": -1}
_DIRECTIONS = {"above": 1, "below": -1, "right": 1, "left": -1}
_INFINITIES = {("inf",): math.inf, ("+", "inf"): math.inf, ("-", "inf"): -math.inf}
# Brackets round constraints are scanned once for each level, so deeper ones are paid for.
_FREE_LEVELS = 4


def _compares(tokens: Tokens) -> bool:
    return not kinds_in(tokens).isdisjoint((*COMPARISONS, "shape"))


def _is_bare(tokens: Tokens) -> bool:
    return kinds_in(tokens) <= {"name", ","}


def _set_builder(tokens: Tokens) -> list[Tokens]:
    """What constrains in {(x, y) in A : B}."""
    if (cut := condition_cut(tokens)) is None:
        return [tokens]
    head, condition = tokens[:cut], tokens[cut + 1 :]
    if "in" in kinds_in(head):
        return [head, condition]
    return [condition if head and kinds_in(head) <= {"name", "'", *",()[]"} else tokens]


class RegionReader:
    """`rest` are the other constraints, once known. They may choose the piece of "enclosed"."""

    def __init__(self, source: Source, scope: Scope, rest: Condition | None = None) -> None:
        self.source, self.scope, self.rest = source, scope, rest

    def read(self, tokens: Tokens, depth: int = 0) -> Condition:
        """Semicolons bind loosest, then `or`, then `and`, then commas."""
        tokens = trimmed(tokens)
        if not tokens:
            return ALWAYS
        if depth > 2 * NESTING:
            raise too_deep(self.source, tokens[0])
        if depth > _FREE_LEVELS:
            self._spend(len(tokens), tokens[0])
        for kind, word in ((";", "and"), ("or", "or"), ("∪", "or"), ("and", "and")):
            parts, cuts = split(tokens, (kind,))
            if kind == "∪" and not all(map(_compares, parts)):
                continue
            if word == "or" and cuts and not all(map(trimmed, parts)):
                raise self.source.error("'or' needs a constraint on each side.", tokens[cuts[0]])
            if cuts:
                return joined(word, [self.read(part, depth + 1) for part in parts])
        if is_enclosed(tokens) and _compares(tokens):
            parts = _set_builder(tokens[1:-1]) if tokens[0].kind == "{" else [tokens[1:-1]]
            return joined("and", [self.read(part, depth + 1) for part in parts])
        return joined(
            "and",
            [
                self.read(group, depth + 1)
                if is_enclosed(group) and _compares(group)
                else self._chain(group)
                for group in self._comma_groups(tokens)
            ],
        )

    def _spend(self, symbols: int, token: Token) -> None:
        try:
            self.scope.budget.spend(symbols)
        except LimitError as error:
            raise self.source.error(str(error), token) from None

    def _comma_groups(self, tokens: Tokens) -> list[Tokens]:
        """A comma separates constraints, or lists the variables under one bound."""
        items, cuts = split(tokens, (",",))
        comparing = [at for at, item in enumerate(items) if _compares(item)]
        groups, start, bars = [list(items[0])], 0, 0
        for at, (cut, item) in enumerate(zip(cuts, items[1:], strict=True), start=1):
            bars += sum(token.kind == "|" for token in items[at - 1])
            done = bisect_left(comparing, at)
            last = comparing[done - 1] if done else -1
            goes_on = (
                bars % 2 == 1
                or last < start
                or done == len(comparing)
                or last < at - 1
                or self._bounds_both(items[last], item, items[comparing[done]])
            )
            self._check_comma(tokens, cut, items[at - 1], item, goes_on)
            if goes_on:
                groups[-1] += [tokens[cut], *item]
            else:
                groups.append(list(item))
                start, bars = at, 0
        return groups

    def _bounds_both(self, left: Tokens, item: Tokens, upcoming: Tokens) -> bool:
        """Whether `a <= x` and `y <= b` are the two ends of `a <= x, y <= b`."""
        (low, *first), first_cuts = split(left, COMPARISONS)
        (*second, high), second_cuts = split(upcoming, COMPARISONS)
        if len(first) != 1 or not second or self._varies(low) or not _is_bare(first[0]):
            return False
        signs = (left[first_cuts[0]], upcoming[second_cuts[0]])
        directions = {_DIRECTION.get(sign.kind) for sign in signs}
        is_one_chain = len(second) == 1 and _is_bare(second[0]) and not self._varies(high)
        if is_one_chain and len(directions) == 1 and None not in directions:
            self.source.notice(
                "In a ≤ x, y ≤ b both bounds apply to each variable. Use ; to separate two "
                "constraints."
            )
            return True
        if item and item is not upcoming and _is_bare(item):
            raise self.source.error(
                f"It is ambiguous which bound {self.source.quote(item[0])} belongs to. Put ; "
                "between the constraints.",
                item[0],
            )
        return False

    def _varies(self, tokens: Tokens) -> bool:
        return any(t.kind == "name" and t.text not in self.scope.constants for t in tokens)

    def _check_comma(
        self, tokens: Tokens, cut: int, left: Tokens, right: Tokens, is_in_a_list: bool
    ) -> None:
        """A comma between two numbers must plainly separate two constraints."""
        if shape(tokens, cut - 1, 3) != ("number", ",", "number") or not cut:
            return
        is_whole = [_compares(side) and has_name(side) for side in (left, right)]
        is_tight = is_decimal_comma(tokens, cut)
        if is_in_a_list and not is_tight and kind_at(tokens, cut - 2) == "^":
            return
        if is_in_a_list or (is_tight and not all(is_whole)):
            raise self.source.error(DECIMAL_COMMA, tokens[cut])
        signs = [_DIRECTION.get(t.kind, 0) for t in left + right if t.kind in COMPARISONS]
        if is_tight and len(signs) == 2 and signs[0] == signs[1]:
            quoted = self.source.quote(tokens[cut - 1], tokens[cut + 1])
            self.source.notice(f"The comma in {quoted} was read as the end of a constraint.")

    def _side(self, tokens: Tokens, sign: Token) -> Side:
        """One side of a comparison: a formula, a list of them, or an infinity."""
        if not tokens:
            raise self.source.error(
                f"{self.source.quote(sign)} needs a formula on each side, as in x <= 1.", sign
            )
        if len(tokens) < 3 and (infinity := _INFINITIES.get(shape(tokens, 0, 2))):
            return infinity
        items, cuts = split(tokens, (",",))
        is_list = bool(cuts) and not any(sum(t.kind == "|" for t in item) % 2 for item in items)
        is_list = is_list and not (tokens[0].kind == "|" == kind_at(tokens, 1))
        if cuts:
            tokens = [tokens[0].made("("), *tokens, tokens[-1].made(")")]
        if is_list:
            self._check_list(items, sign)
        try:
            return matrices.flat(Parser(self.source, tokens, self.scope, piecewise=True).value())
        except LimitError as error:
            raise self.source.error(str(error), tokens[0]) from None

    def _check_list(self, items: list[Tokens], sign: Token) -> None:
        for item in items:
            if item and not has_name(item):
                raise self.source.error(
                    "A number in this list bounds nothing. Check for a decimal comma.", item[0]
                )
            if item and item[0].kind != "|" and any(at for at in find(item, ("+", "-"))):
                self.source.notice(
                    f"The bound after {self.source.quote(item[0], item[-1])} applies to each "
                    "formula in the list."
                )
                return

    def _chain(self, tokens: Tokens) -> Condition:
        if not tokens:
            return ALWAYS
        if tokens[0].kind == "shape" and is_enclosed(tokens[1:]):
            try:
                return self._shape(tokens[0], split(tokens[2:-1], (",",))[0])
            except LimitError as error:
                raise self.source.error(str(error), tokens[0]) from None
        sides, cuts = split(tokens, COMPARISONS)
        signs = [tokens[cut] for cut in cuts]
        for sign in signs:
            if sign.kind == "!=":
                raise self.source.error("'Not equal' gives no closed set. Use <= or >=.", sign)
        if not signs:
            return self._without_comparison(tokens)
        if [sign.kind for sign in signs] == ["in"]:
            return self._membership(self._side(sides[0], signs[0]), sides[1], signs[0])
        self._check_one_chain(sides, signs)
        values = [self._side(*pair) for pair in zip(sides, [*signs, signs[-1]], strict=True)]
        return self._checked(values, [sign.kind for sign in signs], tokens[0])

    def _coordinates(self, count: int, at: Token, at_least: int = 2) -> list[str]:
        """The problem's variables, with more if they plainly start x, y, z or x1, x2, x3."""
        names = self.scope.coordinates
        count = count or max(len(names), at_least)
        stem = split_word(names[0])[0] if names else "x"
        for usual in (
            list("xyz"[:count]),
            [f"{stem}{k + 1}" for k in range(min(count, VARIABLES))],
        ):
            if set(names) <= set(usual) - self.scope.constants.keys() and len(usual) == count:
                names[:] = names if len(names) == count else usual
                return names
        if len(names) != count:
            raise self.source.error(
                f"This shape has {count} coordinate{'s' * (count > 1)}, but the problem has "
                f"{len(names)}: {', '.join(names[:6])}. Type its inequalities in the variables "
                "meant.",
                at,
            )
        if not self.scope.is_ordered:
            self.source.notice(f"The coordinates were taken in the order ({', '.join(names[:6])}).")
        return names

    def _shape(self, call: Token, items: list[Tokens]) -> Condition:
        name, place = call.text, Place(self.source, call.start)
        if name not in shapes.SHAPES:
            return self._by_curves(call, [self.read(item) for item in items])
        build, pattern, example, count = shapes.SHAPES[name]
        values = [matrices.flat(Parser(self.source, item, self.scope).value()) for item in items]
        points = [value for value in values if isinstance(value, tuple)]
        if name == "box" and not points:  # An interval.
            values = points = [(value,) for value in values]  # type: ignore[assignment,misc]
        if not re.fullmatch(pattern, "".join("np"[isinstance(v, tuple)] for v in values)):
            raise LimitError(f"Type this shape as in {name}{{{example}}}.")
        sizes = {
            *map(len, points),
            count,
            len(values) * (name == "orthant" and len(values) > 1),
        } - {0}
        if len(sizes) > 1:
            raise LimitError(f"Each point of this shape needs {min(sizes)} coordinates.")
        # In a book a sphere or the xy-plane is in space, even if the objective lacks z.
        is_spatial = (name == "sphere" or (name == "axes" and values[1:])) and set(
            self.scope.coordinates
        ) <= set("xyz")
        names = self._coordinates(
            min(sizes, default=0), call, 3 if is_spatial and not self.scope.is_ordered else 2
        )
        if name in ("conv", "polygon") and not shapes.is_convex(points, name == "polygon"):
            self.source.notice(
                "These corners do not make a convex polygon or solid. Their convex hull was taken."
            )
        chains = build(list(map(tree.variable, names)), *values)
        return joined("and", [chain._replace(place=place) for chain in chains])

    def _by_curves(self, call: Token, parts: list[Condition]) -> Condition:
        name, names = call.text, self._coordinates(0, call)
        if self.scope.is_symbolic and name not in _DIRECTIONS:
            raise LimitError("Which side is meant may change with a parameter.")
        walls = [wall for part in parts for wall in curves.faces(part)]
        if name in ("enclosed", "between"):
            if self.rest is None:
                return ALWAYS
            return curves.enclosed(walls, names, pieces_of(self.rest), name == "between")
        if name not in _DIRECTIONS and len(parts) == 1:
            side: Condition = getattr(curves, name)(parts[0], names)
            return side
        if len(walls) != 1 or walls[0].signs != ("=",):
            raise LimitError(f"'{name}' takes the equation of one curve, as in y = x^2.")
        return curves.beside(
            walls[0], names[:1] if name in ("left", "right") else names[1:], _DIRECTIONS[name]
        )

    def _without_comparison(self, tokens: Tokens) -> Condition:
        """A product of intervals, such as [0, 1]^2, holds all the variables."""
        first = tokens[0]
        is_box = first.kind == "[" or find(tokens, ("*", "^")) or "inf" in kinds_in(tokens)
        if first.kind in "[(" and is_box and "," in kinds_in(tokens) and not self._varies(tokens):
            count = sets.dimension(tokens)
            names = self._coordinates(count, first) if count else self.scope.coordinates
            return self._membership(tuple(map(tree.variable, names)), tokens, first)
        self._side(tokens, tokens[0])
        raise self.source.error(
            "This has no comparison. Write a constraint such as x + y <= 1.", tokens[0]
        )

    def _check_one_chain(self, sides: list[Tokens], signs: list[Token]) -> None:
        """Two constraints that have run together look like one chain, until its middle is seen."""
        if len(signs) < 2:
            return
        directions = {_DIRECTION.get(sign.kind, sign.kind) for sign in signs} - {"="}
        if "in" in directions or len(directions) > 1:
            raise self.source.error(
                "The comparisons of a chain must point one way. Separate constraints with ;.",
                signs[1],
            )
        for before, middle in pairwise(sides[:-1]):
            if not self._varies(before) or len(middle) < 2:
                continue
            for (_, left), (at, right) in pairwise(outermost(middle)):
                is_signed = (
                    right.kind in "+-" and kind_at(middle, at + 1) and not middle[at + 1].gap
                )
                is_new = right.gap and (is_signed or right.kind in STARTS_OPERAND - {"|"})
                if is_new and (left.kind == "number" or left.text == right.text):
                    raise self.source.error(
                        "This is ambiguous. Put ; between two constraints, or * in a product.",
                        right,
                    )
            has_space = any(t.gap and t.kind == "name" == s.kind for s, t in pairwise(middle))
            starts_anew = middle[0].kind == "number" and has_name(middle)
            if has_space or (starts_anew and (middle[0].text == "0" or find(middle, "+-/"))):
                self.source.notice(
                    f"{self.source.quote(before[0], middle[-1])} and what follows were read as "
                    "one chain. Put ; between two constraints."
                )

    def _checked(self, sides: list[Side], signs: list[str], first: Token) -> Chain:
        for (left, right), sign in zip(pairwise(sides), signs, strict=True):
            if isinstance(left, float) or isinstance(right, float):
                continue
            if sign in ("<", ">"):
                self.source.notice(STRICT_NOTICE)
            for one, other in ((left, right), (right, left)):
                if not isinstance(one, tuple) or isinstance(other, tuple):
                    continue
                self._spend(len(one) * matrices.size(other), first)
                if not any(entry.degree for entry in one):
                    raise self.source.error(
                        "A list of numbers is compared with one formula. Check for a decimal "
                        "comma, or type x in [0, 1] for an interval.",
                        first,
                    )
                if isinstance(other, tree.Variable) and other.name in self.scope.only_bounds:
                    raise self.source.error(matrices.without_values(other.name), first)
        closed = tuple(sign if sign[-1] == "=" else sign + "=" for sign in signs)
        return Chain(tuple(sides), closed, Place(self.source, first.start))

    def _membership(self, member: Side, tokens: Tokens, sign: Token) -> Condition:
        """x in [a, b], with (x, y) in [a, b]^2 or [a, b] x [c, d] for a box."""
        entries = () if isinstance(member, float) else functions.vector([member])
        boxes = []
        for part in split(tokens, ("∪",))[0]:
            self._spend(len(entries) * len(part) + matrices.size(entries), sign)
            bounds: list[Condition] = []
            intervals = sets.box(self.source, part, len(entries), sign)
            for entry, (low, above, below, high) in zip(entries, intervals, strict=True):
                if not (low or high):
                    continue
                sides = [*([self._side(low, sign)] if low else []), entry]
                sides += [self._side(high, sign)] if high else []
                signs = [above] * bool(low) + [below] * bool(high)
                bounds.append(self._checked(sides, signs, sign))
            boxes.append(joined("and", bounds))
        return joined("or", boxes)
