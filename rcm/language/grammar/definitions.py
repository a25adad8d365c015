"""Names for numbers, formulae and matrices: "c = 1", "g(x, y) = x + y" and the objective's."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Mapping, Sequence
from functools import partial
from itertools import pairwise

from rcm.language import tree
from rcm.language.grammar import matrices
from rcm.language.grammar.formula import Parser
from rcm.language.grammar.names import Vocabulary, families, spelling, split_word
from rcm.language.grammar.outline import (
    DECLARE,
    Definition,
    Outline,
    Statement,
    listed_names,
    names_in,
    words_in,
)
from rcm.language.grammar.scope import Meaning, Scope
from rcm.language.grammar.subscripts import script_end
from rcm.language.grammar.tokens import (
    COMPARISONS,
    WORDS,
    Token,
    find,
    group_end,
    is_enclosed,
    kind_at,
    kinds_in,
    shape,
    split,
)
from rcm.language.parameters import Parameter, Slider, stands_alone
from rcm.language.source import Span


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
    return Parameter(exact, slider, source.typed(value[0].start, value[-1].end), bool(limits))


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
        if not find(tokens, ("=",)) or find(tokens, ("or",)):
            continue
        items, _ = split(tokens, (",", "and"))
        for before, item in pairwise([tokens, *items]):
            is_constant = kinds_in(item[2:]).isdisjoint(COMPARISONS | {"name", "all", ","})
            is_pinned = shape(item, 0, 2) == ("name", "=") and item[0].text in variables
            if is_pinned and is_constant and find(before, COMPARISONS):
                span = statement.source.typed(item[0].start, item[-1].end)
                if stands_alone(statement.source.text, span):
                    found[item[0].text] = span
    return found


def _without_arguments(statement: Statement, defined: Mapping[str, Definition]) -> Iterator[Token]:
    tokens, at = statement.tokens, 0
    while at < len(tokens):
        token = tokens[at]
        yield token
        at += 1
        if token.kind not in WORDS or kind_at(tokens, at) not in ("(", "["):
            continue
        definition = defined.get(spelling(token.text))
        if not definition:
            continue
        end = group_end(tokens, at)
        names = listed_names(tokens[at + 1 : end - 1])
        if definition.arguments and names != definition.arguments:
            raise statement.source.error(
                f"{token.text} can be used only as it was defined, as "
                f"{token.text}({', '.join(definition.arguments[:6])}). Write the formula out.",
                token,
            )
        if names and (definition.arguments or names[1:] or token.text[0] in "fgh"):
            at = end


def drop_arguments(outline: Outline) -> None:
    """g(x, y) becomes g, where g has been defined."""
    for statement in outline.statements if outline.definitions else ():
        if not outline.definitions.keys().isdisjoint(words_in([statement])):
            statement.tokens = list(_without_arguments(statement, outline.definitions))


def define(scope: Scope, outline: Outline, used: Collection[str]) -> None:
    """Add the definitions, and the c2 and a12 that are entries of c = [3, 5] and A = [[...]]."""

    def formula(statement: Statement) -> Meaning:
        parser = Parser(statement.source, statement.tokens, scope, piecewise=True)
        return Meaning.of(parser.value(), parser.deepest - scope.depth + 1)

    def entry(owner: str, index: str) -> Meaning:
        meaning = scope.meaning(owner, scope.depth)
        return Meaning.of(matrices.entry(meaning.value, owner, index), meaning.depth)

    for name, definition in outline.definitions.items():
        scope.names[name] = partial(formula, definition.statement)
    # x1 is a variable, not an entry, in x = (x1, x2).
    inner = {
        name: families(names_in([outline.definitions[name].statement])) for name in outline.lists
    }
    for name in used if inner else ():
        stem, index = split_word(name)
        owner = stem if stem in inner or len(index) != 2 else stem.upper()
        if index.isdecimal() and owner in inner and stem not in inner[owner]:
            scope.names.setdefault(name, partial(entry, owner, index))


def check_used(
    scope: Scope, outline: Outline, variables: Collection[str], in_objective: Collection[str]
) -> None:
    """A definition that nothing uses was probably meant as something else."""
    for name, (token, statement, _) in outline.definitions.items():
        if name == outline.name:
            other = name.swapcase()
            is_wrong = other in variables and other not in in_objective
            cause = f"'{name}' and '{other}' differ only in case. Use one spelling."
        elif statement.source.name == "parameters" and not names_in([statement]).isdisjoint(
            variables
        ):
            is_wrong, cause = True, f"The value of {name} holds a variable. Give it a number."
        else:
            is_wrong = name not in outline.optional and not isinstance(scope.names[name], Meaning)
            cause = (
                f"{name} is defined here and never used. Use it, compare it with a number, or "
                "remove it."
            )
        if is_wrong:
            raise statement.source.error(cause, token)
