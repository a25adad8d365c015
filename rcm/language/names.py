"""Words to variables, functions and keywords.

Whether `ab` is one name or a product depends on the rest of the problem, so this step sees the
tokens of the objective and of the region together.
"""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterable
from functools import lru_cache
from operator import attrgetter

from rcm.language import constants, limits
from rcm.language.tokens import CLOSING, GREEK, Source, Token, token_from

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
    **dict.fromkeys(("where", "st"), "such that"),
    **dict.fromkeys(("pi", "π"), "pi"),
    **{"and": ";", "or": "or", "in": "in", "nan": "nan"},
}
_STEM = re.compile(r"([^\d_]+)(.*)")
_LOOK_ALIKES = str.maketrans("аеорсухАВЕКМНОРСТХοΑΒΕΖΚΜΝΟΡΤΥΧ", "aeopcyxABEKMHOPCTXoABEZKMNOPTYX")
_GREEK_NAMES = {letter: name for name, letter in GREEK.items()}


def natural_key(name: str) -> tuple[tuple[str, int], ...]:
    """Sorts x2 before x10."""
    parts = re.findall(r"(\D+)(\d*)", name)
    return tuple((letters.lower(), int(digits or -1)) for letters, digits in parts)


@lru_cache(maxsize=4096)
def split_word(word: str) -> tuple[str, str]:
    """The letters of a word, and its subscript in one spelling: x_{02} gives ("x", "2")."""
    match = _STEM.fullmatch(unicodedata.normalize("NFKC", word))
    if not match:
        return word, ""
    index = re.sub(r"[{} ]", "", match[2]).lstrip("_")
    if index.isdecimal():
        return match[1], index.lstrip("0") or "0"
    return match[1], "_" + index if index else ""


