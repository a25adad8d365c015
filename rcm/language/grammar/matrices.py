"""Written-out vectors and matrices. A tuple is a vector, and its transpose a matrix of one row."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from rcm.language import functions, tree
from rcm.language.functions import Value
from rcm.language.limits import LimitError
from rcm.language.tree import Constant, Node, Variable

Vector = tuple[Node, ...]
Spend = Callable[[int], None]


@dataclass(frozen=True)
class Matrix:
    rows: tuple[Vector, ...]

    @property
    def columns(self) -> tuple[Vector, ...]:
        return tuple(zip(*self.rows, strict=True))


Algebra = Value | Matrix
LISTS = (tuple, Matrix)


class NotAVector(LimitError):
    """A single variable stands where a vector of this length is needed."""

    def __init__(self, name: str, length: int | None) -> None:
        super().__init__(without_values(name))
        self.name, self.length = name, length


def without_values(name: str) -> str:
    if name in ("x", "y", "z"):
        return (
            f"{name} is used as a vector, but its entries are not known. Write them out as "
            f"{name}1, {name}2, and give each matrix its values, as in Q = [[2, 0], [0, 4]]."
        )
    return (
        f"{name} is used as a matrix or a vector, but has no values. Give them on a line of "
        f"their own, as in {name} = [[2, 0], [0, 4]] or {name} = [1, 2]."
    )


def _entries(value: Algebra) -> list[Node]:
    if isinstance(value, Matrix):
        return [entry for row in value.rows for entry in row]
    return list(functions.vector([value]))


def size(value: Algebra) -> int:
    """The number of nodes, were none shared."""
    stack, count = _entries(value), 0
    while stack:
        node = stack.pop()
        count += 1
        stack.extend(node.arguments if isinstance(node, Constant) else tree.children(node))
    return count


def first_variable(node: Node) -> str:
    """Of a matrix with no values and the vector beside it, the matrix is the one to name."""
    names = [part.name for part in tree.walk(node) if isinstance(part, Variable)]
    return min(reversed(names), key=lambda name: name in ("x", "y", "z"))


def entry(value: Algebra, name: str, index: str) -> Node:
    """Counted from 1. A matrix takes one digit for the row and one for the column."""
    is_matrix = isinstance(value, Matrix) and len(value.rows) > 1
    rows = value.rows if isinstance(value, Matrix) else (functions.vector([value]),)
    row, column = (int(index[0]), int(index[1:] or 0)) if is_matrix else (1, int(index))
    if not (0 < row <= len(rows) and 0 < column <= len(rows[0])):
        raise LimitError(f"{name} has no entry {index}. Its entries are counted from 1.")
    return rows[row - 1][column - 1]


def flat(value: Algebra) -> Value:
    """A number or a vector, where a matrix will not do."""
    if not isinstance(value, Matrix):
        return value
    if len(value.rows) > 1:
        raise LimitError("This is a whole matrix. Multiply it by a vector, as in A x <= b.")
    return value.rows[0]


def from_rows(rows: Sequence[Sequence[Algebra]], is_nested: bool) -> Algebra:
    """What [a, b; c, d] holds, or with `is_nested` what [[a, b], [c, d]] does."""
    if is_nested and all(isinstance(entry, tuple) for row in rows for entry in row):
        rows = [[entry] for row in rows for entry in row]
    elif len(rows) == 1 or all(len(row) == 1 for row in rows):
        return functions.vector(flat(entry) for row in rows for entry in row)
    matrix = tuple(functions.vector(map(flat, row)) for row in rows)
    if len(set(map(len, matrix))) > 1:
        raise LimitError("The rows of this matrix differ in length. Check its entries.")
    return Matrix(matrix)


def _plainest(rows: tuple[Vector, ...]) -> Algebra:
    if len(rows[0]) > 1:
        return Matrix(rows)
    return rows[0][0] if len(rows) == 1 else tuple(row[0] for row in rows)


def transposed(value: Matrix | Vector) -> Algebra:
    return _plainest(value.columns) if isinstance(value, Matrix) else Matrix((value,))


def _each(value: Matrix | Vector, change: Callable[[Node], Node]) -> Algebra:
    if isinstance(value, Matrix):
        return Matrix(tuple(tuple(map(change, row)) for row in value.rows))
    return tuple(map(change, value))


def _check_constant(scalar: Node, beside: Matrix | Vector, length: int) -> None:
    if scalar.degree:
        is_known = not any(entry.degree for entry in _entries(beside))
        raise NotAVector(first_variable(scalar), length if is_known else None)


def add(terms: Sequence[Algebra], spend: Spend) -> Algebra:
    lists = [term for term in terms if isinstance(term, LISTS)]
    scalars = [term for term in terms if not isinstance(term, LISTS)]
    first, length = lists[0], len(_entries(lists[0]))
    if isinstance(first, Matrix) and len(first.rows) > 1:
        shapes = {(len(m.rows), len(m.rows[0])) if isinstance(m, Matrix) else None for m in terms}
        if len(shapes) > 1:
            raise LimitError("A matrix can be added only to a matrix of the same size.")
        rows = zip(*(term.rows for term in lists if isinstance(term, Matrix)), strict=True)
        return Matrix(tuple(tuple(map(tree.add, zip(*row, strict=True))) for row in rows))
    for scalar in scalars:
        _check_constant(scalar, first, length)
    spend(length * sum(map(size, scalars)))
    total = tuple(map(tree.add, functions.rows([flat(term) for term in terms])))
    return Matrix((total,)) if isinstance(first, Matrix) else total


def _dot(row: Vector, column: Vector) -> Node:
    return tree.add(tree.multiply(pair) for pair in zip(row, column, strict=True))


def _times(left: Algebra, right: Algebra, spend: Spend, signs: set[str]) -> Algebra:
    if not isinstance(left, LISTS) or not isinstance(right, LISTS):
        scalar, other = (right, left) if isinstance(left, LISTS) else (left, right)
        assert not isinstance(scalar, LISTS)
        if not isinstance(other, LISTS):
            return tree.multiply([scalar, other])
        rows = other.rows if isinstance(other, Matrix) else (other,)
        _check_constant(scalar, other, len(rows[0] if other is left or len(rows) == 1 else rows))
        spend(len(rows) * len(rows[0]) * size(scalar))
        return _each(other, lambda entry: tree.multiply([scalar, entry]))
    if isinstance(left, tuple) and isinstance(right, tuple):
        is_quadratic = all(any(entry.degree for entry in each) for each in (left, right))
        if signs & {"×"} or (is_quadratic and not signs & {"@", "·"}):
            raise LimitError("A product of two lists is ambiguous. Type x^T y, or each term.")
    rows = left.rows if isinstance(left, Matrix) else (left,)
    columns = right.columns if isinstance(right, Matrix) and right.rows[1:] else (flat(right),)
    assert all(isinstance(column, tuple) for column in columns)
    if len(rows[0]) != len(functions.vector(columns[:1])):
        raise LimitError("The sizes in this product do not match. Check the rows and columns.")
    spend(len(columns) * size(left) + len(rows) * size(right))
    return _plainest(
        tuple(tuple(_dot(row, functions.vector([column])) for column in columns) for row in rows)
    )


def multiply(factors: Sequence[Algebra], spend: Spend, signs: set[str]) -> Algebra:
    """From left to right, with the constants last. `signs` are the times signs as typed."""
    constants = [each for each in factors if not isinstance(each, LISTS) and not each.degree]
    result, *rest = (each for each in factors if isinstance(each, LISTS) or each.degree)
    for factor in rest:
        result = _times(result, factor, spend, signs)
    return _times(tree.multiply(constants), result, spend, signs) if constants else result
