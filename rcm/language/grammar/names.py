"""Words to variables, functions and keywords.

Whether `ab` is one name or a product depends on the rest of the problem, so this step sees the
tokens of the objective and of the region together.
"""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from functools import lru_cache
from itertools import zip_longest

from rcm.language import constants, limits
from rcm.language.grammar.tokens import (
    CLOSING,
    TOUCHING,
    WORDS,
    Token,
    Tokens,
    kinds_in,
    shape,
    texts_in,
    token_from,
)
from rcm.language.printing import GREEK, GREEK_NAMES
from rcm.language.source import Source

_NOT_POLYNOMIAL = frozenset(
    "floor ceil ceiling round sign sgn mod erf erfc sinc log2 lg coth sech csch asinh acosh atanh "
    "arcsinh arccosh arctanh atan2 factorial sum prod det relu sigmoid heaviside".split()
)
_SYNONYMS = {"arcsin": "asin", "arccos": "acos", "arctan": "atan", "power": "pow", "fabs": "abs"}
FUNCTIONS = (
    constants.FUNCTIONS
    | _NOT_POLYNOMIAL
    | {"abs", "max", "min", "norm", "hypot", "pow", *_SYNONYMS}
)
_KEYWORDS = {
    **dict.fromkeys(("inf", "infinity", "oo"), "inf"),
    **dict.fromkeys(("minimize", "minimise", "minimum", "argmin", "nminimize"), "minimize"),
    **dict.fromkeys(("maximize", "maximise", "maximum", "argmax", "nmaximize", "sup"), "maximize"),
    **dict.fromkeys(("pi", "π"), "pi"),
    "nan": "nan",
}
# Some names turn out to stand for families or for entries of a matrix, so the exact count of
# variables comes later.
_FAMILY_NAMES = 500
_STEM = re.compile(r"([^\d_]+)(.*)")
_LOOK_ALIKES = str.maketrans("аеорсухАВЕКМНОРСТХοΑΒΕΖΚΜΝΟΡΤΥΧ", "aeopcyxABEKMHOPCTXoABEZKMNOPTYX")


def natural_key(name: str) -> tuple[tuple[str, int], ...]:
    """Sorts x2 before x10."""
    parts = re.findall(r"(\D+)(\d*)", name)
    return tuple((letters.lower(), int(digits or -1)) for letters, digits in parts)


@lru_cache(maxsize=4096)
def split_word(word: str) -> tuple[str, str]:
    """The letters of a word, and its subscript in one spelling: x_02 gives ("x", "2")."""
    match = _STEM.fullmatch(word)
    if not match:
        return word, ""
    index = match[2].lstrip("_")
    if index.isdecimal():
        return match[1], index.lstrip("0") or "0"
    return match[1], "_" + index if index else ""


def spelling(word: str) -> str:
    return "".join(split_word(word))


def numbered(stem: str, indices: Sequence[object]) -> str:
    """x12 for the indices 1 and 2, and x_1_10 where the digits alone would be unclear."""
    texts = list(map(str, indices))
    is_short = len(texts) == 1 or all(len(text) == 1 for text in texts)
    return stem + "".join(texts) if is_short else "_".join([stem, *texts])


def has_name(tokens: Tokens) -> bool:
    """Whether anything here could be a variable."""
    return any(
        token.kind in ("name", "all") or (token.kind in WORDS and not is_reserved(token.text))
        for token in tokens
    )


def families(names: Iterable[str]) -> dict[str, list[str]]:
    """x1, x2, ... under x."""
    found: dict[str, list[str]] = {}
    for name in sorted(
        (name for name in names if len(name) <= limits.NAME_LENGTH), key=natural_key
    ):
        stem, index = split_word(name)
        if index.isdecimal():
            found.setdefault(stem, []).append(name)
    return found


def is_reserved(word: str) -> bool:
    return _reserved(word) is not None


