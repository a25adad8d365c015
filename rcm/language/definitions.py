"""Names for formulae, vectors and matrices: "g(x, y) = x + y", "c = [3, 5]" and the objective's."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Mapping
from functools import partial

from rcm.language import matrices
from rcm.language.grammar import Parser
from rcm.language.headings import listed_names
from rcm.language.names import families, split_word
from rcm.language.outline import Definition, Outline
from rcm.language.scope import Meaning, Scope
from rcm.language.statements import Statement, names_in, words_in
from rcm.language.tokens import SPACE, Token, group_end, kind_at
from rcm.language.words import WORDS, spelling


def _without_arguments(statement: Statement, defined: Mapping[str, Definition]) -> Iterator[Token]:
    tokens, at = statement.tokens, 0
    while at < len(tokens):
        token = tokens[at]
        yield token
        at += 1
        if token.kind not in WORDS or kind_at(tokens, at) not in ("(", "["):
            continue
        definition = defined.get(spelling(token))
        if not definition or tokens[at].gap > SPACE:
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
