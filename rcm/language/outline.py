"""Statements sorted into the objective, parameters, definitions and constraints."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from rcm.errors import InputError
from rcm.language import limits
from rcm.language.headings import Objective, listed_names, read_heading
from rcm.language.names import is_reserved, split_word
from rcm.language.ranges import COUNTS
from rcm.language.source import Source
from rcm.language.statements import (
    Statement,
    is_single_word,
    named_constant,
    read_statements,
    words_in,
)
from rcm.language.subscripts import join_subscripts
from rcm.language.tokens import (
    CLOSING,
    COMPARISONS,
    INEQUALITIES,
    Token,
    Tokens,
    find,
    group_end,
    inside,
    is_enclosed,
    kind_at,
    kinds_in,
    shape,
    split,
    tokenize,
    trimmed,
)
from rcm.language.words import Usage, has_name, spelling

DECLARE = "Declare a parameter as c = 1, or as c = 1 in [-2, 2]."
_NAME_OF_A_SET = re.compile(r"[A-Z]|Omega|Ω")


class Definition(NamedTuple):
    """A name for a number, a matrix or a formula. `arguments` are those of "g(x, y) ="."""

    name: Token
    statement: Statement
    arguments: list[str]


@dataclass
class Outline:
    """Later stages rewrite the statements' tokens in place."""

    heading: Objective
    parameters: dict[str, Definition] = field(default_factory=dict)
    definitions: dict[str, Definition] = field(default_factory=dict)
    constraints: list[Statement] = field(default_factory=list)
    # The definitions of vectors and matrices.
    lists: set[str] = field(default_factory=set)
    # Names that need not occur again, as the g of "g(x) = x + y <= 4".
    optional: set[str] = field(default_factory=set)
    # The objective's name, if it has one.
    name: str = ""
    is_lp_file: bool = False

    @property
    def objective(self) -> Statement:
        return self.heading.statement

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


def _as_definition(statement: Statement) -> Definition | None:
    """The statement as "name = ..." or "name(x, y) = ...", if it begins so."""
    tokens = statement.tokens
    if kind_at(tokens, 0) not in ("word", "indexed") or is_reserved(tokens[0].text):
        return None
    end = group_end(tokens, 1) if kind_at(tokens, 1) in CLOSING else 1
    arguments = listed_names(tokens[2 : end - 1]) if end > 1 else []
    if arguments is None or kind_at(tokens, end) != "=":
        return None
    return Definition(tokens[0], statement.holding(tokens[end + 1 :]), arguments)


def _is_list(tokens: Tokens) -> bool:
    """Whether this is a written-out vector or matrix, perhaps transposed or with a factor."""
    tokens = trimmed(tokens, ("transposed",))
    opening = next((at for at, token in enumerate(tokens) if token.kind in "(["), None)
    if opening is None or has_name(tokens[:opening]) or not is_enclosed(tokens[opening:]):
        return False
    inner = tokens[opening + 1 : -1]
    if is_enclosed(trimmed(inner, ("transposed",))):
        return _is_list(inner)
    has_two_numbers = any(shape(inner, at, 2) == ("number", "number") for at in range(len(inner)))
    return bool(find(inner, (",", ";"))) or has_two_numbers


def _choose_objective(statements: list[Statement], usage: Usage) -> tuple[int, Objective]:
    """The one with a sense; or the first bare formula; or the first "f = ..." that none needs."""
    read = [read_heading(statement, usage) for statement in statements]
    formulae = [
        (at, found)
        for at, found in enumerate(read)
        if not find(found.statement.tokens, INEQUALITIES)
    ]
    for at, found in formulae:
        is_parameter = named_constant(statements[at].tokens) and len(statements) > 1
        if found.senses and not is_parameter:
            return at, found
    for at, found in formulae:
        if not find(statements[at].tokens, ("=",)):
            return at, found
    needed = words_in(found.statement for _, found in formulae if found.name)
    for at, found in formulae:
        if found.name and has_name(found.statement.tokens):
            name = spelling(found.name)
            if not any(name == word or (name in word and len(word) < 4) for word in needed):
                return at, found
    last = max((at for at, found in formulae if found.name), default=0)
    return last, read[last]