@lru_cache(maxsize=4096)
def can_take_index(word: str) -> bool:
    """Whether word(2) is a numbered variable, and not a call as sqrt(2) and xsqrt(2) are."""
    lower = word.lower()
    is_word = lower in (*_KEYWORDS, "in", "and", "or", "range")
    return word.isalpha() and not is_word and not lower.endswith(tuple(FUNCTIONS))


class Vocabulary:
    """The names of one problem.

    `declared` are variables that are known to be whole names. So are the `given` parameters and
    definitions, which may also differ from another name only in case, as A and a do.
    """

    def __init__(
        self, tokens: Iterable[Token], declared: Iterable[str] = (), given: Iterable[str] = ()
    ) -> None:
        self._given = {_spelled(name): name for name in given}
        self.declared = {*declared, *self._given.values()}
        words = {token.text for token in tokens if token.kind in WORDS}
        parts = {split_word(word) for word in words | self.declared}
        self._whole = {stem + index for stem, index in parts}
        self._sizes = Counter(stem for stem, index in parts if index.isdecimal())
        self._letters = set("xyz") | {stem for stem, index in parts if len(stem) == 1 and not index}
        self._readings: dict[str, list[tuple[str, str]]] = {}
        self._by_appearance: dict[str, str] = {}
        # Of x and X, the capital is blamed, in whichever field it stands.
        self._spellings = {
            stem: stem for stem, _ in parts if stem in ("x", "y", "z") and stem not in self._given
        }

    def resolve(self, source: Source, tokens: list[Token]) -> list[Token]:
        """The tokens, with each word replaced by what it stands for."""
        resolved: list[Token] = []
        for token in tokens:
            if token.kind not in WORDS:
                if token.kind == "number" and not token.text.isdecimal():
                    self._check_exponent(source, token)
                resolved.append(token)
                continue
            if token.kind != "word" or token.text not in self._readings:
                self._readings[token.text] = self._read(source, token)
            gap = token.gap
            for kind, text in self._readings[token.text]:
                resolved.append(token_from((kind, text, token.start, token.end, gap)))
                gap = TOUCHING
        return resolved

    def _check_exponent(self, source: Source, token: Token) -> None:
        match = re.search(r"([eE])[-+]", token.text)
        if match and match[1] in self._letters - self.declared:
            raise source.error(
                f"'{token.text[:20]}' is ambiguous, since {match[1]} is a variable here. "
                "Write the product with *, or the number with 10^.",
                token,
            )

    def _read(self, source: Source, token: Token) -> list[tuple[str, str]]:
        if len(token.text) > limits.NAME_LENGTH:
            raise source.error(
                f"A name passes the limit of {limits.NAME_LENGTH} characters. "
                "Put * between the factors.",
                token,
            )
        stem, index = split_word(token.text)
        if stem + index in self.declared:
            return [("name", self._register(source, token, stem + index))]
        if reserved := _reserved(stem + index):
            return [reserved]
        if (
            token.kind == "indexed"
            and stem in self._whole - self.declared
            and self._sizes[stem] < 2
        ):
            raise source.error(
                f"{source.quote(token)} is ambiguous, since {stem} also stands alone. "
                f"Write {stem}{index} for a variable, or {stem}*{index} for a product.",
                token,
            )
        if len(stem) == 1 and index.count("_") > 1 and not index.replace("_", "").isdecimal():
            raise source.error("Put * or a space between subscripted variables.", token)
        *front, last = self._factors(stem, index) or [stem]
        if reserved := _reserved(last):
            if index.startswith("_"):
                front, last = [], stem
            else:
                tail = [reserved, ("number", index)] if index else [reserved]
                return [self._part(source, token, part) for part in front] + tail
        return [self._part(source, token, part) for part in (*front, last + index)]

    def _part(self, source: Source, token: Token, text: str) -> tuple[str, str]:
        return _reserved(text) or ("name", self._register(source, token, text))

    def _factors(self, stem: str, index: str) -> list[str] | None:
        """The run as single letters, pi and functions (so sinx is no variable), if it is one."""
        if not stem:
            return []
        if stem in GREEK:
            return [stem]
        for size in range(min(len(stem), 7), 0, -1):
            head, rest = stem[:size], stem[size:]
            is_letter = head in self._letters or (not rest and head + index in self._whole)
            is_function = head in FUNCTIONS and (not rest or rest[0] in "xyz")
            if (size == 1 and is_letter) or head == "pi" or is_function:
                tail = self._factors(rest, index)
                return None if tail is None else [head, *tail]
        return None

    def _register(self, source: Source, token: Token, name: str) -> str:
        if given := self._given.get(_spelled(name)):
            return given
        stem, index = split_word(name)
        spelled = GREEK_NAMES.get(stem, stem)
        appearance = spelled.translate(_LOOK_ALIKES).lower()
        if name in self.declared:  # A heading may list both x and X.
            self._spellings.setdefault(appearance, spelled)
            self._by_appearance.setdefault(appearance + index, name)
            return name
        if (other := self._spellings.setdefault(appearance, spelled)) != spelled:
            cause = "in case" if other.lower() == spelled.lower() else "in their alphabet"
            raise source.error(
                f"'{other}' and '{spelled}' differ only {cause}. Use one spelling, or two clearly "
                "different names.",
                token,
            )
        if len(stem) == 2 and self._letters.intersection(stem):
            source.notice(f"{name} is one variable. For a product, type {stem[0]}*{name[1:]}.")
        known = self._by_appearance.setdefault(appearance + index, name)
        if len(self._by_appearance) > limits.VARIABLES + _FAMILY_NAMES:
            raise source.error(f"This passes the limit of {limits.VARIABLES} variables.", token)
        return known

    def check_calls(self, parts: Iterable[tuple[Source, Tokens]]) -> None:
        """A name that only ever stands before a bracket may be a function that we do not know."""
        called: dict[str, tuple[Source, Token]] = {}
        plain = set(self.declared)
        for source, tokens in parts:
            if kinds_in(tokens).isdisjoint(CLOSING):
                plain |= texts_in(tokens)
                continue
            for at, (token, following) in enumerate(zip_longest(tokens, tokens[1:])):
                if token.kind != "name" or token.text in plain:
                    continue
                is_call = following and following.kind in CLOSING and not following.gap
                if is_call and _may_be_a_function(token.text, shape(tokens, at + 2, 2)):
                    called.setdefault(token.text, (source, token))
                else:
                    plain.add(token.text)
        for name, (source, token) in called.items():
            if name in plain:
                continue
            stem = split_word(name)[0]
            if _is_letter(stem) and stem.lower() not in "fgh":
                source.notice(f"{name}(...) was read as a product, since no {name} is defined.")
            else:
                raise source.error(
                    f"Unknown function '{name}'. Define it on a line of its own, as in "
                    f"{name}(x) = x^2. If it is a variable, write {name}*(...).",
                    token,
                )


