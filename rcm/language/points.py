"""Start points as people type them: (1, -2), [1 -2], or x=1, y=-1/2."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import pairwise

from rcm.base.errors import InputError
from rcm.language import tree
from rcm.language.grammar.formula import DECIMAL_COMMA, Parser, is_decimal_comma
from rcm.language.grammar.names import Vocabulary
from rcm.language.grammar.subscripts import join_subscripts
from rcm.language.grammar.tokens import (
    LINE,
    Tokens,
    check_size,
    is_enclosed,
    outermost,
    split,
    tokenize,
    trimmed,
)
from rcm.language.source import Source
from rcm.language.tidy import SPELLING, tidy

_SEPARATORS = (",", ";", "and")
_ENDS = ("number", "pi", ")", "]", "}")
_STARTS = ("number", "pi", "function", "name", "√", "(")


def _split_at_spaces(tokens: Tokens) -> list[Tokens]:
    """Cut where a space stands between the end of one value and the start of the next."""
    cuts = [0]
    for index, token in outermost(tokens[:-1]):
        following, beyond = tokens[index + 1], tokens[index + 2 : index + 3]
        if token.kind not in _ENDS or not following.gap:
            continue
        is_sign = following.kind in ("+", "-")
        if (is_sign and beyond and not beyond[0].gap) or following.kind in _STARTS:
            cuts.append(index + 1)
    return [tokens[a:b] for a, b in pairwise([*cuts, len(tokens)])]


def _entries(source: Source, tokens: Tokens) -> list[Tokens]:
    while is_enclosed(tokens):
        tokens = tokens[1:-1]
    lines = ([token.made(";"), token] if token.gap == LINE else [token] for token in tokens[1:])
    tokens = [*tokens[:1], *(token for line in lines for token in line)]
    entries, cuts = split(tokens, _SEPARATORS)
    entries = [entry for entry in entries if entry]
    spaced = [part for entry in entries for part in _split_at_spaces(entry)]
    tight = [cut for cut in cuts if is_decimal_comma(tokens, cut)]
    # "1,5; 2" and "1,5 2" mix two separators, so the comma is probably a decimal comma.
    if tight and (len(spaced) > len(entries) or any(tokens[cut].kind != "," for cut in cuts)):
        raise source.error(DECIMAL_COMMA, tokens[tight[0]])
    return entries if len(entries) > 1 else spaced


def read_point(text: str, variables: Sequence[str]) -> list[float]:
    """The coordinates, in the order of `variables`."""
    source = Source("start", text.replace("->", " =").replace("→", "=").replace("'", " "))
    check_size(source)
    tidy([source], SPELLING)
    tokens = trimmed(join_subscripts(tokenize(source)), ("'",))
    equals = [index for index, token in enumerate(tokens) if token.kind == "="]
    if len(equals) == 1 and len(variables) > 1:
        # "x0 = (1, 2)" names the whole point, and "(y, x) = (1, 2)" its entries.
        listed = [token.text for token in tokens[: equals[0]] if token.kind == "word"]
        if len(listed) > 1 and sorted(listed) == sorted(variables):
            values = read_point(source.strict[tokens[equals[0]].end :], listed)
            return [values[listed.index(name)] for name in variables]
        tokens = tokens[equals[0] + 1 :]
    entries = _entries(source, Vocabulary(tokens, variables).resolve(source, tokens))
    example = ", ".join(["0.5", "-1", "2"][index % 3] for index in range(min(len(variables), 6)))
    if len(entries) != len(variables):
        comma = " Decimals take a point, not a comma." if len(entries) > len(variables) else ""
        raise InputError(
            f"The start needs {len(variables)} numbers ({', '.join(variables[:6])}), but has "
            f"{len(entries)}. Type, for example, {example}.{comma}",
            "start",
        )
    named = [len(entry) > 1 and entry[1].kind in ("=", ":") for entry in entries]
    coordinates: dict[str, float] = {}
    for name, entry, is_named in zip(variables, entries, named, strict=True):
        if is_named != named[0]:
            raise source.error("Name every coordinate, or none.", entry[0])
        if is_named:
            name = entry[0].text
            if name not in variables or name in coordinates:
                raise source.error(f"Name each of {', '.join(variables[:6])} once.", entry[0])
        node = Parser(source, entry[2:] if is_named and entry[2:] else entry).scalar()
        if node.degree:
            raise source.error(f"A coordinate must be a number, as in {example}.", entry[-1])
        coordinates[name] = float(tree.value_of(node))
    return [coordinates[name] for name in variables]