class _Sorter:
    def __init__(self, objective: Objective, usage: Usage) -> None:
        self.outline = Outline(objective)
        self.usage = usage
        self.named_sets: list[str] = []

    def declare(self, definition: Definition) -> None:
        outline, name = self.outline, spelling(definition.name)
        source, tokens = definition.statement.source, definition.statement.tokens
        if name in outline.given:
            raise source.error(f"{name} is given a value twice. Remove one.", definition.name)
        if len(outline.given) >= limits.PARAMETERS:
            raise source.error(
                f"This passes the limit of {limits.PARAMETERS} parameters.", definition.name
            )
        if not tokens:
            raise source.error(DECLARE, definition.name)
        value = split(tokens, ("in",))[0][0]
        is_number = not (has_name(tokens) or definition.arguments or _is_list(value))
        if _is_list(value):
            outline.lists.add(name)
        (outline.parameters if is_number else outline.definitions)[name] = definition

    def add_ahead(self, statement: Statement) -> None:
        """Ahead of the objective, "a = ..." gives a its value."""
        definition = _as_definition(statement)
        if definition and kinds_in(definition.statement.tokens).isdisjoint(COMPARISONS - {"in"}):
            self.declare(definition)
        else:
            self.add_constraint(statement)

    def add_constraint(self, statement: Statement, counts: bool = False) -> None:
        """Here "a = 2" is a constraint. Only what cannot be one is a definition.

        `counts` says that the problem has sums, whose n cannot be a variable.
        """
        definition = _as_definition(statement)
        if definition is None:
            self.outline.constraints.append(statement)
            return
        name, tokens = spelling(definition.name), definition.statement.tokens
        stem = split_word(name)[0]
        (formula, *compared), _ = split(tokens, COMPARISONS)
        is_new = name not in self.outline.given
        is_function = bool(definition.arguments) and stem not in "xyz" and has_name(formula)
        if is_enclosed(tokens) and not kinds_in(tokens).isdisjoint(COMPARISONS):
            self.named_sets.append(name)
            if len(self.named_sets) > 1:
                raise statement.source.error(
                    "The region is one set. Join two with 'and' or 'or'.", definition.name
                )
            self.outline.constraints.append(definition.statement)
        elif not is_new:
            self.outline.constraints.append(statement)
        elif compared and named_constant(statement.tokens):  # With a range.
            self.declare(definition)
        elif compared:
            # "g1 = x + y <= 4" names a constraint, but the t of "t = x + y <= 4" is a variable.
            is_label = self.usage.counts[name] == 1 and len(formula) > 1
            is_label = is_label and (len(stem) > 1 or stem in "cghCGH")
            if has_name(formula) and (is_function or is_label) and not find(formula, (",",)):
                self.declare(definition._replace(statement=statement.holding(formula)))
                self.outline.optional.add(name)
                statement = definition.statement
            self.outline.constraints.append(statement)
        elif (
            is_function
            or (
                _is_list(tokens)
                and (has_name(tokens) or not (name in "xyz" or name + "1" in self.usage.counts))
            )
            or (counts and name in COUNTS and not has_name(tokens))
        ):
            self.declare(definition)
        else:
            self.outline.constraints.append(statement)

    def drop_names_of_sets(self) -> None:
        """ "x in S" says only that the constraints hold, and "R^2" that there are none."""
        kept, named = [], []
        for statement in self.outline.constraints:
            tokens = statement.tokens
            is_named = tokens[-1].kind == "word" and _NAME_OF_A_SET.fullmatch(tokens[-1].text)
            is_member = kind_at(tokens, len(tokens) - 2) == "in" and listed_names(
                inside(tokens[:-2])
            )
            if is_named and (is_member or (len(tokens) == 1 and len(tokens[0].text) != 1)):
                named.append(statement)
            elif shape(tokens, 0, 2) == ("reals",):
                kept.append(
                    statement.holding([tokens[0].made("all"), tokens[0].made("in"), *tokens])
                )
            else:
                kept.append(statement)
        for statement in named:
            name = statement.tokens[-1]
            if name.text in self.outline.definitions or not (kept or name.text in ("Omega", "Ω")):
                raise statement.source.error(
                    f"The set {name.text} is not known. Type its constraints instead.", name
                )
            if name.text not in (*self.named_sets, "Omega", "Ω"):
                statement.source.notice(f"The set {name.text} was taken to be the region.")
        self.outline.constraints = kept