def join_indices(tokens: list[Token]) -> list[Token]:
    """Read MATLAB's x(1), Python's x[1] and Mathematica's x[[1]] as x1, not as x times 1."""
    if {"index", "_", "(", "["}.isdisjoint(map(attrgetter("kind"), tokens)):
        return tokens
    joined: list[Token] = []
    for token in tokens:
        joined.append(token)
        if token.kind in ("index", "number", "}"):
            _lower_after_raise(joined)
        if token.kind not in (")", "]"):
            continue
        for shape in (
            ["word", "[", "[", "number", "]", "]"],
            ["word", "[", "number", "]"],
            ["word", "(", "number", ")"],
        ):
            tail = joined[-len(shape) :]
            if [part.kind for part in tail] != shape:
                continue
            word, index = tail[0], tail[len(shape) // 2].text
            if word.end == tail[1].start and index.isdecimal() and _can_take_index(word.text):
                joined[-len(shape) :] = [Token("indexed", word.text + index, word.start, token.end)]
    return joined


def _lower_after_raise(tokens: list[Token]) -> None:
    """If the tokens end as x^2_1 or x²₁ does, move the subscript to its letter."""
    if len(tokens) < 4 or not (
        tokens[-1].kind == "index" or "_" in (tokens[-2].kind, tokens[-4].kind)
    ):
        return
    tail = tokens[-9:]
    shape = "".join(
        {"word": "w", "number": "1", "index": "i"}.get(t.kind, t.kind[0].upper()) for t in tail
    )
    match = re.search(r"w\^(?:1|[({]1[)}])(i|_1|_\{1\})$", shape)
    if match:
        word, index = tail[match.start()], tail[-2 if tail[-1].kind == "}" else -1].text
        if word.text.isalpha() and index.isdecimal():
            tokens[match.start() - len(tail)] = word._replace(text=f"{word.text}_{index}")
            del tokens[-len(match[1]) :]


def _can_take_index(word: str) -> bool:
    lower = word.lower()
    return word.isalpha() and lower not in _KEYWORDS and not lower.endswith(tuple(FUNCTIONS))


class Vocabulary:
    """The names of one problem."""

    def __init__(self, tokens: Iterable[Token], declared: Iterable[str] = ()) -> None:
        self.declared = set(declared)
        words = {token.text for token in tokens if token.kind in ("word", "indexed")}
        parts = {split_word(word) for word in words | self.declared}
        self._whole = {stem + index for stem, index in parts}
        self._letters = set("xyz") | {stem for stem, index in parts if len(stem) == 1 and not index}
        self._readings: dict[str, list[tuple[str, str]]] = {}
        self._by_appearance: dict[str, str] = {}
        self._spellings: dict[str, str] = {}

    def resolve(self, source: Source, tokens: list[Token]) -> list[Token]:
        """The tokens, with each word replaced by what it stands for."""
        resolved: list[Token] = []
        for token in tokens:
            if token.kind not in ("word", "indexed", "command"):
                if token.kind == "number" and not token.text.isdecimal():
                    self._check_exponent(source, token)
                resolved.append(token)
                continue
            if token.kind != "word" or token.text not in self._readings:
                self._readings[token.text] = self._read(source, token)
            for kind, text in self._readings[token.text]:
                resolved.append(token_from((kind, text, token.start, token.end)))
        self._check_calls(source, resolved)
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
        if stem + index == "st" and {"s", "t"} <= self._letters:
            return [self._part(source, token, letter) for letter in stem]
        if stem + index in self.declared:
            return [("name", self._register(source, token, stem + index))]
        if reserved := _reserved(stem + index):
            return [reserved]
        if token.kind == "command":
            raise source.error(f"Unknown LaTeX command \\{token.text}. Use plain signs.", token)
        if token.kind == "indexed" and stem in self._whole - self.declared:
            raise source.error(
                f"{source.quote(token)} is ambiguous, since {stem} also stands alone. "
                f"Write {stem}{index} for a variable, or {stem}*{index} for a product.",
                token,
            )
        if len(stem) == 1 and index.count("_") > 1:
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
        stem, index = split_word(name)
        spelled = _GREEK_NAMES.get(stem, stem)
        appearance = spelled.translate(_LOOK_ALIKES).lower()
        if (other := self._spellings.setdefault(appearance, spelled)) != spelled:
            cause = "in case" if other.lower() == spelled.lower() else "in their alphabet"
            raise source.error(
                f"'{other}' and '{spelled}' differ only {cause}. Use one spelling, or two clearly "
                "different names.",
                token,
            )
        if len(stem) == 2 and self._letters.intersection(stem) and name not in self.declared:
            source.notice(f"{name} is one variable. For a product, type {stem[0]}*{name[1:]}.")
        known = self._by_appearance.setdefault(appearance + index, name)
        # A few names may turn out to stand for whole families, so the exact count comes later.
        if len(self._by_appearance) > limits.VARIABLES + 10:
            raise source.error(f"This passes the limit of {limits.VARIABLES} variables.", token)
        return known

    def _check_calls(self, source: Source, tokens: list[Token]) -> None:
        """A long name that only ever stands before a bracket is a function we do not know."""
        called: dict[str, Token] = {}
        plain = set(self.declared)
        for token, following in zip(tokens, [*tokens[1:], None], strict=False):
            if token.kind != "name":
                continue
            if following and following.kind in CLOSING and following.start == token.end:
                called.setdefault(token.text, token)
            else:
                plain.add(token.text)
        for name, token in called.items():
            stem = split_word(name)[0]
            is_letter = len(stem) == 1 or (stem in GREEK and stem not in ("gamma", "zeta"))
            if name not in plain and not is_letter:
                raise source.error(
                    f"Unknown function '{name}'. If it is a variable, write {name}*(...).", token
                )


def _reserved(word: str) -> tuple[str, str] | None:
    lower = word.lower()
    if lower in FUNCTIONS:
        return "function", _SYNONYMS.get(lower, lower)
    return (_KEYWORDS[lower], word) if lower in _KEYWORDS else None


def is_valid_name(name: str) -> bool:
    """Whether a name that comes from a program could be printed and read back."""
    pattern = r"(?:[^\W\d_α-ω]+|[α-ω])(?:\d*|(?:_[^\W\d_]+\d*)+)"
    return bool(re.fullmatch(pattern, name)) and len(name) <= limits.NAME_LENGTH
