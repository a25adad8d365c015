"""A whole problem from its two texts: variables, objective and region."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from rcm.errors import InputError
from rcm.language import limits, tree
from rcm.language.conditions import Condition, joined
from rcm.language.grammar import Parser
from rcm.language.headings import is_whole_space, take_apart
from rcm.language.limits import LimitError
from rcm.language.names import Vocabulary, join_indices, natural_key, split_word
from rcm.language.parameters import Parameter, Slider, Span
from rcm.language.piecewise import Pieces
from rcm.language.regions import RegionReader, Tokens, split
from rcm.language.tokens import CLOSING, Place, Source, group_end, tokenize
from rcm.language.tree import Node, Variable

_ENDS_FACTOR = ("name", "number", ")", "]", "}")


@dataclass(frozen=True)
class Reading:
    variables: tuple[str, ...]
    objective: Node
    condition: Condition
    notices: tuple[str, ...] = ()
    # "min" or "max", and where the text says so.
    sense: tuple[str, Place] | None = None
    parameters: Mapping[str, Parameter] = field(default_factory=dict)
    # Constraints such as a = 2, which could be parameters instead.
    pinned: Mapping[str, Span] = field(default_factory=dict)


def _plain_region(tokens: Tokens) -> Tokens:
    """Remove the words that name sets rather than variables."""
    if len(tokens) > 3 and [token.kind for token in tokens[:3]] == ["word", "=", "{"]:
        tokens = tokens[2:]
    if tokens and tokens[0].text.lower() == "constraints":
        tokens = tokens[1 + (len(tokens) > 1 and tokens[1].kind == ":") :]
    if is_whole_space([token for token in tokens if token.kind != "break"]):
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
                skip_to = group_end(tokens, index + 2) if bracketed else index + 3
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
    family = Counter(split_word(name)[0] for name in variables)
    for name in variables:
        stem, index = split_word(name)
        if index.isdecimal() and stem in variables:
            source.notice(f"{name} and {stem} are two variables. For a power, type {stem}^{index}.")
            return
        if stem in ("x", "y", "z") and index.isdecimal() and int(index) > 1 and family[stem] == 1:
            source.notice(f"{name} is a variable. For a power, type {stem}^{index}.")
            return


def _declared(source: Source, tokens: Tokens) -> tuple[str, Parameter]:
    (head, *rest), _ = split(tokens, ("=",))
    if len(rest) != 1 or len(head) != 1 or head[0].kind not in ("word", "indexed") or not rest[0]:
        raise source.error("Declare a parameter as c = 1, or as c = 1 in [-2, 2].", tokens[0])
    (value, *ranges), _ = split(Vocabulary([]).resolve(source, rest[0]), ("in",))
    ends = split(ranges[0][1:-1], (",", ";"))[0] if ranges else []
    nodes = [Parser(source, part).scalar() for part in (value, *ends)]
    numbers = [float(tree.value_of(node)) for node in nodes if not node.degree]
    if len(numbers) != (3 if ranges else 1) or len(numbers) < len(nodes):
        raise source.error("Declare a parameter as c = 1, or as c = 1 in [-2, 2].", tokens[0])
    if ranges and not (numbers[1] <= numbers[0] <= numbers[2] and numbers[1] < numbers[2]):
        raise source.error("The value must lie in its range, low end first.", value[0])
    slider = Slider.around(numbers[0], (numbers[1], numbers[2]) if ranges else None)
    span = Span(source.name, value[0].start, value[-1].end)
    return "".join(split_word(head[0].text)), Parameter(nodes[0], slider, span, bool(ranges))


def read_problem(
    objective: str,
    region: str = "",
    parameters: str = "",
    *,
    known: Sequence[str] = (),
    symbolic: bool = False,
) -> Reading:
    """Read the texts. `known` lists variables that came from elsewhere, such as SymPy.

    With `symbolic`, the parameters stay in the trees as if they were variables.
    """
    source, region_source = Source("objective", objective), Source("region", region)
    region_tokens = _plain_region(join_indices(tokenize(region_source)))
    extra = Source("parameters", parameters)
    lines = split(join_indices(tokenize(extra)), ("break", ";", ","))[0]
    given = dict(_declared(extra, line) for line in lines if line)
    tokens = join_indices(tokenize(source))
    while (cuts := split(tokens[:60], ("break", ";", ","))[1]) and tokens[cuts[0] + 1 :]:
        line = tokens[: cuts[0]]
        if line:
            if tokens[cuts[0] + 1].kind == "+" or any(t.kind == "such that" for t in line):
                break
            try:
                given.update([_declared(source, line)])
            except InputError:
                break
        tokens = tokens[cuts[0] + 1 :]
    tokens, inline_tokens, declared = take_apart(source, tokens)
    inline_tokens = _plain_region(inline_tokens)

    vocabulary = Vocabulary([*tokens, *inline_tokens, *region_tokens], [*declared, *known, *given])
    tokens = _join_objective_lines(source, vocabulary.resolve(source, tokens))
    if not tokens:
        raise InputError("The polynomial is empty. Type one, such as x^2 + y^2.", "objective")
    parts = [
        (part_source, vocabulary.resolve(part_source, part))
        for part_source, part in ((source, inline_tokens), (region_source, region_tokens))
    ]
    scalars = _names(tokens) | set(known)
    names = scalars.union(declared, *(_names(part) for _, part in parts)) - set(given)
    vectors = _vectors(names, scalars)
    variables = tuple(sorted(names - set(vectors), key=natural_key))
    if len(variables) > limits.VARIABLES:
        raise InputError(f"This passes the limit of {limits.VARIABLES} variables.", "objective")
    _notice_lost_powers(source, variables)

    values = {} if symbolic else {name: parameter.exact for name, parameter in given.items()}
    root = Parser(source, tokens, vectors=values).scalar()
    readers = [(RegionReader(each, {**vectors, **values}), part) for each, part in parts]
    condition = joined("and", [reader.read(part) for reader, part in readers])
    pinned = {
        name: Span(reader.source.name, *span)
        for reader, _ in readers
        for name, span in reader.pinned.items()
        if name in variables
    }
    sense = (source.senses[0][0], Place(source, source.senses[0][1])) if source.senses else None
    notices = (*source.notices, *region_source.notices)
    return Reading(variables, root, condition, notices, sense, given, pinned)


def check_sizes(objective: Node, pieces: Pieces) -> None:
    """Refuse what would be too large once multiplied out."""
    name = "objective"
    try:
        tree.check_expansion(objective)
        name = "region"
        total = 0
        for piece in pieces:
            for relation in piece:
                total += tree.check_expansion(relation.excess)
                if total > limits.EXPANDED_TERMS:
                    raise LimitError(
                        f"The region passes the limit of {limits.EXPANDED_TERMS:,} terms."
                    )
    except LimitError as error:
        raise InputError(str(error), name) from None
