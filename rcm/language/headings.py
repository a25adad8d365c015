"""What stands around a formula: "min", "f(x, y) =", "subject to" and their kin."""

from __future__ import annotations

import re
from itertools import dropwhile

from rcm.language import limits
from rcm.language.names import split_word
from rcm.language.regions import Tokens, is_enclosed, split
from rcm.language.tokens import CLOSING, Source, group_end

_MINIMIZE = re.compile(r"(?i)(?:arg|n)?(min(?:imi[sz]e|imum)?)(?:_(.*))?")
_MAXIMIZE = re.compile(r"(?i)(?:arg|n)?(max(?:imi[sz]e|imum)?|sup)(?:_.*)?")
_SPACE = re.compile(r"R\d*|Reals|Omega|Ω")


def _listed_names(tokens: Tokens) -> list[str] | None:
    """The names in "x, y" or Mathematica's "x_, y_"; None if anything else is there."""
    items, _ = split([token for token in tokens if token.kind != "_"], (",",))
    if not all(len(item) == 1 and item[0].kind in ("word", "indexed") for item in items):
        return None
    return ["".join(split_word(item[0].text)) for item in items]


def _without_sense(source: Source, tokens: Tokens) -> Tokens:
    """Drop a leading "min", with its subscript; refuse "max"."""
    if tokens[0].text.lower() == "arg" and tokens[1:] and tokens[1].text[:3] in ("min", "max"):
        tokens = tokens[1:]
    first, rest = tokens[0], tokens[1:]
    maximize = _MAXIMIZE.fullmatch(first.text)
    if not (maximize or _MINIMIZE.fullmatch(first.text)) or not rest:
        return tokens
    if rest[0].kind in CLOSING and split(rest[1 : group_end(rest, 0) - 1], (",",))[1]:
        return tokens
    if maximize:
        source.senses.append(("max", first.start))
    else:
        source.senses.append(("min", first.start))
    if [token.kind for token in rest[:2]] == ["_", "{"]:
        end = group_end(rest, 1)
        (names, *domain), _ = split(rest[2 : end - 1], ("in",))
        if is_enclosed(names):
            names = names[1:-1]
        if _listed_names(names) is None or not all(map(is_whole_space, domain)):
            raise source.error("Put constraints in the region, not under 'min'.", rest[1])
        rest = rest[end:]
    return rest[1:] if rest and rest[0].kind == ":" else rest


def _without_heading(tokens: Tokens) -> tuple[Tokens, list[str]]:
    """Drop "f(x, y) =", "f =", "@(x, y)" or Python's headings, and return the names listed."""
    declared: list[str] = []
    if [token.text for token in tokens[:3:2]] == ["def", "("]:
        end = group_end(tokens, 2)
        if (names := _listed_names(tokens[3 : end - 1])) and tokens[end:]:
            tokens, declared = _from_first_line(tokens[end + (tokens[end].kind == ":") :]), names
    if tokens[1:] and tokens[0].text == "return":
        return tokens[1:], declared
    head = tokens[: 3 * limits.VARIABLES + 5]
    if len(head) > 2 and head[0].kind in ("word", "command"):
        end = group_end(head, 1) if head[1].kind in CLOSING else 1
        names = _listed_names(head[2 : end - 1]) if end > 1 else []
        name_is_reused = end == 1 and any(token.text == head[0].text for token in tokens[1:])
        if names is not None and head[end:] and head[end].kind == "=" and not name_is_reused:
            tokens, declared = tokens[end + 1 :], names
    if [token.kind for token in tokens[:2]] == ["@", "("]:
        end = group_end(tokens, 1)
        if names := _listed_names(tokens[2 : end - 1]):
            return tokens[end:], names
    if tokens and tokens[0].text == "lambda":
        (arguments, *body), _ = split(tokens[1:], (":",))
        if len(body) == 1 and (names := _listed_names(arguments)):
            return body[0], names
    return tokens, declared


def is_whole_space(tokens: Tokens) -> bool:
    shape = [token.kind for token in tokens if token.kind not in "(){}"]
    named = bool(tokens) and bool(_SPACE.fullmatch(tokens[0].text))
    return named and shape[1:] in ([], ["^", "number"], ["^", "word"])


def _from_first_line(tokens: Tokens) -> Tokens:
    return list(dropwhile(lambda token: token.kind in ("break", "&"), tokens))


def _without_arrow(source: Source, tokens: Tokens) -> Tokens:
    """Drop a closing "→ min"; refuse "→ max"."""
    if len(tokens) < 3 or tokens[-2].kind != "->":
        return tokens
    if _MAXIMIZE.fullmatch(tokens[-1].text):
        source.senses.append(("max", tokens[-1].start))
        return tokens[:-2]
    return tokens[:-2] if _MINIMIZE.fullmatch(tokens[-1].text) else tokens


def _minimize_call(source: Source, tokens: Tokens) -> tuple[Tokens, Tokens, list[str]] | None:
    """Mathematica's Minimize[f, {x, y}] and Minimize[{f, constraints}, {x, y}]."""
    if not (tokens and re.fullmatch("N?M(?:in|ax)imize", tokens[0].text)):
        return None
    if not is_enclosed(tokens[1:]) or len(parts := split(tokens[2:-1], (",",))[0]) != 2:
        return None
    source.senses.append(("max" if "ax" in tokens[0].text else "min", tokens[0].start))
    problem, listed = (part[1:-1] if is_enclosed(part) else part for part in parts)
    if (names := _listed_names(listed)) is None:
        return None
    cut = [*split(problem, (",",))[1], len(problem)][0]
    return problem[:cut], problem[cut + 1 :], names


def take_apart(source: Source, tokens: Tokens) -> tuple[Tokens, Tokens, list[str]]:
    """The formula itself, the constraints that follow it, and the variables that it declares."""
    tokens = _from_first_line(tokens)
    if call := _minimize_call(source, tokens):
        return call
    cut = next((i for i, token in enumerate(tokens) if token.kind == "such that"), len(tokens))
    formula = _without_arrow(source, tokens[:cut])
    formula, declared = _without_heading(formula and _without_sense(source, formula))
    return formula and _without_sense(source, formula), tokens[cut + 1 :], declared
