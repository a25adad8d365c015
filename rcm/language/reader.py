"""A whole problem from its two texts: headings, variables, objective and region."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass

from rcm.errors import InputError
from rcm.language import limits, piecewise, tree
from rcm.language.grammar import Parser
from rcm.language.limits import LimitError
from rcm.language.names import Vocabulary, join_indices, natural_key, split_word
from rcm.language.piecewise import Pieces
from rcm.language.regions import RegionReader, Tokens, is_enclosed, outermost, split
from rcm.language.tokens import CLOSING, Source, tokenize
from rcm.language.tree import Node, Variable

_MINIMIZE = re.compile(r"(?i)(?:arg|n)?(min(?:imi[sz]e|imum)?)(?:_(.*))?")
_MAXIMIZE = re.compile(r"(?i)(?:arg|n)?(max(?:imi[sz]e|imum)?|sup)(?:_.*)?")
_SPACE = re.compile(r"R\d*|Reals|Omega|Ω")
_ENDS_FACTOR = ("name", "number", ")", "]", "}")


@dataclass(frozen=True)
class Reading:
    variables: tuple[str, ...]
    objective: Node
    pieces: Pieces
    notices: tuple[str, ...] = ()
    region_source: Source | None = None
    # Formulae, abs and roots still in them, that are at most 0 exactly on the region's flat.
    typed: tuple[Node, ...] = ()


def _group_end(tokens: Tokens, start: int) -> int:
    """The index just past the bracket that closes the one at `start`."""
    return start + next((index for index, _ in outermost(tokens[start:])), len(tokens)) + 1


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
    if rest[0].kind in CLOSING and split(rest[1 : _group_end(rest, 0) - 1], (",",))[1]:
        return tokens
    if maximize:
        raise source.error(
            "rcm only minimises. To maximize f, type -(f): its minimum is minus the maximum.", first
        )
    if [token.kind for token in rest[:2]] == ["_", "{"]:
        end = _group_end(rest, 1)
        (names, *domain), _ = split(rest[2 : end - 1], ("in",))
        if is_enclosed(names):
            names = names[1:-1]
        if _listed_names(names) is None or not all(map(_is_whole_space, domain)):
            raise source.error("Put constraints in the region, not under 'min'.", rest[1])
        rest = rest[end:]
    return rest[1:] if rest and rest[0].kind == ":" else rest


def _without_heading(tokens: Tokens) -> tuple[Tokens, list[str]]:
    """Drop "f(x, y) =", "f =", "@(x, y)" or "lambda x, y:", and return the names listed."""
    declared: list[str] = []
    head = tokens[: 3 * limits.VARIABLES + 5]
    if len(head) > 2 and head[0].kind in ("word", "command"):
        end = _group_end(head, 1) if head[1].kind in CLOSING else 1
        names = _listed_names(head[2 : end - 1]) if end > 1 else []
        name_is_reused = end == 1 and any(token.text == head[0].text for token in tokens[1:])
        if names is not None and head[end:] and head[end].kind == "=" and not name_is_reused:
            tokens, declared = tokens[end + 1 :], names
    if [token.kind for token in tokens[:2]] == ["@", "("]:
        end = _group_end(tokens, 1)
        if names := _listed_names(tokens[2 : end - 1]):
            return tokens[end:], names
    if tokens and tokens[0].text == "lambda":
        (arguments, *body), _ = split(tokens[1:], (":",))
        if len(body) == 1 and (names := _listed_names(arguments)):
            return body[0], names
    return tokens, declared


def _is_whole_space(tokens: Tokens) -> bool:
    shape = [token.kind for token in tokens if token.kind not in "(){}"]
    named = bool(tokens) and bool(_SPACE.fullmatch(tokens[0].text))
    return named and shape[1:] in ([], ["^", "number"], ["^", "word"])


def _plain_region(tokens: Tokens) -> Tokens:
    """Remove the words that name sets rather than variables."""
    if len(tokens) > 3 and [token.kind for token in tokens[:3]] == ["word", "=", "{"]:
        tokens = tokens[2:]
    if tokens and tokens[0].text.lower() == "constraints":
        tokens = tokens[1 + (len(tokens) > 1 and tokens[1].kind == ":") :]
    if _is_whole_space([token for token in tokens if token.kind != "break"]):
        return []
    kept: Tokens = []
    skip_to = 0
    for index, token in enumerate(tokens):
        if index < skip_to:
            continue
        before = kept[-1] if kept else token
        if (before.kind == "in" or before.text == "in") and re.fullmatch("R|Reals", token.text):
            token = token._replace(kind="reals")
            if tokens[index + 1 :][:1] and tokens[index + 1].kind == "^":
                bracketed = tokens[index + 2 :][:1] and tokens[index + 2].kind in CLOSING
                skip_to = _group_end(tokens, index + 2) if bracketed else index + 3
        elif token.text == "x" and before.kind == "]" and _follows_interval(kept, tokens, index):
            token = token._replace(kind="*")
        kept.append(token)
    return kept


def _follows_interval(kept: Tokens, tokens: Tokens, index: int) -> bool:
    """Whether this x is the times sign of [a, b] x [c, d]."""
    opens = index + 1 < len(tokens) and tokens[index + 1].kind == "["
    return opens and any(token.kind == "," for token in kept[-8:])


def _join_objective_lines(source: Source, tokens: Tokens) -> Tokens:
    kept: Tokens = []
    broken = False
    for token in tokens:
        if token.kind in ("break", "&"):
            broken = True
            continue
        if broken and kept and kept[-1].kind in _ENDS_FACTOR and token.kind in ("name", "("):
            source.notice("A line that starts without a sign multiplies the line before it.")
        broken = False
        kept.append(token)
    while kept and kept[-1].kind in (";", ",", "."):
        kept.pop()
    return kept


def _names(tokens: Tokens) -> set[str]:
    return {token.text for token in tokens if token.kind == "name"}


def _vectors(names: set[str], scalars: set[str]) -> dict[str, tuple[Node, ...]]:
    """Where x1, x2, ... exist and x is not in the objective, x and x_i stand for them all."""
    families: dict[str, list[Node]] = {}
    for name in sorted(names, key=natural_key):
        stem, index = split_word(name)
        if index.isdecimal():
            families.setdefault(stem, []).append(Variable(name))
    return {
        stem + index: tuple(members)
        for stem, members in families.items()
        for index in ("", "_i", "_j", "_k")
        if stem + index not in scalars and len(members) > 1
    }


def _notice_lost_powers(source: Source, variables: Sequence[str]) -> None:
    for name in variables:
        stem, index = split_word(name)
        if index.isdecimal() and stem in variables:
            source.notice(f"{name} and {stem} are two variables. For a power, type {stem}^{index}.")
            return


def read_problem(objective: str, region: str = "", known: Sequence[str] = ()) -> Reading:
    """Read both texts. `known` lists variables that came from elsewhere, such as SymPy."""
    source, region_source = Source("objective", objective), Source("region", region)
    region_tokens = _plain_region(join_indices(tokenize(region_source)))
    tokens = join_indices(tokenize(source))
    cut = next((i for i, token in enumerate(tokens) if token.kind == "such that"), len(tokens))
    tokens, inline_tokens = tokens[:cut], _plain_region(tokens[cut + 1 :])
    while tokens and tokens[0].kind in ("break", "&"):
        tokens = tokens[1:]
    tokens, declared = _without_heading(_without_sense(source, tokens) if tokens else tokens)
    if tokens:
        tokens = _without_sense(source, tokens)

    vocabulary = Vocabulary([*tokens, *inline_tokens, *region_tokens], [*declared, *known])
    tokens = _join_objective_lines(source, vocabulary.resolve(source, tokens))
    if not tokens:
        raise InputError("The polynomial is empty. Type one, such as x^2 + y^2.", "objective")
    parts = [
        (part_source, vocabulary.resolve(part_source, part))
        for part_source, part in ((source, inline_tokens), (region_source, region_tokens))
    ]
    scalars = _names(tokens) | set(known)
    names = scalars.union(declared, *(_names(part) for _, part in parts))
    vectors = _vectors(names, scalars)
    variables = tuple(sorted(names - set(vectors), key=natural_key))
    if len(variables) > limits.VARIABLES:
        raise InputError(f"This passes the limit of {limits.VARIABLES} variables.", "objective")
    _notice_lost_powers(source, variables)

    root = Parser(source, tokens).scalar()
    readers = [(RegionReader(part_source, vectors), part) for part_source, part in parts]
    regions = [reader.read(part) for reader, part in readers]
    has_union = any(token.kind == "or" for _, part in parts for token in part)
    typed = () if has_union else tuple(node for reader, _ in readers for node in reader.typed)
    try:
        pieces = piecewise.intersection(regions)
    except LimitError as error:
        raise InputError(str(error), "region") from None
    located = (
        None if inline_tokens and region_tokens else source if inline_tokens else region_source
    )
    notices = (*source.notices, *region_source.notices)
    return Reading(variables, root, pieces, notices, located, typed)


def check_sizes(reading: Reading) -> None:
    """Refuse what would be too large once multiplied out."""
    field = "objective"
    try:
        tree.check_expansion(reading.objective)
        field = "region"
        total = 0
        for piece in reading.pieces:
            for relation in piece:
                total += tree.check_expansion(relation.excess)
                if total > limits.EXPANDED_TERMS:
                    raise LimitError(
                        f"The region passes the limit of {limits.EXPANDED_TERMS:,} terms."
                    )
    except LimitError as error:
        raise InputError(str(error), field) from None
