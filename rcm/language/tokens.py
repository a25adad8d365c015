"""Text to tokens. The many ways to write one sign end here, so later stages see only one."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Callable, Collection, Iterable, Iterator
from functools import partial
from itertools import pairwise
from typing import NamedTuple

from rcm.errors import InputError
from rcm.language import layout, limits
from rcm.language.source import Source
from rcm.turns import offer_turn

# What stands between a token and the one before it.
TOUCHING, SPACE, WIDE, LINE = range(4)


class Token(NamedTuple):
    """`kind` is "number", "word", "command", "unknown" and the like, or the sign itself."""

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

GREEK = dict(
    zip(
        "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi rho sigma tau "
        "upsilon phi chi psi omega Omega".split(),
        "αβγδεζηθικλμνξρστυφχψωΩ",
        strict=True,
    )
)
INEQUALITIES = frozenset(("<=", ">=", "<", ">", "in", "!="))
COMPARISONS = INEQUALITIES | {"="}
ARITHMETIC = frozenset("+-*/^")
CLOSING = {"(": ")", "[": "]", "{": "}"}
CLOSERS = frozenset(CLOSING.values())
_FACTORS = frozenset(("word", "indexed", "name", "number", "value", "fraction", "pi", "inf", "|"))
STARTS_OPERAND = _FACTORS | {*CLOSING, "command", "function", "frac", "√", "sum", "prod", "all"}
ENDS_OPERAND = _FACTORS | CLOSERS | {"%", "transposed", "reals"}

_SIGNS = {
    **dict.fromkeys(("**", ".^", ".**"), "^"),
    **dict.fromkeys((".*", "×", "•", r"\cdot", r"\times", r"\ast", r"\bullet"), "*"),
    **dict.fromkeys(("./", r"\div"), "/"),
    **dict.fromkeys(
        ("=<", "=l=", "≤", "≦", "⩽", "⪯", r"\preceq", r"\le", r"\leq", r"\leqslant", r"\leqq"), "<="
    ),
    **dict.fromkeys(
        ("=>", "=g=", "≥", "≧", "⩾", "⪰", r"\succeq", r"\ge", r"\geq", r"\geqslant", r"\geqq"), ">="
    ),
    **dict.fromkeys(("==", "=e=", ":=", "≔", "≜", r"\doteq", r"\coloneqq", r"\triangleq"), "="),
    **dict.fromkeys(("≠", "~=", "<>", r"\ne", r"\neq"), "!="),
    **dict.fromkeys(("∈", "∊", r"\in"), "in"),
    **dict.fromkeys(("∧", r"\land", r"\wedge"), "and"),
    **dict.fromkeys(("∨", r"\lor", r"\vee"), "or"),
    **dict.fromkeys(("∪", r"\cup"), "union"),
    **dict.fromkeys(("∀", r"\forall"), "for"),
    **dict.fromkeys(("∑", r"\sum"), "sum"),
    **dict.fromkeys(("∏", r"\prod"), "prod"),
    **dict.fromkeys(("…", "⋯", r"\dots", r"\ldots", r"\cdots", r"\dotsc", r"\dotsb"), "dots"),
    **dict.fromkeys((r"\frac", r"\dfrac", r"\tfrac", r"\cfrac"), "frac"),
    **dict.fromkeys((r"\vert", r"\lvert", r"\rvert", r"\mid"), "|"),
    **dict.fromkeys((r"\|", r"\Vert", r"\lVert", r"\rVert"), "‖"),
    **dict.fromkeys(("∞", r"\infty"), "inf"),
    **dict.fromkeys(("→", "⟶", r"\to", r"\rightarrow", r"\longrightarrow"), "->"),
    **dict.fromkeys(("⊤", r"\top", r"\intercal", ".T", ".'"), "transposed"),
    **{r"\lt": "<", r"\gt": ">", r"\lbrace": "{", r"\rbrace": "}", r"\colon": ":"},
    **{layout.MATRIX_OPEN: "[", layout.MATRIX_CLOSE: "]", layout.NEXT_ENTRY: ","},
    **{sign: sign for sign in ("<=", ">=", "!=", "->", *"<>=/:@_.√%'‖")},
}
_RAISED, _LOWERED, _LOWERED_SIGNS = "⁰¹²³⁴⁵⁶⁷⁸⁹ⁿⁱᴺ", "₀₁₂₃₄₅₆₇₈₉ᵢⱼₖₙₘₜₐₓ", "₊₋₌"
_FRACTIONS = "¼-¾⅐-⅞"
_LETTER = rf"[^\W\d_{_RAISED}{_LOWERED}{_FRACTIONS}ᵀα-ω]"
_SUBSCRIPT = rf"""(?:\d+ | \0*+(?:_\0*+\d+ | [{_LOWERED}]++(?![{_LOWERED_SIGNS}])
    | _[\ \0]*+\{{[\ \0]*+\\?[^\W_]++[\ \0]*+\}} | _[ijk](?={_LETTER}_)
    | (?:_\0*+{_LETTER}+\d*)+))"""
_PATTERN = re.compile(
    rf"""(?P<gap>[\ \0\t\n]*+)(?:
    (?P<plain>[+()\[\]{{}}^,;|]|-(?!>)|\*(?!\*))
  | (?P<number>(?:\d+(?:\.(?![*/^.])\d*)?|\.\d+)(?:(?:[eE]|\*\^)[-+]?\d+)?)
  | (?P<such_that>(?i:s\.[\ \0]*+[tac]|u\.\ ?d\.\ ?[nb]|subj?\.\ ?to|s/t(?=\ +\w))\b\.?)
  | (?P<word>(?:{_LETTER}+|[α-ω]){_SUBSCRIPT}?)
  | (?P<raised>[⁻⁺{_RAISED}]+|ᵀ)
  | (?P<lowered>[{_LOWERED}{_LOWERED_SIGNS}]+)
  | (?P<fraction>[{_FRACTIONS}])
  | (?P<greek>\\(?:{"|".join(GREEK)})(?![a-zA-Z]){_SUBSCRIPT}?)
  | (?P<command>\\[a-zA-Z]+)
  | (?P<dots>\.(?:\ ?\.(?!\d)|\.)++)
  | (?P<sign>\.\*\*|\*\*|\.[*/^']|\.T\b|=[lgeLGE]=|[<>]\ =|[<>=!~:]=|=[<>]|<>|->|\\\||.)
  | (?P<end>\Z)
    )""",
    re.VERBOSE | re.DOTALL,
)
_LOWERED_LETTER = re.compile(f"(?<![{_LOWERED}])(?=[₀-₉]*+[{_LOWERED}])")
_ENDS_TERM = frozenset("+-,;")
# In tokens. Far more than any term within the limits needs, and quick to reach.
_LONGEST_TERM = 50_000


def _check_size(source: Source) -> None:
    if len(source.text) > limits.LENGTH:
        raise InputError(
            f"The text passes the length limit of {limits.LENGTH:,} characters.", source.name
        )
    if (
        max(sum(map(source.text.count, signs)) for signs in ("+-−", ",;", "|‖"))
        > limits.TYPED_TERMS
    ):
        raise InputError(f"The text passes the limit of {limits.TYPED_TERMS:,} terms.", source.name)
    if max(map(source.text.count, ("<", ">", "≤", "≥", "=="))) > limits.CONSTRAINTS:
        raise InputError(
            f"The text passes the limit of {limits.CONSTRAINTS:,} constraints.", source.name
        )


def _gap(between: str) -> int:
    return LINE if "\n" in between else WIDE if "\t" in between else int(" " in between)


def _rare_tokens(group: str, text: str) -> list[tuple[str, str]]:
    """Kinds and texts for everything but plain signs, numbers and words."""
    if group in ("raised", "lowered"):
        level = unicodedata.normalize("NFKC", text).replace("−", "-")
        inner = [
            ("number" if part.isdecimal() else "word" if part.isalpha() else part, part)
            for part in re.findall(r"\d+|[^\W\d]+|.", level)
        ]
        return [("^", "^") if group == "raised" else ("_", "_"), ("{", "{"), *inner, ("}", "}")]
    if group == "fraction":
        return [("fraction", unicodedata.normalize("NFKC", text).replace("⁄", "/"))]
    if group == "greek":
        return [("word", text[1:].replace(layout.NOTHING, ""))]
    if group != "sign" and group != "command":
        return [(group.replace("_", " "), text)]
    kind = _SIGNS.get(text.replace(" ", "").lower() if "=" in text else text)
    if kind == "‖":
        return [("|", "‖"), ("|", "‖")]
    if kind is None and group == "command":
        return [("word", "R") if text in (r"\R", r"\RR") else ("command", text[1:])]
    return [(kind or "unknown", text)]


def _spelled(match: re.Match[str]) -> tuple[int, list[tuple[str, str, int]]]:
    """The length of a match without its gap, and the kind, text and gap of each of its tokens."""
    group = match.lastgroup or "end"
    text, gap = match[group], _gap(match[1])
    if group == "plain":
        parts = [(text, text)]
    elif group in ("number", "word"):
        parts = [(group, _LOWERED_LETTER.sub("_", text.replace(layout.NOTHING, "")))]
    else:
        parts = [] if group == "end" else _rare_tokens(group, text)
    return len(text), [(*part, TOUCHING if at else gap) for at, part in enumerate(parts)]


def tokenize(source: Source) -> Tokens:
    _check_size(source)
    tokens: Tokens = []
    # A long text repeats a few spellings many times.
    known: dict[str, tuple[int, list[tuple[str, str, int]]]] = {}
    depth = in_term = 0
    for match in _PATTERN.finditer(layout.without_layout(source)):
        length, parts = known.get(match[0]) or known.setdefault(match[0], _spelled(match))
        end = match.end()
        offer_turn()
        for kind, text, gap in parts:
            tokens.append(token_from((kind, text, end - length, end, gap)))
            in_term = 0 if gap == LINE or kind in _ENDS_TERM else in_term + 1
            if in_term > _LONGEST_TERM:
                raise source.error(
                    f"One term passes the limit of degree {limits.DEGREE}, or is too long. "
                    "Simplify it.",
                    tokens[-1],
                )
            if text in CLOSING:
                depth += 1
                if depth > limits.NESTING:
                    raise too_deep(source, tokens[-1])
            elif depth and text in CLOSERS:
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


def trimmed(tokens: Tokens, kinds: Collection[str] = (",", ".", ";", "and")) -> Tokens:
    """The tokens without these at the end."""
    end = len(tokens)
    while end and tokens[end - 1].kind in kinds:
        end -= 1
    return tokens if end == len(tokens) else tokens[:end]
