"""The table of shapes: exact inequalities for the grammar, the picker and the drawn region."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import Any, NamedTuple

import flint

from rcm.base.errors import InputError
from rcm.language import constants, limits, printing, tree
from rcm.language.conditions import Chain
from rcm.language.limits import LimitError
from rcm.language.tree import Node

# The faces of a hull multiply quickly with the dimension.
_MOST_DIMENSIONS = 4
# A side is written in whole numbers up to this size. Beyond it, a corner was irrational or long.
_LARGEST_WHOLE = 10**9

Point = Sequence[Node]
Row = list[Fraction]


def _value(node: Node) -> Fraction:
    if node.degree:
        raise LimitError("A corner, a sign or an axis must be a number, with no variable in it.")
    return tree.value_of(node)


def _check_positive(*sizes: Node) -> None:
    if any(not size.degree and tree.value_of(size) <= 0 for size in sizes):
        raise LimitError("Each size must be more than zero.")


def _square(node: Node) -> Node:
    return tree.power(node, 2) if node.degree else constants.power(node, tree.number(2))


def _dot(normal: Point, axes: Point) -> Node:
    return tree.add(map(tree.multiply, zip(normal, axes, strict=True)))


def _box(axes: Point, one: Point, other: Point) -> list[Chain]:
    """By two opposite corners."""
    ends = (sorted(pair, key=_value) for pair in zip(one, other, strict=True))
    return [Chain((a, x, b), ("<=", "<=")) for x, (a, b) in zip(axes, ends, strict=True)]


def _round(sign: str) -> Callable[..., list[Chain]]:
    def build(axes: Point, radius: Node, centre: Point = ()) -> list[Chain]:
        _check_positive(radius)
        spokes = map(tree.subtract, axes, centre) if centre else axes
        return [Chain((tree.add(map(_square, spokes)), _square(radius)), (sign,))]

    return build


def _ellipsoid(axes: Point, centre: Point, radii: Point) -> list[Chain]:
    _check_positive(*radii)
    scales = [constants.reciprocal(_square(tree.number(_value(radius)))) for radius in radii]
    squares = [_square(spoke) for spoke in map(tree.subtract, axes, centre)]
    return [Chain((_dot(scales, squares), tree.ONE), ("<=",))]


def _half_space(axes: Point, normal: Point, offset: Node) -> list[Chain]:
    if not (left := _dot(normal, axes)).degree:
        raise LimitError("The normal must not be zero.")
    return [Chain((left, offset), ("<=",))]


def _simplex(axes: Point, corner: Point, side: Node) -> list[Chain]:
    _check_positive(side)
    walls = [Chain(pair, (">=",)) for pair in zip(axes, corner, strict=True)]
    return [*walls, Chain((tree.add(axes), tree.add([*corner, side])), ("<=",))]


def _orthant(axes: Point, *signs: Node) -> list[Chain]:
    """The sign of each coordinate, or one for all. A coordinate with sign 0 is free."""
    pairs = zip(axes, map(_value, signs if signs[1:] else signs * len(axes)), strict=True)
    return [Chain((x, tree.ZERO), (">=" if sign > 0 else "<=",)) for x, sign in pairs if sign]


def _span(axes: Point, *numbers: Node) -> list[Chain]:
    """The line or plane through the axes of these numbers."""
    kept = set(map(_value, numbers))
    return [Chain((x, tree.ZERO), ("=",)) for at, x in enumerate(axes, 1) if at not in kept]


def _normals(points: Sequence[Row]) -> tuple[list[Row], list[int]]:
    """Those of the flat through the points, and coordinates that can serve as the flat's own."""
    spokes = [[a - b for a, b in zip(point, points[0], strict=True)] for point in points]
    matrix = flint.fmpq_mat([[flint.fmpq(*x.as_integer_ratio()) for x in row] for row in spokes])
    rows = [[Fraction(int(x.p), int(x.q)) for x in row] for row in matrix.rref()[0].tolist()]
    leading = {next(k for k, x in enumerate(row) if x): row for row in rows if any(row)}
    columns = range(len(points[0]))
    return [
        [-leading[k][free] if k in leading else Fraction(k == free) for k in columns]
        for free in columns
        if free not in leading
    ], list(leading)


def _height(normal: Row, point: Row) -> Fraction:
    return sum(map(Fraction.__mul__, normal, point), Fraction(0))


def _face(axes: Point, normal: Row, offset: Fraction, sign: str) -> Chain:
    """In whole numbers where the corners allow, with a first coefficient that is positive."""
    common = math.lcm(*(entry.denominator for entry in normal))
    unit = Fraction(math.gcd(*(int(entry * common) for entry in normal)), common)
    if 10**20 % (offset / unit).denominator:  # It has no decimal form.
        unit /= (offset / unit).denominator
    first = next(filter(None, normal))
    if max(map(abs, normal)) / unit > _LARGEST_WHOLE:
        unit = abs(first)
    *row, bound = (
        constants.recognised(x / unit * (1 if first > 0 else -1)) for x in (*normal, offset)
    )
    return Chain((_dot(row, axes), bound), (sign if first > 0 else sign.replace("<", ">"),))


