"""Subscripts in brackets or after an underscore, and the letters in them."""

from __future__ import annotations

import re
from collections.abc import Iterator

from rcm.language.grammar.names import can_take_index, is_reserved, spelling, split_word
from rcm.language.grammar.tokens import (
    CLOSERS,
    CLOSING,
    Token,
    Tokens,
    group_end,
    kind_at,
    kinds_in,
)

# These are indices unless the objective has them as variables. Other letters need a range.
USUAL_INDICES = frozenset("ijk")
INDEX_TIMES = re.compile(r"[ijk][xyz]\d*")
# In tokens. Nothing longer is a subscript or an exponent.
_SHORT = 16


def script_end(tokens: Tokens, start: int) -> int:
    """The index just past the subscript or exponent that begins at `start`."""
    return start + group_end(tokens[start : start + _SHORT], 0)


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


def join_subscripts(tokens: Tokens) -> Tokens:
    """x(2), x[2], x[[2]] and x_(2) as one token."""
    if kinds_in(tokens).isdisjoint("_(["):
        return tokens
    joined: Tokens = []
    at = 0
    while at < len(tokens):
        token, end = tokens[at], at + 1
        if token.kind == "word" and kind_at(tokens, end) in ("_", "(", "["):
            script = tokens[end : index_end(tokens, at)]
            inner = [part.text for part in script if part.kind not in (*CLOSING, *CLOSERS, "_")]
            is_lowered = kind_at(script, 0) == "_"
            if len(inner) == 1 and (inner[0].isdecimal() or (is_lowered and inner[0].isalpha())):
                kind, text = (
                    "word" if is_lowered else "indexed",
                    spelling(f"{token.text}_{inner[0]}"),
                )
                token = token._replace(kind=kind, text=text, end=script[-1].end)
                end += len(script)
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
    words = {token.text for token in tokens if token.kind == "word"}
    return frozenset(lowered | words | {word[0] for word in words if INDEX_TIMES.fullmatch(word)})
