"""The grammar of a region: statements, chains, intervals and lists of variables."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from itertools import pairwise

from rcm.language import functions, limits
from rcm.language.conditions import ALWAYS, STRICT_NOTICE, Chain, Condition, Side, joined
from rcm.language.functions import Value
from rcm.language.grammar import DECIMAL_COMMA, Parser, is_decimal_comma
from rcm.language.tokens import CLOSING, COMPARISONS, Place, Source, Token, outermost, too_deep

Tokens = list[Token]

_CONTINUES = COMPARISONS | {"+", "-", "*", "/", "^", "or"}
_DIRECTION = {"<=": 1, "<": 1, ">=": -1, ">": -1}


def split(tokens: Tokens, kinds: Collection[str]) -> tuple[list[Tokens], list[int]]:
    """The runs between outermost separators, and the separators' indices."""
    cuts = [index for index, token in outermost(tokens) if token.kind in kinds]
    return [tokens[a + 1 : b] for a, b in pairwise([-1, *cuts, len(tokens)])], cuts


def is_enclosed(tokens: Tokens) -> bool:
    first_outer = next((index for index, _ in outermost(tokens)), None)
    return len(tokens) > 1 and tokens[0].kind in CLOSING and first_outer == len(tokens) - 1


def _join_lines(tokens: Tokens) -> Tokens:
    """A line break or & separates constraints, unless the constraint plainly goes on."""
    kept: Tokens = []
    pending: Token | None = None
    for token in tokens:
        if token.kind in ("break", "&"):
            pending = token
            continue
        if pending and kept:
            goes_on = kept[-1].kind in (*_CONTINUES, *CLOSING, ",")
            if not goes_on and token.kind not in (*(_CONTINUES - {"-"}), *CLOSING.values()):
                kept.append(pending._replace(kind=";"))
        pending = None
        kept.append(token._replace(kind=";") if token.kind == "such that" else token)
    return kept


def _compares(tokens: Tokens) -> bool:
    return any(token.kind in COMPARISONS or token.kind == "!=" for token in tokens)


def _has_name(tokens: Tokens) -> bool:
    return any(token.kind == "name" for token in tokens)


def _set_builder(tokens: Tokens) -> list[Tokens]:
    """What constrains in {(x, y) in A : B}. A bar without a partner stands for the colon."""
    _, cuts = split(tokens, (":",))
    bars = [index for index, token in enumerate(tokens) if token.kind == "|"]
    if not cuts and len(bars) % 2:
        cuts = bars[:1]
    if len(cuts) != 1:
        return [tokens]
    head, condition = tokens[: cuts[0]], tokens[cuts[0] + 1 :]
    if any(token.kind == "in" for token in head):
        return [head, condition]
    lists_names = head and all(token.kind in ("name", *",()[]") for token in head)
    return [condition if lists_names else tokens]


