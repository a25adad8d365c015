"""A whole problem from its texts.

The stages: layout, tokens, labels, statements, outline, indices, names, guesses, grammar. After
the layout has been stripped, every character is understood or refused.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial

from rcm.errors import InputError
from rcm.language import conditions, guesses, limits, matrices, sets, tree
from rcm.language.conditions import Chain, Condition, joined
from rcm.language.declarations import read_parameter
from rcm.language.grammar import Parser, UnsizedVector, unsized
from rcm.language.headings import listed_names
from rcm.language.indices import FamiliesNeeded, Writer, subscript_letters, with_their_ranges
from rcm.language.limits import LimitError
from rcm.language.names import Vocabulary, natural_key, split_word
from rcm.language.outline import Definition, Outline, is_list, outline_of
from rcm.language.parameters import Parameter, Slider, Span
from rcm.language.piecewise import Pieces
from rcm.language.regions import RegionReader
from rcm.language.scope import Budget, Meaning, Scope
from rcm.language.source import Place, Source
from rcm.language.statements import Statement, check_characters
from rcm.language.tokens import (
    CLOSING,
    COMPARISONS,
    Tokens,
    find,
    group_end,
    inside,
    kind_at,
    kinds_in,
    shape,
)
from rcm.language.tree import Node, Variable
from rcm.language.words import WORDS, spelling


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


def _names(statements: Iterable[Statement], kinds: Sequence[str] = ("name",)) -> set[str]:
    texts = {token.text for each in statements for token in each.tokens if token.kind in kinds}
    return {"".join(split_word(text)) for text in texts}


def _families(names: Iterable[str]) -> dict[str, list[str]]:
    """x1, x2, ... under x."""
    families: dict[str, list[str]] = {}
    for name in sorted(names, key=natural_key):
        stem, index = split_word(name)
        if index.isdecimal():
            families.setdefault(stem, []).append(name)
    return families


def _without_arguments(statement: Statement, definitions: Mapping[str, Definition]) -> Statement:
    """g(x, y) as g, where g has been defined."""
    tokens, kept, at = statement.tokens, [], 0
    if kinds_in(tokens).isdisjoint(CLOSING) or definitions.keys().isdisjoint(
        _names([statement], WORDS)
    ):
        return statement
    while at < len(tokens):
        token = tokens[at]
        kept.append(token)
        at += 1
        definition = definitions.get(spelling(token)) if token.kind in WORDS else None
        if not definition or kind_at(tokens, at) not in ("(", "[") or tokens[at].gap > 1:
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
    return statement.holding(kept)


class _Reader:
    def __init__(self, sources: tuple[Source, Source, Source], known: Sequence[str]) -> None:
        self.sources, self.known = sources, known
        self.outline: Outline = outline_of(sources)
        self.budget = Budget()
        self.definitions = self.outline.definitions
        self.formulae = {name: each.statement for name, each in self.definitions.items()}
        self.objective = self.outline.objective.statement
        self.constraints = self.outline.constraints
        self.lists = {name for name, each in self.formulae.items() if is_list(each.tokens)}
        given = [each.statement for each in self.outline.parameters.values()]
        for statement in (*given, *self._statements()):
            check_characters(statement.source, statement.tokens)
        self.parameters = {
            name: read_parameter(each.statement) for name, each in self.outline.parameters.items()
        }
        self._write_out()
        self._resolve()

    def _statements(self) -> list[Statement]:
        return [*self._formulae(), *self.constraints]

    def _formulae(self) -> list[Statement]:
        """The objective, and the definitions other than its own name."""
        others = [each for name, each in self.formulae.items() if name != self.outline.name]
        return [self.objective, *others]

    def _change_formulae(self, change: partial[Statement]) -> None:
        self.objective = change(self.objective)
        self.formulae = {
            name: self.objective if name == self.outline.name else change(each)
            for name, each in self.formulae.items()
        }

    def _write_out(self) -> None:
        """Stated ranges come first, since they say which variables "for all i" runs over."""
        numbers = {name: each.exact for name, each in self.parameters.items()}
        writer = Writer(self.budget, numbers, self.lists)
        typed = _families(_names(self._statements(), WORDS) | numbers.keys())
        try:
            self._change_formulae(partial(writer.write, is_constraint=False))
        except FamiliesNeeded:
            raise self.objective.source.error(
                "n has no value. Give it one on a line ahead of the formula, as in n = 3.", 0
            ) from None
        writer.in_objective = _names([self.objective], WORDS) | set(self.known)
        self.constraints = with_their_ranges(self.constraints)
        waiting = []
        for at, statement in enumerate(self.constraints):
            try:
                self.constraints[at] = writer.write(statement, is_constraint=True)
            except FamiliesNeeded:
                waiting.append(at)
        names = _names(self._statements(), WORDS).union(
            self.known, numbers, self.outline.objective.listed
        )
        names |= {
            name
            for name, size in self._stated_sizes(WORDS).items()
            if name not in writer.in_objective and name not in _families(names)
            for name in self._members(name, size)
        }
        families = _families(names)
        # The x1 of "ax1" is a member too.
        writer.families = {}
        for stem, members in families.items():
            for key in {stem, stem[-1]} if len(stem) < 3 else {stem}:
                writer.families.setdefault(key, set()).update(
                    int(split_word(m)[1]) for m in members
                )
        for at in waiting:
            self.constraints[at] = writer.write(self.constraints[at], is_constraint=True)
        writer.check_values_given({*typed, *self.lists})
        self.counting = writer.counting
        for word, letters in subscript_letters(self.objective.tokens) if families else ():
            if (
                set(letters) <= set("ijk")
                and "_" in word.text
                and split_word(word.text)[0] in families
            ):
                raise self.objective.source.error(
                    rf"The index {letters} has no values here. Use a sum such as "
                    r"\sum_{i=1}^{3} x_i.",
                    word,
                )

    def _stated_sizes(self, kinds: Sequence[str] = ("name",)) -> dict[str, int]:
        """From "x in R^3" and "x in [0, 1]^n"."""
        sizes = {}
        for statement in self.constraints:
            tokens = statement.tokens
            for at in find(tokens, ("in",)):
                if kind_at(tokens, at - 1) in kinds and kind_at(tokens, at - 2) in ("", ",", "and"):
                    end = at + 1 + [*find(tokens[at + 1 : at + 40], (",", "and")), 39][0]
                    size = sets.stated_size(tokens[at + 1 : end])
                    if size in self.parameters:
                        size = f"{self.parameters[size].slider.value:g}"
                    if size.isdecimal() and int(size[:9]) > 1:
                        sizes[tokens[at - 1].text] = min(int(size[:9]), limits.VARIABLES + 1)
        return sizes

    @staticmethod
    def _members(name: str, size: int) -> list[str]:
        return [f"{name}{k + 1}" for k in range(size)] if not split_word(name)[1] else []

    def _resolve(self) -> None:
        strip = partial(_without_arguments, definitions=self.definitions)
        self._change_formulae(strip)
        self.constraints = [
            each.holding(sets.with_times_signs(each.tokens))
            if {"[", "in"} <= kinds_in(each.tokens)
            else each
            for each in map(strip, self.constraints)
        ]
        words = [token for each in self._statements() for token in each.tokens]
        mentioned = _names(self._statements(), WORDS)
        given = [
            name
            for name in (*self.parameters, *self.definitions)
            if name != self.outline.name or name in mentioned
        ]
        vocabulary = Vocabulary(words, [*self.outline.objective.listed, *self.known], given)
        self._change_formulae(partial(self._resolved, vocabulary))
        self.constraints = [self._resolved(vocabulary, each) for each in self.constraints]
        vocabulary.check_calls([(each.source, each.tokens) for each in self._statements()])

    @staticmethod
    def _resolved(vocabulary: Vocabulary, statement: Statement) -> Statement:
        return statement.holding(vocabulary.resolve(statement.source, statement.tokens))

    def _entries(self, names: set[str]) -> dict[str, tuple[str, str]]:
        """The c2 and a12 that stand for entries of c = [3, 5] and A = [[1, 2], [3, 4]]."""
        found = {}
        own = {name: _families(_names([self.formulae[name]])) for name in self.lists}
        for name in names - self.parameters.keys() - self.formulae.keys():
            stem, index = split_word(name)
            owner = stem if stem in self.lists or len(index) != 2 else stem.upper()
            if index.isdecimal() and owner in self.lists and stem not in own[owner]:
                found[name] = owner, index
        return found

    def _scope(self, symbolic: bool, entries: Mapping[str, tuple[str, str]]) -> Scope:
        scope = Scope(Budget(self.budget.left))

        def defined(statement: Statement) -> Meaning:
            parser = Parser(statement.source, statement.tokens, scope, piecewise=True)
            return Meaning.of(parser.value(), parser.deepest + 1)

        def entry(owner: str, index: str) -> Meaning:
            meaning = scope.meaning(owner)
            return Meaning.of(matrices.entry(meaning.value, owner, index), meaning.depth)

        for name, parameter in self.parameters.items():
            scope.constants.add(name)
            if not symbolic:
                scope.names[name] = Meaning.of(parameter.exact)
        scope.names.update({name: partial(defined, each) for name, each in self.formulae.items()})
        scope.names.update({name: partial(entry, *where) for name, where in entries.items()})
        return scope

    def read(self, symbolic: bool) -> Reading:
        """A name is one variable until that fails. Then it is a vector, if its length is known."""
        if symbolic and self.counting:
            raise InputError("A limit of a sum cannot follow a slider.", "parameters")
        try:
            return self._read(symbolic, None)
        except UnsizedVector as error:
            sizes = self._stated_sizes()
            if error.length and error.name in "uvwxyz":
                sizes.setdefault(error.name, min(error.length, limits.VARIABLES + 1))
        try:
            return self._read(symbolic, sizes)
        except UnsizedVector as error:
            raise InputError(*error.args) from None

    def _read(self, symbolic: bool, sizes: Mapping[str, int] | None) -> Reading:
        """With `sizes`, every name that has a numbered family stands for it."""
        heading = self.outline.objective
        used = _names(self._statements())
        entries = self._entries(used)
        scope = self._scope(symbolic, entries)
        in_objective = _names(self._formulae()) | set(self.known)
        names = used.union(heading.listed, self.known) - scope.names.keys() - scope.constants
        families = _families(names)
        stated = {
            name: size
            for name, size in (self._stated_sizes() if sizes is None else sizes).items()
            if name in names and name + "0" not in names
            if sizes is not None or not (name in in_objective or name in families)
        }
        names.update(*(self._members(name, size) for name, size in stated.items()))
        for stem, members in _families(names | scope.constants).items():
            is_scalar = sizes is None and stem in in_objective
            if len(members) > 1 and not is_scalar and stem not in (*scope.names, *scope.constants):
                names.discard(stem)
                scope.names[stem] = Meaning.of(tuple(map(scope.node, members)))
        variables = tuple(sorted(names, key=natural_key))
        if len(variables) > limits.VARIABLES:
            raise InputError(f"This passes the limit of {limits.VARIABLES} variables.", "objective")
        scope.names[""] = Meaning.of(tuple(map(Variable, variables)) or (tree.ZERO,))
        scope.only_bounds = self._only_bounds(names - in_objective)

        guesses.check_names(self._formulae(), self.constraints, variables)
        try:
            root = Parser(self.objective.source, self.objective.tokens, scope).scalar()
            readers = {source.name: RegionReader(source, scope) for source in self.sources}
            condition = joined(
                "and", [readers[each.source.name].read(each.tokens) for each in self.constraints]
            )
        except UnsizedVector:
            raise
        except InputError:
            if sizes is not None or not scope.wanted_as_vectors:
                raise
        for name, place in scope.wanted_as_vectors.items():
            raise unsized(place, name, None)
        self._check_definitions(scope, variables, in_objective)
        if self.outline.is_lp_file:
            free = [node for reader in readers.values() for node in reader.free]
            condition = self._with_default_bounds(condition, variables, free)
        source = self.objective.source
        guesses.notice_lost_powers(source, variables)
        guesses.notice_thousands(self._statements())
        guesses.notice_unlisted(
            source, [*heading.listed, *heading.under], [n for n in variables if n in in_objective]
        )
        return Reading(
            variables,
            root,
            condition,
            tuple(dict.fromkeys(notice for each in self.sources for notice in each.notices)),
            next(iter(heading.senses.items()), None),
            self._with_steps(used),
            self._pinned(variables),
        )

    def _only_bounds(self, names: set[str]) -> set[str]:
        """The b of "A x <= b" and "x <= b", if it stands nowhere else and x is a vector."""
        bounds: set[str] = set()
        others: set[str] = set()
        for each in self.constraints if names else ():
            is_list = "," in kinds_in(each.tokens)
            for at, token in enumerate(each.tokens):
                if token.kind == "name" and token.text in names and token.text not in "xyzt":
                    is_bound = not is_list and kind_at(each.tokens, at - 1) in COMPARISONS
                    (bounds if is_bound else others).add(token.text)
        return bounds - others

    def _check_definitions(self, scope: Scope, variables: Sequence[str], typed: set[str]) -> None:
        for name, definition in self.definitions.items():
            source = definition.statement.source
            if name == self.outline.name:
                if name.swapcase() in variables and name.swapcase() not in typed:
                    raise source.error(
                        f"'{name}' and '{name.swapcase()}' differ only in case. Use one spelling.",
                        definition.name,
                    )
            elif source.name == "parameters" and _names([self.formulae[name]]) & set(variables):
                raise source.error(
                    f"The value of {name} holds a variable. Give it a number.", definition.name
                )
            elif name not in self.outline.optional and not isinstance(scope.names[name], Meaning):
                raise source.error(
                    f"{name} is defined here and never used. Use it, compare it with a number, or "
                    "remove it.",
                    definition.name,
                )

    def _with_default_bounds(
        self, condition: Condition, variables: Sequence[str], free: list[Node]
    ) -> Condition:
        """In an LP file a variable is at least 0, unless it is free or has a bound of its own."""
        bounded = {node.name for node in free if isinstance(node, Variable)}
        bounded |= conditions.bounded_below(condition)
        missing = [name for name in variables if name not in bounded]
        if not missing:
            return condition
        self.objective.source.notice(
            f"As in any LP file, {', '.join(missing[:6])}{', …' * (len(missing) > 6)} ≥ 0 was "
            f"added. To lift such a bound, type '{missing[0]} free'."
        )
        place = Place(self.objective.source, self.objective.tokens[0].start)
        bound = Chain((tuple(map(Variable, missing)), tree.ZERO), (">=",), place)
        return joined("and", [condition, bound])

    def _with_steps(self, used: set[str]) -> dict[str, Parameter]:
        """A parameter that counts, as an exponent or a limit, moves in whole steps."""
        whole = set(self.counting)
        for statement in self._statements() if self.parameters else ():
            tokens = statement.tokens
            for at, token in enumerate(tokens):
                if token.kind == "^" and kind_at(tokens, at - 1) not in ("number", "pi"):
                    exponent = tokens[at + 1 : group_end(tokens, at + 1)]
                    whole.update(part.text for part in inside(exponent)[:8])
        parameters = dict(self.parameters)
        for name, parameter in self.parameters.items():
            value, low, high, _ = parameter.slider
            if name in whole and value.is_integer():
                slider = Slider.around(value, (low, high) if parameter.has_range else None, True)
                parameters[name] = parameter._replace(slider=slider)
            elif name not in used and split_word(name)[0] not in used and not self.known:
                self.objective.source.notice(f"The parameter {name} is not used.")
        return parameters

    def _pinned(self, variables: Sequence[str]) -> dict[str, Span]:
        pinned = {}
        for each in self.constraints:
            tokens: Tokens = each.tokens
            if each.is_marked or "=" not in kinds_in(tokens) or find(tokens, ("or",)):
                continue
            cuts = [-1, *find(tokens, (",", "and")), len(tokens)]
            for before, start, end in zip([-2, *cuts], cuts, cuts[1:], strict=False):
                item = tokens[start + 1 : end]
                is_listed = start >= 0 and not find(tokens[before + 1 : start], COMPARISONS)
                is_constant = kinds_in(item[2:]).isdisjoint(COMPARISONS | {"name", "all", ","})
                is_pinned = shape(item, 0, 2) == ("name", "=") and is_constant and not is_listed
                if is_pinned and item[0].text in variables:
                    pinned[item[0].text] = Span(each.source.name, item[0].start, item[-1].end)
        return pinned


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
    sources = (
        Source("objective", objective),
        Source("region", region),
        Source("parameters", parameters),
    )
    return _Reader(sources, known).read(symbolic)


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
