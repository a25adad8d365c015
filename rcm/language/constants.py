"""Arithmetic on constants: exact where the result is rational, to 50 digits where it is not."""

from __future__ import annotations

from fractions import Fraction
from functools import cache
from typing import Any

from rcm.language import tree
from rcm.language.limits import LimitError
from rcm.language.tree import Constant, Node, Number

FUNCTIONS = frozenset(
    "sqrt cbrt exp ln log log10 sin cos tan cot sec csc asin acos atan sinh cosh tanh".split()
)
_TRIGONOMETRIC = frozenset("sin cos tan cot sec csc".split())
_DIGITS = 50


@cache
def _context() -> Any:
    import mpmath  # Few formulae need it, so it is not loaded at start-up.

    context = mpmath.mp.clone()
    context.dps = _DIGITS + 10
    return context


def _real(node: Node) -> Any:
    value = tree.value_of(node)
    return _context().mpf(value.numerator) / value.denominator


def named(name: str, value: Node) -> Node:
    """A parameter that is shown by its name, also within a function such as cos(t)."""
    return Constant("", (tree.variable(name),), tree.value_of(value))


def _is_named(node: Node) -> bool:
    found = (part for part in tree.walk(node) if isinstance(part, Constant))
    return any(not part.name or any(map(_is_named, part.arguments)) for part in found)


def _constant(name: str, arguments: tuple[Node, ...], result: Any) -> Node:
    context = _context()
    if not isinstance(result, context.mpf) or not context.isfinite(result):
        raise LimitError(f"This {name} is not a real number. Check its argument.")
    if any(map(_is_named, arguments)):
        return Constant(name, arguments, Fraction(context.nstr(result, _DIGITS)))
    if not result or (name in _TRIGONOMETRIC and abs(result) < 1e-45 * abs(_real(arguments[0]))):
        return tree.ZERO
    tree.check_exponent(float(context.log10(abs(result))))
    value = Fraction(context.nstr(result, _DIGITS))
    simple = value.limit_denominator(10**9)
    if abs(value) < 10**15 and abs(simple - value) <= abs(value) / 10**45:
        return Number(simple)
    return Constant(name, arguments, value)


def pi() -> Node:
    return _constant("pi", (), +_context().pi)


def apply(name: str, argument: Node) -> Node:
    """One of FUNCTIONS at a constant."""
    value = _real(argument)
    if name in ("exp", "sinh", "cosh"):
        tree.check_exponent(float(abs(value)) * 0.43)
    if name == "cbrt" and value < 0:
        return tree.negate(apply(name, tree.negate(argument)))
    try:
        return _constant(name, (argument,), getattr(_context(), name)(value))
    except ZeroDivisionError:
        raise LimitError(f"{name} is not finite here. Check its argument.") from None


def reciprocal(node: Node) -> Node:
    value = tree.value_of(node)
    if not value:
        raise LimitError("This divides by zero. Check the denominator.")
    if isinstance(node, Number):
        return Number(1 / value)
    return _constant("reciprocal", (node,), 1 / _real(node))


def power(base: Node, exponent: Node) -> Node:
    value, order = tree.value_of(base), tree.value_of(exponent)
    if not value and not (_is_named(base) and order > 0):
        if order < 0:
            raise LimitError("A negative power of zero divides by zero. Check the base.")
        return tree.ZERO if order else tree.ONE
    tree.check_exponent(tree.log10(value or Fraction(1)) * float(order))
    if isinstance(base, Number) and order.denominator == 1:
        bits = max(value.numerator.bit_length(), value.denominator.bit_length()) - 1
        tree.check_bits(bits * abs(order.numerator))
        return Number(tree.checked(value**order.numerator))
    return _constant("power", (base, exponent), _context().power(_real(base), _real(exponent)))


def recognised(value: Fraction) -> Node:
    """A number that was worked out from 50-digit ones, as a fraction or a root if it is one."""
    for degree in (1, 2) if value.denominator > 10**30 else ():
        simple = (value**degree).limit_denominator(10**9)
        if abs(simple - value**degree) <= Fraction(1, 10**45):
            size = Number(abs(simple)) if degree == 1 else apply("sqrt", Number(simple))
            return size if value > 0 else tree.negate(size)
    return Number(value)