class RegionReader:
    def __init__(self, source: Source, vectors: Mapping[str, Value]) -> None:
        self.source = source
        self.vectors = vectors
        # Constraints such as a = 2, by name.
        self.pinned: dict[str, tuple[int, int]] = {}

    def read(self, tokens: Tokens) -> Condition:
        tokens = _join_lines(tokens)
        signs = [token for token in tokens if token.kind in COMPARISONS]
        if len(signs) > limits.CONSTRAINTS:
            raise self.source.error(
                f"The region passes the limit of {limits.CONSTRAINTS:,} constraints.",
                signs[limits.CONSTRAINTS],
            )
        return self._region(tokens, 0)

    def _region(self, tokens: Tokens, depth: int) -> Condition:
        """Lines and semicolons bind loosest, then `or`, then `and`, then commas."""
        if depth > 2 * limits.NESTING:
            raise too_deep(self.source, tokens[0])
        while tokens and tokens[-1].kind in (",", ".", ";"):
            tokens = tokens[:-1]
        if not tokens:
            return ALWAYS
        marked = [
            token._replace(kind="and")
            if token.kind == ";" and token.text not in "\n;\\\\"
            else token
            for token in tokens
        ]
        for kind, word in ((";", "and"), ("or", "or"), ("and", "and")):
            parts, cuts = split(marked, (kind,))
            if kind == "or" and cuts and not all(parts):
                raise self.source.error("'or' needs a constraint on each side.", tokens[cuts[0]])
            if cuts:
                return joined(word, [self._region(part, depth + 1) for part in parts])
        if is_enclosed(tokens) and _compares(tokens):
            parts = _set_builder(tokens[1:-1]) if tokens[0].kind == "{" else [tokens[1:-1]]
            return joined("and", [self._region(part, depth + 1) for part in parts])
        return joined(
            "and",
            [
                self._region(group, depth + 1)
                if is_enclosed(group) and _compares(group)
                else self._chain(group)
                for group in self._comma_groups(tokens)
            ],
        )

    def _comma_groups(self, tokens: Tokens) -> list[Tokens]:
        """A comma separates constraints, or lists the variables under one bound."""
        items, cuts = split(tokens, (",",))
        groups = [items[0]]
        for index, (cut, item) in enumerate(zip(cuts, items[1:], strict=True)):
            group = groups[-1]
            if is_decimal_comma(tokens, cut) and not self._plainly_separate(group, item):
                raise self.source.error(DECIMAL_COMMA, tokens[cut])
            upcoming = next((later for later in items[index + 1 :] if _compares(later)), None)
            in_bars = sum(token.kind == "|" for token in group) % 2 or (
                group[:2] and group[0].kind == "|" and not _compares(group)
            )
            if in_bars or not _compares(group) or not upcoming or self._one_bound(group, upcoming):
                group += [tokens[cut], *item]
            else:
                groups.append(item)
        return groups

    @staticmethod
    def _plainly_separate(left: Tokens, right: Tokens) -> bool:
        """x>=0,2x<=4 cannot be one chain, so its comma is not a decimal comma."""
        signs = {_DIRECTION.get(t.kind, 0) for t in left + right if t.kind in COMPARISONS}
        return len(signs) > 1 and all(_compares(side) and _has_name(side) for side in (left, right))

    def _one_bound(self, left: Tokens, right: Tokens) -> bool:
        """Whether `a <= x` and `y <= b` are the two ends of `a <= x, y <= b`."""
        (low, *first), first_cuts = split(left, COMPARISONS)
        (*second, high), second_cuts = split(right, COMPARISONS)
        if len(first) != 1 or len(second) != 1 or _has_name(low) or _has_name(high):
            return False
        directions = {_DIRECTION.get(t.kind) for t in (left[first_cuts[0]], right[second_cuts[0]])}
        bare = all(token.kind in ("name", ",") for token in first[0] + second[0])
        if not bare or len(directions) > 1 or None in directions:
            return False
        self.source.notice(
            "In a ≤ x, y ≤ b both bounds apply to each variable. Use ; to separate two constraints."
        )
        return True

    def _value(self, tokens: Tokens, sign: Token) -> Side:
        """One side of a comparison: a formula, a list of them, or an infinity."""
        if not tokens:
            raise self.source.error(
                f"{self.source.quote(sign)} needs a formula on each side, as in x <= 1.", sign
            )
        if [token.kind for token in tokens] in (["inf"], ["+", "inf"], ["-", "inf"]):
            return float("-inf" if tokens[0].kind == "-" else "inf")
        if split(tokens, (",",))[1]:
            start, end = tokens[0].start, tokens[-1].end
            tokens = [Token("(", "(", start, start), *tokens, Token(")", ")", end, end)]
        return Parser(self.source, tokens, True, self.vectors).value()

    def _chain(self, tokens: Tokens) -> Condition:
        if not tokens:
            return ALWAYS
        for token in tokens:
            if token.kind == "!=":
                raise self.source.error("'Not equal' gives no closed set. Use <= or >=.", token)
        sides, cuts = split(tokens, COMPARISONS)
        signs = [tokens[cut] for cut in cuts]
        if not signs:
            if tokens[0].kind == "[" and not _has_name(tokens):
                raise self.source.error(
                    "This has no comparison. Name the variables, as in (x, y) in [0, 1]^2.",
                    tokens[0],
                )
            self._value(tokens, tokens[0])
            raise self.source.error(
                "This has no comparison. Write a constraint such as x + y <= 1.", tokens[0]
            )
        if [sign.kind for sign in signs] == ["in"]:
            return self._membership(self._value(sides[0], signs[0]), sides[1], signs[0])
        if len(signs) > 1 and len({_DIRECTION.get(s.kind, s.kind) for s in signs} - {"="}) > 1:
            raise self.source.error(
                "The comparisons of a chain must point one way. Separate constraints with ;.",
                signs[1],
            )
        for before, middle in pairwise(sides[:-1]):
            for number, name in pairwise(middle if _has_name(before) else ()):
                if (number.kind, name.kind) == ("number", "name") and number.end < name.start:
                    raise self.source.error(
                        "This is ambiguous. Put ; between two constraints, or * in a product.", name
                    )
        nearest = [*signs, signs[-1]]
        values = [self._value(side, sign) for side, sign in zip(sides, nearest, strict=True)]
        if [token.kind for token in tokens[:2]] == ["name", "="] and not _has_name(tokens[2:]):
            self.pinned[tokens[0].text] = tokens[0].start, tokens[-1].end
        return self._checked(values, [sign.kind for sign in signs], tokens[0])

    def _checked(self, sides: list[Side], signs: list[str], first: Token) -> Chain:
        if "in" in signs:
            raise self.source.error("'in' cannot be chained. Separate constraints with ;.", first)
        for (left, right), sign in zip(pairwise(sides), signs, strict=True):
            if isinstance(left, float) or isinstance(right, float):
                continue
            if sign in ("<", ">"):
                self.source.notice(STRICT_NOTICE)
            for one, other in ((left, right), (right, left)):
                is_number = not isinstance(other, tuple) and not other.degree
                if is_number and isinstance(one, tuple) and not all(e.degree for e in one):
                    raise self.source.error(
                        "A number in this list bounds nothing. Check for a decimal comma.", first
                    )
        closed = tuple(sign if sign[-1] == "=" else sign + "=" for sign in signs)
        return Chain(tuple(sides), closed, Place(self.source, first.start))

    def _membership(self, member: Side, tokens: Tokens, sign: Token) -> Condition:
        """x in [a, b], with (x, y) in [a, b]^2 or [a, b] x [c, d] for a box."""
        if len(tokens) == 1 and tokens[0].kind == "reals":
            return ALWAYS
        intervals, _ = split(split(tokens, ("^",))[0][0], ("*",))
        entries = () if isinstance(member, float) else functions.vector([member])
        if len(intervals) == 1:
            intervals *= len(entries)
        exponent = [token for part in split(tokens, ("^",))[0][1:] for token in part]
        stated = [token.text for token in exponent if token.kind not in "(){}"]
        ends = [split(interval[1:-1], (",", ";")) for interval in intervals]
        if (
            len(intervals) != len(entries)
            or stated not in ([], [str(len(entries))])
            or not all(is_enclosed(part) and part[0].kind != "{" for part in intervals)
            or any(len(parts) != 2 for parts, _ in ends)
        ):
            raise self.source.error(
                "'in' takes an interval for each variable, as in x in [0, 1], with a point "
                "and not a comma for decimals.",
                sign,
            )
        bounds: list[Condition] = []
        for entry, interval, ((low, high), _) in zip(entries, intervals, ends, strict=True):
            above = "<" if interval[0].kind == "(" else "<="
            below = "<" if interval[-1].kind == ")" else "<="
            sides = [self._value(low, sign), entry, self._value(high, sign)]
            bounds.append(self._checked(sides, [above, below], sign))
        return joined("and", bounds)


CURVED_EQUALITY = (
    "An equality must be linear: a line almost never stays on a curved or bent set. "
    "Use <=, or two inequalities for a thin shell."
)