def _with_following_lines(objective: Objective, rest: list[Statement]) -> list[Statement]:
    """Join the lines that carry on the formula without a sign, and return the others."""
    taken = 0
    tokens = list(objective.statement.tokens)
    for statement in rest:
        is_formula = kinds_in(statement.tokens).isdisjoint(COMPARISONS)
        if statement.is_constraint or statement.is_marked or not statement.starts_line:
            break
        if not is_formula or objective.constraints or is_single_word(statement.tokens, "end"):
            break
        statement.source.notice("A line that starts without a sign multiplies the line before it.")
        tokens += statement.tokens
        taken += 1
    objective.statement = objective.statement.holding(tokens)
    return rest[taken:]


def _check_heading(objective: Objective) -> None:
    source = objective.statement.source
    if len(objective.senses) > 1 and objective.under:
        last = max(objective.senses.values(), key=lambda place: place.position or 0)
        raise last.error("This asks for a minimum and a maximum. Choose one.")
    if objective.unknown_words and not objective.senses:
        quoted = source.quote(objective.unknown_words[0], objective.unknown_words[-1])
        source.notice(f"{quoted} was read as part of the objective's name. To maximise, type max.")
    if not objective.statement.tokens:
        raise _empty()


def _empty() -> InputError:
    return InputError("The polynomial is empty. Type one, such as x^2 + y^2.", "objective")


def outline_of(sources: Sequence[Source]) -> Outline:
    """From the objective's field, the region's and the parameters'."""
    fields = [join_subscripts(tokenize(source)) for source in sources]
    usage = Usage(fields)
    typed, region, declared = (
        read_statements(source, tokens, usage)
        for source, tokens in zip(sources, fields, strict=True)
    )
    candidates = [statement for statement in typed if not statement.is_constraint]
    if not candidates:
        raise _empty()
    at, objective = _choose_objective(candidates, usage)
    following = _with_following_lines(objective, typed[at + 1 :])
    _check_heading(objective)
    sorter = _Sorter(objective, usage)
    outline = sorter.outline
    for statement in declared:
        definition = _as_definition(statement)
        if not definition or definition.arguments:
            raise statement.source.error(DECLARE, statement.tokens[0])
        sorter.declare(definition)
    for statement in typed[:at]:
        sorter.add_ahead(statement)
    if objective.name:
        name = spelling(objective.name)
        if name not in outline.given:
            outline.definitions[name] = Definition(
                objective.name, objective.statement, objective.listed
            )
            outline.name = name
    inline = [
        replace(objective.statement, tokens=kept, is_marked=True)
        for tokens in objective.constraints
        if (kept := trimmed(tokens))
    ]
    constraints = [*inline, *following, *region]
    if constraints and is_single_word(constraints[-1].tokens, "end"):
        outline.is_lp_file = True
        constraints.pop()
    counts = any(not kinds_in(tokens).isdisjoint(("sum", "prod", "dots")) for tokens in fields)
    for statement in constraints:
        sorter.add_constraint(statement, counts)
    sorter.drop_names_of_sets()
    return outline