def _hull(corners: Sequence[Point]) -> tuple[list[Row], list[Row], list[Row]]:
    """The corners, the normals of their flat, and the outward normal of each face."""
    from scipy.spatial import ConvexHull, QhullError  # Few problems need it.

    if len(corners) > limits.CORNERS or len(corners[0]) > _MOST_DIMENSIONS:
        raise LimitError(
            f"Give up to {limits.CORNERS} corners, in up to {_MOST_DIMENSIONS} variables."
        )
    points = [list(map(_value, corner)) for corner in corners]
    equations, free = _normals(points)
    flat = [[point[k] for k in free] for point in points]
    faces = [[flat.index(end(flat))] for end in (min, max) if free]
    if free[1:]:
        # Qhull only says which corners share a face. The face itself is worked out exactly.
        spokes = [[float(a - b) for a, b in zip(point, flat[0], strict=True)] for point in flat]
        try:
            faces = ConvexHull(spokes, qhull_options="QbB").simplices.tolist()
        except QhullError:
            raise LimitError("These corners lie all but flat. Move one, or round them.") from None
    faces.sort(key=lambda face: (max(face) - min(face), min(face)))
    normals = []
    for face in faces:
        for across in (found := _normals([flat[k] for k in face])[0]):
            normal = [
                across[free.index(k)] if k in free else Fraction(0) for k in range(len(points[0]))
            ]
            is_inward = (
                sum(_height(normal, p) - _height(normal, points[face[0]]) for p in points) > 0
            )
            normals += [[-x for x in normal] if is_inward else normal] * (len(found) == 1)
    return points, equations, normals


def _polytope(axes: Point, *corners: Point) -> list[Chain]:
    points, equations, normals = _hull(corners)
    flat = [_face(axes, row, _height(row, points[0]), "=") for row in equations]
    sides = [_face(axes, row, max(_height(row, p) for p in points), "<=") for row in normals]
    return [*flat, *{printed(side): side for side in sides}.values()]


def is_convex(corners: Sequence[Point], in_order: bool) -> bool:
    """Whether the corners lie round the edge of their hull, and `in_order` if that is asked."""
    distinct = list({tuple(map(_value, corner)): corner for corner in corners}.values())
    points, equations, normals = _hull(distinct)
    dimension = len(points[0]) - len(equations)
    if dimension < 2:
        return len(points) < 3
    on_faces = [
        {at for at, point in enumerate(points) if _height(row, point) == top}
        for row in normals
        for top in [max(_height(row, point) for point in points)]
    ]
    if in_order and dimension == 2:
        sides = ({at, (at + 1) % len(points)} for at in range(len(points)))
        return all(any(side <= face for face in on_faces) for side in sides)
    return len(set().union(*on_faces)) == len(points)


class Shape(NamedTuple):
    """`arguments` is a pattern in which n is a number and p a point.

    Without a point to tell, it has `dimension` coordinates, or with 0 as many as the problem.
    """

    build: Callable[..., list[Chain]]
    arguments: str
    example: str
    dimension: int = 0


SHAPES = {
    "box": Shape(_box, "pp", "(0, 0), (2, 1)"),
    "conv": Shape(_polytope, "p+", "(0, 0), (2, 0), (0, 1)"),
    "polygon": Shape(_polytope, "ppp+", "(0, 0), (2, 0), (0, 1)"),
    "disk": Shape(_round("<="), "np?", "2, (1, 0)", 2),
    "circle": Shape(_round("="), "np?", "2, (1, 0)", 2),
    "ball": Shape(_round("<="), "np?", "2, (1, 0, 0)"),
    "sphere": Shape(_round("="), "np?", "2, (1, 0, 0)"),
    "ellipsoid": Shape(_ellipsoid, "pp", "(0, 0), (3, 2)"),
    "simplex": Shape(_simplex, "pn", "(0, 0), 2"),
    "halfspace": Shape(_half_space, "pn", "(1, 1), 2"),
    "orthant": Shape(_orthant, "n+", "1, -1"),
    "axes": Shape(_span, "n+", "1"),
}


def printed(chain: Chain) -> str:
    first, *rest = (printing.show(side) for side in chain.sides)  # type: ignore[arg-type]
    return first + "".join(f" {sign} {side}" for sign, side in zip(chain.signs, rest, strict=True))


def _exact(given: Any) -> Any:
    """Twelve digits hide a float's rounding, and a third is recognised as one."""
    if isinstance(given, Sequence):
        return tuple(map(_exact, given))
    typed = Fraction(f"{given:.12g}")
    simple = typed.limit_denominator(10_000)
    return tree.number(simple if f"{float(simple):.12g}" == f"{given:.12g}" else typed)


def written(shape: str, names: Sequence[str], *arguments: float | Sequence[float]) -> str:
    """The shape's constraints as text, one a line."""
    try:
        chains = SHAPES[shape].build(list(map(tree.variable, names)), *_exact(arguments))
    except LimitError as error:
        raise InputError(str(error), "region") from None
    return "\n".join(map(printed, chains))
