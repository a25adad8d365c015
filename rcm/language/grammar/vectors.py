"""A bare name that stands for its numbered family, as x does for x1, x2 in ‖x‖ <= 1."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence

from rcm.language import limits, tree
from rcm.language.grammar import sets
from rcm.language.grammar.names import families, split_word
from rcm.language.grammar.outline import Statement
from rcm.language.grammar.scope import Meaning, Scope
from rcm.language.grammar.tokens import COMPARISONS, Tokens, find, kind_at, kinds_in, shape
from rcm.language.tree import Node

# Only these become vectors because a written-out matrix stands beside them. Any other letter
# there is more likely a matrix whose values are missing.
USUAL_NAMES = frozenset("uvwxyz")
# In tokens.
_LONGEST_SET = 40


def stated_lengths(constraints: Sequence[Statement], numbers: Mapping[str, Node]) -> dict[str, int]:
    """From "x in R^3" and "x in [0, 1]^n"."""
    lengths = {}
    for tokens in (statement.tokens for statement in constraints):
        for at in find(tokens, ("in",)):
            if kind_at(tokens, at - 1) not in ("word", "name") or kind_at(tokens, at - 2) not in (
                "",
                ",",
                "and",
            ):
                continue
            rest = tokens[at + 1 : at + _LONGEST_SET]
            size = sets.stated_size(rest[: [*find(rest, (",", "and")), len(rest)][0]])
            if size in numbers:
                size = str(tree.value_of(numbers[size]))
            if size.isdecimal() and int(size[:9]) > 1:
                lengths[tokens[at - 1].text] = int(size[:9])
    return lengths


def members(name: str, length: int) -> list[str]:
    """One more than the limit on variables is enough to meet it."""
    count = 0 if split_word(name)[1] else min(length, limits.VARIABLES + 1)
    return [f"{name}{k + 1}" for k in range(count)]


def between_bars(tokens: Tokens) -> set[str]:
    """The x of |x|^2 in the objective."""
    bars = find(tokens, ("|",))
    return {tokens[at + 1].text for at in bars if shape(tokens, at + 1, 2) == ("name", "|")}


def bind(
    scope: Scope, names: set[str], scalars: set[str], lengths: Mapping[str, int], extend: bool
) -> set[str]:
    """Put the vectors in the scope, and return the names that are left as variables.

    A stated length makes a family where there is none, and with `extend` it fills one up.
    """
    existing, names = families(names), set(names)
    for name, length in lengths.items():
        is_free = (
            name not in scalars and name + "0" not in names and (extend or name not in existing)
        )
        if name in names and is_free:
            names.update(members(name, length))
    for stem, family in families(names | scope.constants.keys()).items():
        if len(family) > 1 and stem not in scalars and stem not in scope.names:
            names.discard(stem)
            entries = (scope.constants.get(name) or tree.variable(name) for name in family)
            scope.names[stem] = Meaning.of(tuple(entries))
    return names


def only_bounds(constraints: Sequence[Statement], names: Collection[str]) -> set[str]:
    """The b of "A x <= b", which has no values if it stands nowhere else."""
    bounds: set[str] = set()
    others = {*"xyzt"}
    for tokens in (each.tokens for each in constraints) if names else ():
        is_list = "," in kinds_in(tokens) and find(tokens, (",",)) and not find(tokens, ("]",))
        for at, token in enumerate(tokens):
            if token.kind == "name" and token.text in names:
                is_bound = not is_list and kind_at(tokens, at - 1) in COMPARISONS
                (bounds if is_bound else others).add(token.text)
    return bounds - others
