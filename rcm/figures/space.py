"""A still scene of a problem in three variables: its region, and a level surface of f."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from rcm.figures import marks, plane
from rcm.figures.mesh import Measure, Mesh, zero_surface
from rcm.figures.picture import through
from rcm.figures.space_pictures import scene_picture
from rcm.figures.style import Spec, Style, label, number
from rcm.kernels.batches import Reals
from rcm.model.polynomial import Polynomial
from rcm.model.problem import Problem

_NODES = 36
# The lattice overhangs the box by this share, so that the box's walls cut every surface cleanly.
_OVERHANG = 0.06
# The level surface holds this share of the region.
_ENCLOSED = 0.05
# A face that lies in another constraint's face is within it by this share of that one's values.
_ROUNDING = 1e-9
# Each face is found on the whole lattice, so a region with more is drawn more coarsely.
_MOST_FINE_FACES = 12
_EYE = np.array([0.56, -0.72, 0.41])
# Plotly turns a still figure by itself, so the far side of a sheet must be allowed to show.
_SHEET_OPACITY = 0.85


class _Bound(NamedTuple):
    """A constraint, or a wall of the box."""

    measure: Measure
    is_equality: bool = False
    is_wall: bool = False


def _measure(polynomial: Polynomial, level: float = 0.0) -> Measure:
    def measure(points: Reals) -> tuple[Reals, Reals]:
        values, gradients = polynomial.engine.gradients(points)
        return values - level, gradients

    return measure


def _walls(box: Reals) -> list[_Bound]:
    def wall(normal: Reals, corner: Reals) -> _Bound:
        return _Bound(lambda x: ((x - corner) @ normal, np.tile(normal, (len(x), 1))), is_wall=True)

    return [wall(way * axis, box[int(way > 0)]) for axis in np.eye(3) for way in (-1, 1)]


def _within(mesh: Mesh, bounds: Sequence[_Bound], size: float, rim_at_walls: bool) -> Mesh:
    """What is left of a mesh within these bounds. An equality leaves a curve."""
    for bound in bounds:
        if not len(mesh.points):
            break
        values, gradients = bound.measure(mesh.points)
        slack = _ROUNDING * size * np.abs(gradients).sum(axis=1)
        if not bound.is_equality:
            mesh = mesh.clipped(values - slack, rim_at_walls or not bound.is_wall)
        elif (np.abs(values) > slack).any():
            mesh = mesh.contour(values)
    return mesh


def _surface(meshes: Sequence[Mesh]) -> Spec:
    """The fill of one mesh3d trace."""
    firsts = np.cumsum([0, *(len(mesh.points) for mesh in meshes)])
    triangles = np.vstack([m.triangles + first for m, first in zip(meshes, firsts, strict=False)])
    corners = dict(zip("ijk", triangles.T.astype(np.int32), strict=True))
    return through(np.vstack([mesh.points for mesh in meshes]), **corners)


def _sheet(problem: Problem, meshes: Sequence[Mesh]) -> Spec:
    """A region with no volume, in the colours of a map."""
    points = np.vstack([mesh.points for mesh in meshes])
    values = problem.engine.values(points)
    levels = plane.rank_levels(values, np.ones(len(values), bool))
    ranks = np.interp(values, levels, np.arange(len(levels)))
    shown = {"intensity": ranks, "customdata": problem.objective(points)}
    return {**_surface(meshes), **shown, "opacity": _SHEET_OPACITY}


def _level(problem: Problem, nodes: Reals) -> float:
    """Of the function that is minimised."""
    values, inside = problem.minimised.objective(nodes), problem.region.contains(nodes)
    sample = values[np.isfinite(values) & (inside | ~inside.any())]
    return float(np.quantile(sample, _ENCLOSED)) if len(sample) else 0.0


@np.errstate(all="ignore")  # f may overflow in a corner of the box.
def _ground_fills(problem: Problem, box: Reals) -> dict[str, Spec]:
    """The region, and in it a level surface of f."""
    region, size = problem.region, float(np.ptp(box, axis=0).max())
    around = box + _OVERHANG * (box - box[::-1])
    nodes = plane.grid(around, _NODES)[1]
    face_count = sum(len(piece.constraints) for piece in region.pieces)
    face_nodes = nodes if face_count <= _MOST_FINE_FACES else plane.grid(around, _NODES // 2)[1]
    level = _level(problem, nodes)
    shell = zero_surface(_measure(problem.minimised.objective, level), nodes)
    solids: list[Mesh] = []
    sheets: list[Mesh] = []
    shells = []
    for piece in region.pieces:
        bounds = [_Bound(_measure(c.excess), c.is_equality) for c in piece.constraints]
        equalities = [bound for bound in bounds if bound.is_equality][:1]
        faces = [
            _within(
                zero_surface(own.measure, face_nodes),
                [*(bound for bound in bounds if bound is not own), *_walls(box)],
                size,
                bool(equalities),
            )
            for own in equalities or bounds
        ]
        (sheets if equalities else solids).extend(faces)
        if not equalities:
            shells.append(_within(shell, [*bounds, *_walls(box)], size, True))
    fills = {}
    for name, meshes in (("region-edges", solids + sheets), ("level-edges", shells)):
        if lines := [mesh.lines for mesh in meshes if len(mesh.edges)]:
            fills[name] = through(np.vstack(lines))
    for name, meshes in (("region", solids), ("sheet", sheets), ("level", shells)):
        if any(len(mesh.triangles) for mesh in meshes):
            fills[name] = _sheet(problem, meshes) if name == "sheet" else _surface(meshes)
    if "level" in fills:
        fills["level"]["name"] = f"f = {number(problem.sense.turn(level), 3)}"
    return fills


def _eye(problem: Problem) -> Reals:
    """A flat region is seen from the side that is nearest to face on."""
    hull = problem.region.hull
    sides = _EYE * np.array([[1, 1, 1], [1, -1, 1], [-1, -1, 1], [-1, 1, 1]])
    return np.asarray(sides[np.argmax(np.abs(sides @ hull[0, :-1]))] if len(hull) == 1 else _EYE)


def space_figure(
    problem: Problem, box: Reals, style: Style, fills: Mapping[str, Spec] | None = None
) -> Spec:
    """The scene, under `fills` of a run's marks."""
    # Plotly cuts a line that lies on the end of an axis.
    frame = plane.framed(box, 0.01, 0)
    axes = {
        f"{letter}axis": {"visible": True, "title": {"text": label(name)}, "range": ends.tolist()}
        for letter, name, ends in zip("xyz", problem.variables, frame.T, strict=True)
    }
    sides = np.ptp(box, axis=0)
    shape = np.ones(3) if plane.is_stretched(box) else sides / sides.max()
    scene = {
        **axes,
        # A parallel projection has no distance, so the box's own size fills the picture.
        "aspectratio": dict(zip("xyz", (1.15 * shape).tolist(), strict=True)),
        "camera": {"eye": dict(zip("xyz", (2 * _eye(problem)).tolist(), strict=True))},
    }
    picture = scene_picture(style, marks.run_traces(style))
    return picture.figure({**_ground_fills(problem, box), **(fills or {})}, scene=scene)
