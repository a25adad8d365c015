"""Strict text to tokens, and ways to find the outermost of them."""

from __future__ import annotations

import re
from collections.abc import Callable, Collection, Iterable, Iterator
from functools import partial
from itertools import pairwise
from typing import NamedTuple

from rcm.base.errors import InputError
from rcm.base.turns import offer_turn
from rcm.language import limits
from rcm.language.shapes import SHAPES
from rcm.language.source import Source

# What stands between a token and the one before it.
TOUCHING, SPACE, LINE = range(3)


class Token(NamedTuple):
    """`kind` is "number", "word", "shape" and the like, or the sign itself."""

    kind: str
    text: str
    start: int
    end: int
    gap: int

    def made(self, kind: str, text: str | None = None, gap: int = TOUCHING) -> Token:
        """A token that was not typed, at the place of this one."""
        return token_from((kind, kind if text is None else text, self.start, self.end, gap))


Tokens = list[Token]

# A named tuple's own constructor takes three times as long, which a long text feels.
token_from: Callable[[tuple[str, str, int, int, int]], Token] = partial(tuple.__new__, Token)

INEQUALITIES = frozenset(("<=", ">=", "<", ">", "in", "!="))
COMPARISONS = INEQUALITIES | {"="}
CLOSING = {"(": ")", "[": "]", "{": "}"}
CLOSERS = frozenset(CLOSING.values())
# An "indexed" word has its number in brackets, as x(2) has, and so could have been a product.
WORDS = ("word", "indexed")
_FACTORS = frozenset((*WORDS, "name", "number", "value", "pi", "inf", "|"))
STARTS_OPERAND = _FACTORS | {*CLOSING, "function", "√", "all"}
ENDS_OPERAND = _FACTORS | CLOSERS | {"%", "'"}
SHAPE_NAMES = (*SHAPES, *"inside outside boundary above below left right between enclosed".split())

_LETTER = r"[^\W\d_α-ω]"
_PATTERN = re.compile(
    rf"""(?P<gap>\s*+)(?:
    (?P<sign>[<>!]=|\*\*|[-+*/^()\[\]{{}},;|<>=:@_.√%'·×∪](?<!\.(?=[\d.])))
  | (?P<number>(?:\d+(?:\.(?!\.)\d*)?|\.\d+)(?:[eE][-+]?\d+)?)
  | (?P<keyword>(?![xyz])(?:(?i:and|or|in)|for(?:\ all(?!\ variables))?|all\ variables
      |subject\ to)(?!\w))
  | (?P<shape>(?![xyz])(?:{"|".join(SHAPE_NAMES)})(?=\{{))
  | (?P<word>(?:{_LETTER}+|[α-ω])(?:\d+|_\d+(?:_\d+)*|_[ijk](?={_LETTER}_)|(?:_[^\W_]+)+)?)
  | (?P<dots>\.\.+) | (?P<unknown>\\[a-zA-Z]+|.) | (?P<end>\Z))""",
    re.VERBOSE,
)
_KINDS = {"**": "^", "·": "*", "×": "*", "for all": "for", "all variables": "all"}
_UNKNOWN = {
    "!": "A factorial is not a polynomial. Type its value.",
    "±": "Unexpected '±'. Choose + or -.",
}
_ENDS_TERM = frozenset("+-,;")
# In tokens. Far more than any term within the limits needs, and quick to reach.
_LONGEST_TERM = 50_000


def check_size(source: Source) -> None:
    """What can be refused by counting characters."""
    count = source.text.count
    for size, limit, what in (
        (len(source.text), limits.LENGTH, "characters in length"),
        (max(sum(map(count, signs)) for signs in ("+-−", ",;", "|‖")), limits.TYPED_TERMS, "terms"),
        (max(map(count, ("<", ">", "≤", "≥", "=="))), limits.CONSTRAINTS, "constraints"),
    ):
        if size > limit:
            raise InputError(f"The text passes the limit of {limit:,} {what}.", source.name)


def _spelled(source: Source, match: re.Match[str]) -> tuple[str, str, int]:
    """The kind, text and gap of a token."""
    kind = match.lastgroup or "end"
    text = match[kind]
    if kind == "unknown":
        shown = f"character '{text}'" if text.isprintable() else f"character U+{ord(text):04X}"
        cause = (
            f"Unknown LaTeX command {text[:20]}. Use plain signs."
            if text[1:]
            else f"Unexpected {shown}. Remove it."
        )
        raise source.error(_UNKNOWN.get(text, cause), match.start(kind))
    if kind in ("sign", "keyword"):
        kind = _KINDS.get(text, text.lower())
    return kind, text, LINE if "\n" in match[1] else min(len(match[1]), SPACE)


