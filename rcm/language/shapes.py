"""Region text for common shapes."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from scipy.spatial import ConvexHull, QhullError

from rcm.errors import InputError

Numbers = Sequence[float]


def _number(value: float) -> str:
    return f"{value + 0.0:.12g}"


def _shifted(name: str, centre: float) -> str:
    return f"({name} {'-' if centre > 0 else '+'} {_number(abs(centre))})" if centre else name


def _check_positive(sizes: Numbers) -> None:
    if min(sizes) <= 0:
        raise InputError("Each size must be more than zero.", "shape")


def box(names: Sequence[str], lows: Numbers, highs: Numbers) -> str:
    if any(low > high for low, high in zip(lows, highs, strict=True)):
        raise InputError("Each lower bound must be at most its upper bound.", "shape")
    rows = zip(lows, names, highs, strict=True)
    return "\n".join(f"{_number(low)} <= {name} <= {_number(high)}" for low, name, high in rows)


def ball(names: Sequence[str], centre: Numbers, radius: float) -> str:
    _check_positive([radius])
    squares = (f"{_shifted(*pair)}^2" for pair in zip(names, centre, strict=True))
    return f"{' + '.join(squares)} <= {_number(radius)}^2"


def ellipsoid(names: Sequence[str], centre: Numbers, radii: Numbers) -> str:
    _check_positive(radii)
    rows = zip(names, centre, radii, strict=True)
    return " + ".join(f"{_shifted(name, c)}^2/{_number(r)}^2" for name, c, r in rows) + " <= 1"


def half_space(names: Sequence[str], normal: Numbers, offset: float) -> str:
    terms = [
        f"{'-' if value < 0 else '+'} {'' if abs(value) == 1 else _number(abs(value)) + '*'}{name}"
        for name, value in zip(names, normal, strict=True)
        if value
    ]
    if not terms:
        raise InputError("The normal must not be zero.", "shape")
    return f"{' '.join(terms).removeprefix('+ ')} <= {_number(offset)}"


def simplex(names: Sequence[str], corner: Numbers, side: float) -> str:
    _check_positive([side])
    walls = [f"{name} >= {_number(value)}" for name, value in zip(names, corner, strict=True)]
    return "\n".join([*walls, half_space(names, [1] * len(names), sum(corner) + side)])


def polytope(names: Sequence[str], corners: Sequence[Numbers]) -> str:
    """The convex hull of the corners."""
    if len(names) == 1 and corners:
        return box(names, [min(c[0] for c in corners)], [max(c[0] for c in corners)])
    if len(corners) > 60 or len(names) > 4:
        raise InputError("The picker takes up to 60 corners in up to 4 variables.", "shape")
    try:
        faces = ConvexHull(np.array(corners)).equations
    except (QhullError, ValueError, IndexError):
        raise InputError(
            f"Give at least {len(names) + 1} corners that do not all lie flat, one a line.", "shape"
        ) from None
    faces = np.round(faces / np.abs(faces[:, :-1]).max(axis=1, keepdims=True), 12)
    return "\n".join(
        dict.fromkeys(half_space(names, face[:-1], -face[-1]) for face in faces.tolist())
    )
