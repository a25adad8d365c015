"""What operators and functions mean, on scalars and on the lists that norms and bounds take."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from fractions import Fraction

from rcm.language import constants, tree
from rcm.language.limits import LimitError
from rcm.language.tree import Call, Node, Power, Product, Sum

Value = Node | tuple[Node, ...]

_SUPPORTED = constants.FUNCTIONS | {"abs", "max", "min", "norm", "hypot", "pow", "sum"}
_ONE_MORE_VARIABLE = {
    "abs": "To minimise |x - 1| + y^2, type t + y^2, and add t = |x - 1| to the region. Where a "
    "smaller t is better, t >= |x - 1| does too, and keeps the region convex.",
    "max": "To minimise max(x, y), type t, and add t = max(x, y) to the region. Where a smaller t "
    "is better, t >= max(x, y) does too, and keeps the region convex.",
    "min": "To maximise min(x, y), type max t, and add t = min(x, y) to the region. Where a larger "
    "t is better, t <= min(x, y) does too, and keeps the region convex.",
}


def vector(entries: Iterable[Value]) -> tuple[Node, ...]:
    return tuple(
        node for entry in entries for node in (entry if isinstance(entry, tuple) else (entry,))
    )


def rows(values: Sequence[Value]) -> list[list[Node]]:
    """The values entry by entry, with each scalar repeated beside the lists."""
    lengths = {len(value) for value in values if isinstance(value, tuple)}
    if len(lengths) > 1:
        raise LimitError("These lists differ in length. Give both the same number of entries.")
    return [
        [value[row] if isinstance(value, tuple) else value for value in values]
        for row in range(max(lengths, default=1))
    ]


def power(base: Value, exponent: Value, piecewise: bool) -> Node:
    if isinstance(base, tuple) or isinstance(exponent, tuple):
        raise LimitError("A power of a list is ambiguous. Write out each term, or use a norm.")
    if exponent.degree:
        raise LimitError("A variable exponent is not a polynomial. Use a whole power, as in x^2.")
    if not base.degree:
        return constants.power(base, exponent)
    order = tree.value_of(exponent)
    if piecewise and order == Fraction(1, 2):
        return _square_root(base)
    if order.denominator != 1 or order < 0:
        raise LimitError(
            f"A {'negative' if order < 0 else 'fractional'} power of a variable is not a "
            "polynomial. Use a whole exponent such as 0, 1 or 2."
        )
    is_root = isinstance(base, Call) and base.name == "sqrt"
    if is_root and order % 2 == 0 and is_plainly_nonnegative(radicand := tree.children(base)[0]):
        return tree.power(radicand, order.numerator // 2)
    return tree.power(base, order.numerator)


def is_plainly_nonnegative(node: Node) -> bool:
    """Whether the shape alone shows it, as for a sum of squares."""
    if not node.degree:
        return tree.value_of(node) >= 0
    if isinstance(node, Power):
        return node.exponent % 2 == 0
    if isinstance(node, Product):
        unpaired = [factor for factor in node.factors if node.factors.count(factor) % 2]
        return node.coefficient > 0 and all(map(is_plainly_nonnegative, unpaired))
    return isinstance(node, Sum) and all(map(is_plainly_nonnegative, node.terms))


def _square_root(radicand: Node) -> Node:
    if not radicand.degree:
        return constants.apply("sqrt", radicand)
    return Call("sqrt", (radicand,), (radicand.degree + 1) // 2)


def not_polynomial(name: str, piecewise: bool) -> LimitError:
    if name in _ONE_MORE_VARIABLE and not piecewise:
        return LimitError(
            f"'{name}' of a variable is not a polynomial, but one more variable can stand for it. "
            f"{_ONE_MORE_VARIABLE[name]}"
        )
    allowed = "abs, max, min and sqrt" if piecewise else "sums, products and whole powers"
    return LimitError(f"'{name}' of a variable is not a polynomial. Use only {allowed}.")


def check_known(name: str) -> None:
    if name not in _SUPPORTED:
        raise LimitError(
            f"'{name}' is a function that is not a polynomial, and cannot name a variable."
        )


def _select(name: str, arguments: tuple[Node, ...], piecewise: bool) -> Node:
    """abs, max or min."""
    degree = max(argument.degree for argument in arguments)
    if not degree:
        options = (arguments[0], tree.negate(arguments[0])) if name == "abs" else arguments
        return (min if name == "min" else max)(options, key=tree.value_of)
    if not piecewise:
        raise not_polynomial(name, piecewise)
    first = arguments[0]
    if name == "abs" and isinstance(first, Call) and first.name in ("abs", "sqrt"):
        return first
    return Call(name, arguments, degree)


def norm(inner: Value, order: str) -> Node:
    if not isinstance(inner, tuple):
        return _select("abs", (inner,), True)
    if order == "2":
        return _square_root(tree.add(power(entry, tree.number(2), True) for entry in inner))
    sizes = tuple(_select("abs", (entry,), True) for entry in inner)
    if order not in ("1", "inf"):
        raise LimitError("Only the norms 1, 2 and ∞ are supported. Write out the powers.")
    return tree.add(sizes) if order == "1" else _select("max", sizes, True)


def call(name: str, arguments: list[Value], piecewise: bool) -> Value:
    first = arguments[0]
    if name in ("max", "min"):
        if len(arguments) == 1 and not isinstance(first, tuple):
            raise LimitError(f"'{name}' needs two or more arguments, as in {name}(x, y).")
        return _select(name, vector(arguments), piecewise)
    if name == "hypot":
        result = norm(vector(arguments), "2")
        if result.degree and not piecewise:
            raise not_polynomial(name, piecewise)
        return result
    if len(arguments) != (2 if name == "pow" else 1):
        raise LimitError(f"'{name}' has the wrong number of arguments. Check its commas.")
    if name == "pow":
        return power(first, arguments[1], piecewise)
    if name == "sum":
        return tree.add(vector([first]))
    if name == "abs":
        sizes = tuple(_select("abs", (entry,), piecewise) for entry in vector([first]))
        return sizes if isinstance(first, tuple) else sizes[0]
    if isinstance(first, tuple) or (first.degree and not (name == "sqrt" and piecewise)):
        raise not_polynomial(name, piecewise)
    return _square_root(first) if name == "sqrt" else constants.apply(name, first)
