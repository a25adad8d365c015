"""Parameters as they are declared, and constraints that could be."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from itertools import pairwise

from rcm.language import tree
from rcm.language.grammar import Parser
from rcm.language.names import Vocabulary
from rcm.language.outline import DECLARE
from rcm.language.parameters import Parameter, Slider, Span
from rcm.language.statements import Statement
from rcm.language.subscripts import script_end
from rcm.language.tokens import COMPARISONS, find, is_enclosed, kind_at, kinds_in, shape, split


def read_parameter(statement: Statement) -> Parameter:
    """From the "1 in [-2, 2]" of "c = 1 in [-2, 2]"."""
    source = statement.source
    tokens = Vocabulary([]).resolve(source, statement.tokens)
    (value, *ranges), _ = split(tokens, ("in",))
    ends = split(ranges[0][1:-1], (",", ";"))[0] if ranges and is_enclosed(ranges[0]) else []
    if len(ranges) > 1 or len(ends) != 2 * len(ranges) or not all([value, *ends]):
        raise source.error(DECLARE, tokens[0])
    exact, *bounds = (Parser(source, part).scalar() for part in (value, *ends))
    number, *limits = (float(tree.value_of(node)) for node in (exact, *bounds))
    if limits and not (limits[0] <= number <= limits[1] and limits[0] < limits[1]):
        raise source.error("The value must lie in its range, whose low end comes first.", value[0])
    slider = Slider.around(number, (limits[0], limits[1]) if limits else None)
    return Parameter(exact, slider, Span(source.name, value[0].start, value[-1].end), bool(limits))


def with_whole_steps(
    parameters: Mapping[str, Parameter], statements: Sequence[Statement], counting: Collection[str]
) -> dict[str, Parameter]:
    """A parameter that counts, as the limit of a sum or as an exponent, moves in whole steps."""
    whole = set(counting)
    for tokens in (statement.tokens for statement in statements) if parameters else ():
        for at, token in enumerate(tokens):
            if token.kind == "^" and kind_at(tokens, at - 1) not in ("number", "pi"):
                whole.update(part.text for part in tokens[at + 1 : script_end(tokens, at + 1)])
    stepped = dict(parameters)
    for name in whole.intersection(parameters):
        value, low, high, _ = parameters[name].slider
        if value.is_integer():
            ends = (low, high) if parameters[name].has_range else None
            stepped[name] = parameters[name]._replace(slider=Slider.around(value, ends, whole=True))
    return stepped


def pinned(constraints: Sequence[Statement], variables: Collection[str]) -> dict[str, Span]:
    """The constraints such as "a = 2" that could be cut out and declared as they stand."""
    found = {}
    for statement in constraints:
        tokens = statement.tokens
        if statement.is_marked or not find(tokens, ("=",)) or find(tokens, ("or",)):
            continue
        items, _ = split(tokens, (",", "and"))
        for before, item in pairwise([tokens, *items]):
            is_constant = kinds_in(item[2:]).isdisjoint(COMPARISONS | {"name", "all", ","})
            is_pinned = shape(item, 0, 2) == ("name", "=") and item[0].text in variables
            if is_pinned and is_constant and find(before, COMPARISONS):
                found[item[0].text] = Span(statement.source.name, item[0].start, item[-1].end)
    return found
