"""The statements of strict text, sorted into the objective, definitions and constraints.

objective  = ("min" | "max" | "min and max")? (name arguments? "=")? formula
definition = name arguments? "=" formula

A statement ends at a new line or a semicolon. Those after "subject to" are constraints.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise
from typing import NamedTuple

from rcm.base.errors import InputError
from rcm.language import limits
from rcm.language.grammar.names import has_name, is_reserved, spelling, split_word
from rcm.language.grammar.ranges import COUNTS
from rcm.language.grammar.subscripts import join_subscripts
from rcm.language.grammar.tokens import (
    CLOSERS,
    CLOSING,
    COMPARISONS,
    INEQUALITIES,
    LINE,
    WORDS,
    Token,
    Tokens,
    find,
    group_end,
    is_enclosed,
    kind_at,
    kinds_in,
    split,
    tokenize,
    trimmed,
)
from rcm.language.source import Place, Source

DECLARE = "Declare a parameter as c = 1, or as c = 1 in [-2, 2]."


@dataclass
class Statement:
    source: Source
    tokens: Tokens
    is_constraint: bool = True

    def holding(self, tokens: Tokens) -> Statement:
        return replace(self, tokens=tokens)


class Definition(NamedTuple):
    """A name for a number, a matrix or a formula. `arguments` are those of "g(x, y) ="."""

    name: Token
    statement: Statement
    arguments: list[str]


@dataclass
class Outline:
    objective: Statement
    # "min", "max" or "min and max", and where the text says so.
    sense: tuple[str, Place] | None
    # The objective's name, if it has one, and the variables in "f(x, y) =".
    name: str = ""
    listed: list[str] = field(default_factory=list)
    parameters: dict[str, Definition] = field(default_factory=dict)
    definitions: dict[str, Definition] = field(default_factory=dict)
    constraints: list[Statement] = field(default_factory=list)
    # The definitions of vectors and matrices.
    lists: set[str] = field(default_factory=set)
    # Names that need not occur again, as the g of "g(x) = x + y <= 4".
    optional: set[str] = field(default_factory=set)

    @property
    def given(self) -> list[str]:
        return [*self.parameters, *self.definitions]

    @property
    def formulae(self) -> list[Statement]:
        """The objective, and the definitions other than its own name."""
        others = [each.statement for name, each in self.definitions.items() if name != self.name]
        return [self.objective, *others]

    @property
    def statements(self) -> list[Statement]:
        return [*self.formulae, *self.constraints]

    def declare(self, definition: Definition) -> None:
        token, (name, tokens) = (
            definition.name,
            (spelling(definition.name.text), definition.statement.tokens),
        )
        source = definition.statement.source
        if name in self.given:
            raise source.error(f"{name} is given a value twice. Remove one.", token)
        if len(self.given) >= limits.PARAMETERS:
            raise source.error(f"This passes the limit of {limits.PARAMETERS} parameters.", token)
        if not tokens:
            raise source.error(DECLARE, token)
        if _is_list(split(tokens, ("in",))[0][0]):
            self.lists.add(name)
        is_number = not (has_name(tokens) or definition.arguments or name in self.lists)
        (self.parameters if is_number else self.definitions)[name] = definition

    def constrain(self, statement: Statement, words: list[str]) -> None:
        """Here "a = 2" is a constraint. Only what cannot be one is a definition.

        `words` are all those of the problem.
        """
        definition = _as_definition(statement)
        if definition and (name := spelling(definition.name.text)) not in self.given:
            tokens, stem = definition.statement.tokens, split_word(name)[0]
            (formula, *compared), _ = split(tokens, COMPARISONS)
            is_function = bool(definition.arguments) and stem not in "xyz" and has_name(formula)
            is_data = _is_list(tokens) and (
                has_name(tokens) or not (name in "xyz" or name + "1" in words)
            )
            # The n of a sum cannot be a variable.
            is_count = (
                name in COUNTS
                and not has_name(tokens)
                and not {"sum", "prod", "dots"}.isdisjoint(words)
            )
            has_range = compared and _is_constant(tokens)
            if has_range or (not compared and (is_function or is_data or is_count)):
                return self.declare(definition)
            # "g1 = x + y <= 4" names a constraint, but the t of "t = x + y <= 4" is a variable.
            is_label = (
                compared
                and formula[1:]
                and (stem[1:] or stem in "cghCGH")
                and words.count(name) == 1
            )
            if has_name(formula) and (is_function or is_label) and not find(formula, (",",)):
                self.declare(definition._replace(statement=statement.holding(formula)))
                self.optional.add(name)
                statement = definition.statement
        self.constraints.append(statement)


def words_in(statements: Iterable[Statement]) -> set[str]:
    """In one spelling, before `names` has said what they stand for."""
    return set(
        map(spelling, {t.text for each in statements for t in each.tokens if t.kind in WORDS})
    )


def names_in(statements: Iterable[Statement]) -> set[str]:
    return {token.text for each in statements for token in each.tokens if token.kind == "name"}


def listed_names(tokens: Tokens) -> list[str] | None:
    """The names in "x, y"; None if anything else is there."""
    items, _ = split(tokens, (",",))
    if not all(len(item) == 1 and item[0].kind in (*WORDS, "dots") for item in items):
        return None
    return [] if "dots" in kinds_in(tokens) else [spelling(item[0].text) for item in items]


def _statements(source: Source) -> Iterator[Statement]:
    tokens = join_subscripts(tokenize(source))
    cuts, depth, is_constraint = [0], 0, source.name == "region"
    for at, (kind, _, _, _, gap) in enumerate(tokens):
        if not depth and (gap == LINE or kind in (";", "subject to")):
            cuts += [at, at + (kind in (";", "subject to"))]
        depth += 1 if kind in CLOSING else -1 if depth and kind in CLOSERS else 0
    if len(cuts) > 8 * limits.CONSTRAINTS:
        raise source.error(
            f"The text passes the limit of {limits.CONSTRAINTS:,} constraints.", None
        )
    for start, end in pairwise([*cuts, len(tokens)]):
        if end > start and tokens[start].kind == "subject to":
            is_constraint = True
        elif kept := trimmed(tokens[start:end]):
            yield Statement(source, kept, is_constraint)


def _as_definition(statement: Statement) -> Definition | None:
    """The statement as "name = ..." or "name(x, y) = ...", if it begins so."""
    tokens = statement.tokens
    if kind_at(tokens, 0) not in WORDS or is_reserved(tokens[0].text):
        return None
    end = group_end(tokens, 1) if kind_at(tokens, 1) in CLOSING else 1
    if kind_at(tokens, end) != "=":
        return None
    arguments = listed_names(tokens[2 : end - 1]) if end > 1 else []
    return (
        None
        if arguments is None
        else Definition(tokens[0], statement.holding(tokens[end + 1 :]), arguments)
    )


def _is_constant(tokens: Tokens) -> bool:
    """Whether this is "2" or "2 in [0, 5]"."""
    return kinds_in(tokens).isdisjoint(COMPARISONS - {"in"}) and not has_name(tokens)


def _is_list(tokens: Tokens) -> bool:
    """Whether this is a written-out vector or matrix, perhaps transposed or with a factor."""
    tokens = trimmed(tokens, ("'",))
    opening = next((at for at, token in enumerate(tokens) if token.kind in "(["), None)
    if opening is None:
        return False
    if is_enclosed(tokens[opening:]):
        inner = tokens[opening + 1 : -1]
        is_list = (
            _is_list(inner) if is_enclosed(trimmed(inner, ("'",))) else find(inner, (",", ";"))
        )
        return bool(is_list) and not has_name(tokens[:opening])
    return not has_name(tokens[: (end := group_end(tokens, opening))]) and _is_list(tokens[end:])


def _sense_length(tokens: Tokens) -> int:
    """In tokens. max(x, y), with no space, is the function."""
    if [token.text for token in tokens[:3]] == ["min", "and", "max"]:
        return 3
    return int(tokens[0].text in ("min", "max") and all(token.gap for token in tokens[1:2]))


def _objective_among(statements: list[Statement]) -> int:
    """The one with a sense; or the first bare formula; or the first "f = ..." that none needs."""
    signs = [
        {each.tokens[at].kind for at in find(each.tokens, COMPARISONS | {"shape"})}
        for each in statements
    ]
    with_sense = [
        at
        for at, each in enumerate(statements)
        if _sense_length(each.tokens) and not signs[at] & INEQUALITIES
    ]
    if chosen := with_sense or [at for at, found in enumerate(signs) if not found]:
        return chosen[0]
    named = {
        at: found
        for at, each in enumerate(statements)
        if signs[at] == {"="} and (found := _as_definition(each))
    }
    needed = words_in(found.statement for found in named.values())
    for at, (token, statement, _) in named.items():
        name = spelling(token.text)
        if has_name(statement.tokens) and not any(
            name == w or (name in w and len(w) < 4) for w in needed
        ):
            return at
    return max(named, default=0)


def _heading(statement: Statement) -> tuple[Outline, Definition | None]:
    source, tokens = statement.source, statement.tokens
    length = _sense_length(tokens)
    sense = " ".join(token.text for token in tokens[:length]), Place(source, tokens[0].start)
    statement = statement.holding(tokens[length:])
    named = _as_definition(statement)
    if (
        named
        and not named.arguments
        and any(t.text == named.name.text for t in named.statement.tokens)
    ):
        named = None  # x = x^2 is an equation.
    return Outline(named.statement if named else statement, sense if length else None), named


def outline_of(sources: Sequence[Source]) -> Outline:
    """From the objective's field, the region's and the parameters'."""
    typed, region, declared = (list(_statements(source)) for source in sources)
    head = [statement for statement in typed if not statement.is_constraint]
    at = _objective_among(head) if head[1:] else 0
    outline, named = _heading(head[at]) if head else (None, None)
    if outline is None or not outline.objective.tokens:
        raise InputError("The polynomial is empty. Type one, such as x^2 + y^2.", "objective")
    for statement in declared:
        definition = _as_definition(statement)
        if not definition or definition.arguments:
            raise statement.source.error(DECLARE, statement.tokens[0])
        outline.declare(definition)
    others = [*typed[:at], *typed[at + 1 :], *region]
    words = [
        t.kind if t.kind == "dots" else spelling(t.text)
        for each in (typed + region if any(map(_as_definition, others)) else ())
        for t in each.tokens
        if t.kind in (*WORDS, "dots")
    ]
    for statement in typed[:at]:  # Ahead of the objective, "a = ..." gives a its value.
        definition = _as_definition(statement)
        if definition and kinds_in(definition.statement.tokens).isdisjoint(COMPARISONS - {"in"}):
            outline.declare(definition)
        else:
            outline.constrain(statement, words)
    if named:
        outline.listed = named.arguments
        if (name := spelling(named.name.text)) not in (*outline.given, *outline.listed):
            outline.name, outline.definitions[name] = name, named
    for statement in others[at:]:
        outline.constrain(statement, words)
    return outline