def tokenize(source: Source) -> Tokens:
    tokens: Tokens = []
    # A long text repeats a few spellings many times.
    known: dict[str, tuple[str, str, int]] = {}
    depth = in_term = 0
    for match in _PATTERN.finditer(source.strict):
        kind, text, gap = known.get(match[0]) or known.setdefault(match[0], _spelled(source, match))
        if kind == "end":
            break
        offer_turn()
        end = match.end()
        tokens.append(token_from((kind, text, end - len(text), end, gap)))
        in_term = 0 if gap == LINE or kind in _ENDS_TERM else in_term + 1
        if in_term > _LONGEST_TERM:
            raise source.error(
                f"One term passes the limit of degree {limits.DEGREE}, or is too long. Simplify "
                "it.",
                tokens[-1],
            )
        if kind == "'" and (gap or kind_at(tokens, len(tokens) - 2) not in ENDS_OPERAND):
            raise source.error("Unexpected quote. Remove it.", tokens[-1])
        if kind in CLOSING:
            depth += 1
            if depth > limits.NESTING:
                raise too_deep(source, tokens[-1])
        elif depth and kind in CLOSERS:
            depth -= 1
    return tokens


def too_deep(source: Source, token: Token) -> InputError:
    return source.error(
        f"The nesting passes the limit of {limits.NESTING} levels. Remove some brackets.", token
    )


def kinds_in(tokens: Iterable[Token]) -> set[str]:
    offer_turn()
    # set(map(...)) would keep the GIL, and so stop other visitors, for the whole of a long text.
    return {token.kind for token in tokens}


def texts_in(tokens: Iterable[Token]) -> set[str]:
    offer_turn()
    return {token.text for token in tokens}


def shape(tokens: Tokens, start: int, count: int) -> tuple[str, ...]:
    """The kinds of up to `count` tokens from `start` on."""
    return tuple(token.kind for token in tokens[start : start + count])


def kind_at(tokens: Tokens, at: int) -> str:
    """The kind of a token, or "" beyond either end."""
    return tokens[at].kind if 0 <= at < len(tokens) else ""


def outermost(tokens: Tokens, start: int = 0) -> Iterator[tuple[int, Token]]:
    """The tokens outside all brackets, closing brackets of the outermost level included."""
    depth = 0
    for index in range(start, len(tokens)):
        token = tokens[index]
        if token.kind in CLOSING:
            depth += 1
        elif depth and token.kind in CLOSERS:
            depth -= 1
        if not depth:
            yield index, token


def group_end(tokens: Tokens, start: int) -> int:
    """The index just past the token at `start`, or past its partner if it opens a bracket."""
    return next(outermost(tokens, start), (len(tokens), None))[0] + 1


def find(tokens: Tokens, kinds: Collection[str]) -> list[int]:
    """Where the outermost tokens of these kinds are."""
    if kinds_in(tokens).isdisjoint(kinds):
        return []
    return [index for index, token in outermost(tokens) if token.kind in kinds]


def split(tokens: Tokens, kinds: Collection[str]) -> tuple[list[Tokens], list[int]]:
    """The runs between outermost separators, and the separators' indices."""
    cuts = find(tokens, kinds)
    return [tokens[a + 1 : b] for a, b in pairwise([-1, *cuts, len(tokens)])], cuts


def is_enclosed(tokens: Tokens) -> bool:
    return kind_at(tokens, 0) in CLOSING and group_end(tokens, 0) == len(tokens)


def inside(tokens: Tokens) -> Tokens:
    """The tokens without a pair of brackets round them all."""
    return tokens[1:-1] if is_enclosed(tokens) else tokens


def trimmed(tokens: Tokens, kinds: Collection[str] = (",", ";")) -> Tokens:
    """The tokens without these at the end."""
    end = len(tokens)
    while end and tokens[end - 1].kind in kinds:
        end -= 1
    return tokens if end == len(tokens) else tokens[:end]


def condition_cut(tokens: Tokens) -> int | None:
    """Where the colon of {a : b} is. A bar without a partner stands for it."""
    if cuts := find(tokens, (":",)):
        return cuts[0]
    bars = find(tokens, ("|",))
    return bars[0] if len(bars) % 2 else None