def _is_letter(stem: str) -> bool:
    return len(stem) == 1 or (stem in GREEK and stem not in ("gamma", "zeta"))


def _may_be_a_function(name: str, arguments: tuple[str, ...]) -> bool:
    """foo(x + 1) and f(x) may be, but a(x + 1) and x(y) are products."""
    stem = split_word(name)[0]
    if not _is_letter(stem):
        return True
    return stem not in "xyz" and arguments in (("name", ")"), ("name", ","))


def _spelled(name: str) -> str:
    """α1 as alpha1."""
    stem, index = split_word(name)
    return GREEK_NAMES.get(stem, stem) + index


def _reserved(word: str) -> tuple[str, str] | None:
    lower = word.lower()
    if lower in FUNCTIONS:
        return "function", _SYNONYMS.get(lower, lower)
    return (_KEYWORDS[lower], word) if lower in _KEYWORDS else None


def is_valid_name(name: str) -> bool:
    """Whether a name that comes from a program could be printed and read back."""
    pattern = r"(?:[^\W\d_α-ω]+|[α-ω])(?:\d*|(?:_\d+){2,}|_[^\W\d_][^\W_]*(?:_[^\W_]+)*)"
    return bool(re.fullmatch(pattern, name)) and len(name) <= limits.NAME_LENGTH
