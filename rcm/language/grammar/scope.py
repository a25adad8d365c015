"""What the names of a problem stand for, and how much may be written out in their place."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import NamedTuple

from rcm.language import limits
from rcm.language.grammar import matrices
from rcm.language.grammar.matrices import Algebra
from rcm.language.limits import LimitError
from rcm.language.source import Place
from rcm.language.tree import Node

# The name under which "all variables" is found.
EVERY_VARIABLE = ""


class Budget:
    """Sums, matrices and definitions pay here first for what they are about to write out."""

    def __init__(self, left: int = limits.WRITTEN_OUT) -> None:
        self.left = left

    def spend(self, symbols: int) -> None:
        self.left -= symbols
        if self.left < 0:
            raise LimitError(
                "Written out, the sums, matrices and definitions pass the limit of "
                f"{limits.WRITTEN_OUT:,} symbols. Use fewer or smaller ones."
            )


class Meaning(NamedTuple):
    """A value, its number of nodes, and how deep its brackets went."""

    value: Algebra
    size: int
    depth: int

    @classmethod
    def of(cls, value: Algebra, depth: int = 0) -> Meaning:
        return cls(value, matrices.size(value), depth)


class Scope:
    """A name that is not here is a variable. A definition is read when it is first used."""

    def __init__(
        self, budget: Budget | None = None, constants: Mapping[str, Node] | None = None
    ) -> None:
        self.budget = budget or Budget()
        self.constants = constants or {}
        # None marks a definition that is being read.
        self.names: dict[str, Meaning | Callable[[], Meaning] | None] = {
            name: Meaning.of(node) for name, node in self.constants.items()
        }
        self.is_symbolic = any(node.degree for node in self.constants.values())
        # The variables as a shape takes them, and whether a heading gave their order.
        self.coordinates: list[str] = []
        self.is_ordered = False
        # How deep in brackets and definitions the one that is being read was asked for.
        self.depth = 0
        # Variables that only ever bound something, as a right-hand side with no values does.
        self.only_bounds: set[str] = set()
        # Variables that were used as only a vector can be, as in x^T or ‖x‖².
        self.wanted_as_vectors: dict[str, Place] = {}

    def meaning(self, name: str, depth: int) -> Meaning:
        found = self.names[name]
        if found is None:
            raise LimitError(f"{name} is defined by itself. Give the formula another name.")
        if not isinstance(found, Meaning):
            self.names[name] = None
            outer, self.depth = self.depth, depth
            found = self.names[name] = found()
            self.depth = outer
        self.budget.spend(found.size - 1)
        return found
