"""The value and the range in a parameter's declaration."""

from __future__ import annotations

from rcm.language import tree
from rcm.language.grammar import Parser
from rcm.language.names import Vocabulary
from rcm.language.outline import DECLARE
from rcm.language.parameters import Parameter, Slider, Span
from rcm.language.statements import Statement
from rcm.language.tokens import is_enclosed, split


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
