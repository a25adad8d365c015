"""SymPy objects to trees, by walking them. They are never turned into text and parsed."""

from __future__ import annotations

import math
from collections.abc import Mapping
from fractions import Fraction
from typing import Any

from rcm.base.errors import InputError
from rcm.language import conditions, constants, functions, limits, tree
from rcm.language.conditions import Chain, Condition
from rcm.language.grammar import names
from rcm.language.limits import LimitError
from rcm.language.tree import Node, Variable


def is_sympy(value: object) -> bool:
    return any(base.__module__.startswith("sympy.") for base in type(value).__mro__)


class Converter:
    """Converts expressions and relations, and collects their variables."""

    def __init__(self, parameters: Mapping[str, Node]) -> None:
        self.parameters = parameters
        self.symbols: dict[str, Any] = {}
        self.notices: list[str] = []

    def objective(self, expression: Any) -> Node:
        try:
            return self._node(expression, False, 0)
        except LimitError as error:
            raise InputError(str(error), "objective") from None

    def region(self, relation: Any) -> Condition:
        try:
            return self._condition(relation)
        except LimitError as error:
            raise InputError(str(error), "region") from None

    def _variable(self, symbol: Any) -> Node:
        name = "".join(names.split_word(str(symbol).replace("[", "").replace("]", "")))
        if not names.is_valid_name(name):
            raise LimitError(f"The symbol '{symbol}' needs a plain name, such as x or x1.")
        if name in self.parameters:
            return self.parameters[name]
        if self.symbols.setdefault(name, symbol) != symbol:
            raise LimitError(f"Two different symbols are both read as {name}. Rename one.")
        return Variable(name)

    def _node(self, item: Any, in_region: bool, depth: int) -> Node:
        if depth > 3 * limits.NESTING:
            raise LimitError(f"The nesting passes the limit of {limits.NESTING} levels.")
        name = type(item).__name__.lower()
        if getattr(item, "is_Poly", False):
            return self._node(item.as_expr(), in_region, depth)
        if getattr(item, "is_Symbol", False) or name == "indexed":
            return self._variable(item)
        if getattr(item, "is_Rational", False):
            return tree.number(tree.checked(Fraction(int(item.p), int(item.q))))
        if getattr(item, "is_Float", False) and math.isfinite(float(item)):
            return tree.number(tree.checked(Fraction(repr(float(item)))))
        if name in ("pi", "exp1"):
            return constants.pi() if name == "pi" else constants.apply("exp", tree.ONE)
        if name not in ("add", "mul") and name not in names.FUNCTIONS:
            raise LimitError(f"SymPy's {type(item).__name__} is not part of a real polynomial.")
        parts = [self._node(argument, in_region, depth + 1) for argument in item.args]
        if name in ("add", "mul"):
            return tree.add(parts) if name == "add" else tree.multiply(parts)
        functions.check_known(name)
        return functions.vector([functions.call(name, list(parts), in_region)])[0]

    def _condition(self, item: Any) -> Condition:
        name = type(item).__name__
        if name in ("And", "Or"):
            return conditions.joined(name.lower(), list(map(self._condition, item.args)))
        if name in ("BooleanTrue", "BooleanFalse"):
            return conditions.ALWAYS if item else conditions.NEVER
        sign = getattr(item, "rel_op", "!=")
        if sign == "!=":
            raise LimitError("A constraint needs a comparison: <=, >= or sympy.Eq.")
        left, right = (self._node(side, True, 0) for side in item.args)
        if sign in ("<", ">"):
            self.notices = [conditions.STRICT_NOTICE]
        return Chain((left, right), ("=" if sign == "==" else sign[0] + "=",))
