"""The many ways to number a variable, such as x(2), x[2] and x^3_2, become one."""

from __future__ import annotations

import re
from collections.abc import Iterator

from rcm.language.names import can_take_index, is_reserved, split_word
from rcm.language.tokens import (
    CLOSERS,
    CLOSING,
    Token,
    Tokens,
    group_end,
    kind_at,
    kinds_in,
    shape,
    texts_in,
)

# These are indices unless the objective has them as variables. Other letters need a range.
USUAL_INDICES = frozenset("ijk")
# In tokens. Nothing longer is a subscript, or an exponent that a subscript may follow.
_SHORT = 16


def script_end(tokens: Tokens, start: int) -> int:
    """The index just past the subscript or exponent that begins at `start`."""
    return start + group_end(tokens[start : start + _SHORT], 0)


def _lowered_first(tokens: Tokens) -> Tokens:
    """x^2_1 as x_1^2."""
    at = 0
    tokens = list(tokens)
    while at < len(tokens):
        if tokens[at].kind == "^" and kind_at(tokens, middle := script_end(tokens, at + 1)) == "_":
            end = script_end(tokens, middle + 1)
            tokens[at:end] = tokens[middle:end] + tokens[at:middle]
            at = end - 1
        at += 1
    return tokens


def _transposed(tokens: Tokens) -> Tokens:
    """x^T, x^{T} and x' as one sign. In x^TQx the T has run into the next word."""
    kept: Tokens = []
    at = 0
    while at < len(tokens):
        token = tokens[at]
        at += 1
        if (
            token.kind == "'"
            and not token.gap
            and kind_at(kept, len(kept) - 1)
            in (
                "word",
                *CLOSERS,
            )
        ):
            token = token._replace(kind="transposed")
        elif token.kind == "^" and at < len(tokens):
            is_braced = shape(tokens, at, 3)[::2] == ("{", "}")
            mark = tokens[at + is_braced]
            if mark.kind == "transposed" or (mark.kind == "word" and mark.text[0] == "T"):
                kept.append(token._replace(kind="transposed", end=mark.end))
                at += 3 if is_braced else 1
                if mark.kind == "word" and mark.text[1:2].isalpha():
                    kept.append(mark._replace(text=mark.text[1:], start=mark.start + 1))
                elif mark.kind == "word" and mark.text != "T":
                    kept[-1:] = [token, mark]
                continue
        kept.append(token)
    return kept


def _digits(tokens: Tokens) -> str | None:
    """The number in [2], [[2]], {1,2} or [1][2]. Each of several indices is one digit."""
    numbers = [token.text for token in tokens if token.kind not in (*CLOSING, *CLOSERS, ",")]
    if not numbers or not all(map(str.isdecimal, numbers)):
        return None
    is_pair = len(numbers) > 1
    if is_pair and (tokens[0].kind == "(" or any(len(number) > 1 for number in numbers)):
        return None
    return "".join(numbers)


def index_end(tokens: Tokens, at: int) -> int:
    """The index just past what may be the subscript of the word at `at`."""
    following = tokens[at + 1] if at + 1 < len(tokens) else None
    if not following or not can_take_index(tokens[at].text):
        return at + 1
    if following.kind == "_":
        return min(script_end(tokens, at + 2), len(tokens))
    if following.gap or following.kind not in ("(", "["):
        return at + 1
    end = script_end(tokens, at + 1)
    if following.kind == kind_at(tokens, end) == "[" and not tokens[end].gap:
        end = script_end(tokens, end)
    return end if kind_at(tokens, end - 1) in CLOSERS else at + 1


def _numbered(word: Token, script: Tokens) -> Token | None:
    whole = word._replace(end=script[-1].end)
    if script[0].kind != "_":
        digits = _digits(script)
        return whole._replace(kind="indexed", text=word.text + digits) if digits else None
    names = [token for token in script[1:] if token.kind not in (*CLOSING, *CLOSERS)]
    if len(names) == 1 and names[0].kind in ("word", "command") and names[0].text.isalpha():
        return whole._replace(text=f"{word.text}_{names[0].text}")
    digits = _digits(script[1:])
    return whole._replace(text=word.text + digits) if digits else None


def join_subscripts(tokens: Tokens) -> Tokens:
    """An "indexed" token is a word that had its number in brackets, and so may be a product."""
    kinds = kinds_in(tokens)
    if "_" in kinds:
        tokens = _lowered_first(tokens)
    if not kinds.isdisjoint(("'", "transposed")) or any(
        text[:1] == "T" for text in texts_in(tokens)
    ):
        tokens = _transposed(tokens)
    if kinds.isdisjoint("_(["):
        return tokens
    joined: Tokens = []
    at = 0
    while at < len(tokens):
        token, end = tokens[at], at + 1
        if token.kind == "word" and kind_at(tokens, end) in ("_", "(", "["):
            last = index_end(tokens, at)
            if last > end and (numbered := _numbered(token, tokens[end:last])):
                token, end = numbered, last
        joined.append(token)
        at = end
    return joined


def subscript_letters(tokens: Tokens) -> Iterator[tuple[Token, str]]:
    """Each word that has letters in its subscript, with those letters: x_j, x[i + 1], xi."""
    for at, token in enumerate(tokens):
        if token.kind != "word":
            continue
        stem, index = split_word(token.text)
        if index:
            letters = re.sub(r"[\d_]", "", index)
            letters = letters if len(letters) < 3 or set(letters) <= USUAL_INDICES else ""
        elif (end := index_end(tokens, at)) > at + 1:
            words = [t.text for t in tokens[at + 1 : end] if t.kind == "word"]
            letters = "".join(words) if all(len(word) == 1 for word in words) else ""
            if tokens[at + 1].kind == "(" and not set(letters) <= USUAL_INDICES:
                letters = ""
        else:
            letters = stem[1:] if set(stem[1:]) <= USUAL_INDICES and not is_reserved(stem) else ""
        if letters:
            yield token, letters


def letters_in(tokens: Tokens) -> frozenset[str]:
    """The words, and the letters in their subscripts."""
    lowered = {letter for _, found in subscript_letters(tokens) for letter in found}
    return frozenset(lowered.union(token.text for token in tokens if token.kind == "word"))
