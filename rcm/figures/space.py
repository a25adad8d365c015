"""The scene of a problem in three variables. Meshes are light, since WebGL may run in software."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
from scipy.spatial import ConvexHull, HalfspaceIntersection, QhullError

from rcm.figures import plane
from rcm.figures.style import Spec, Style, label, number, trace
from rcm.kernels.batches import Reals
from rcm.kernels.memory import LINEAR
from rcm.model.interior import Interior
from rcm.model.piece import Piece
from rcm.model.problem import Problem

_CELLS = 26
# Shares of the region's volume that the level surfaces enclose, and their opacities.
_SHELLS = ((0.015, 0.5), (0.12, 0.16))


def zero_surface(field: Reals, points: Reals) -> tuple[Reals, Any]:
    """Vertices and triangles where the field changes sign, by surface nets: one vertex in each
    cell that the surface crosses, and a quadrilateral around each edge that it cuts."""
    size, inside = len(field), field < 0
    totals, counts = np.zeros((size + 1,) * 3 + (3,)), np.zeros((size + 1,) * 3)
    rings = []
    for axis, unit in enumerate(np.eye(3, dtype=int)):
        cut = np.argwhere(np.diff(inside, axis=axis))
        a, b = tuple(cut.T), tuple((cut + unit).T)
        share = np.nan_to_num(field[a] / (field[a] - field[b]), nan=0.5)[:, None]
        crossing = points[a] + share * (points[b] - points[a])
        u, v = np.roll(unit, 1), np.roll(unit, 2)
        ring = np.stack([cut + unit + offset for offset in (0 * u, u, u + v, v)], axis=1)
        ring = np.where(inside[a][:, None, None], ring, ring[:, ::-1])
        for corner in range(4):
            np.add.at(totals, tuple(ring[:, corner].T), crossing)
            np.add.at(counts, tuple(ring[:, corner].T), 1)
        rings.append(ring)
    used = counts > 0
    quads = (np.cumsum(used).reshape(used.shape) - 1)[tuple(np.vstack(rings).transpose(2, 0, 1))]
    return totals[used] / counts[used, None], np.vstack([quads[:, :3], quads[:, [0, 2, 3]]])


def _clipped(vertices: Reals, triangles: Any, field: Reals) -> tuple[Reals, Any]:
    """The part of a mesh where the field is at most zero."""
    inside = field[triangles] <= 0
    whole, parts = triangles[inside.all(axis=1)], [vertices]
    for corners in triangles[inside.any(axis=1) & ~inside.all(axis=1)]:
        outline = []
        for a, b in zip(corners, np.roll(corners, -1), strict=True):
            if field[a] <= 0:
                outline.append(vertices[a])
            if (field[a] <= 0) != (field[b] <= 0):
                share = field[a] / (field[a] - field[b])
                outline.append(vertices[a] + share * (vertices[b] - vertices[a]))
        parts += [np.array([outline[0], *outline[k : k + 2]]) for k in range(1, len(outline) - 1)]
    added = len(vertices) + np.arange(3 * len(parts) - 3).reshape(-1, 3)
    return np.vstack(parts), np.vstack([whole, added])


def _mesh(vertices: Reals, triangles: Any, **options: Any) -> Spec:
    columns = zip("xyzijk", (*vertices.T, *triangles.T), strict=True)
    lighting = {"ambient": 0.75, "diffuse": 0.45, "specular": 0.05, "vertexnormalsepsilon": 0}
    return {"type": "mesh3d", **dict(columns), "hoverinfo": "skip", "lighting": lighting, **options}


def _level_surfaces(
    problem: Problem, points: Reals, scales: Sequence[float], style: Style
) -> list[Spec]:
    values, inside = problem.objective(points), problem.region.contains(points)
    clipped = 100 <= inside.sum() < inside.size
    sample = values[inside if clipped else np.isfinite(values)]
    meshes = []
    for share, opacity in _SHELLS if len(sample) else ():
        level = float(np.quantile(sample, share))
        vertices, triangles = zero_surface(values - level, points)
        if clipped and len(vertices):
            vertices, triangles = _clipped(
                vertices, triangles, plane.outsideness(problem, vertices, scales)
            )
        if len(triangles):
            colour = style.colour("optimum" if opacity > 0.3 else "muted")
            meshes.append(
                _mesh(
                    vertices,
                    triangles,
                    color=colour,
                    opacity=opacity,
                    name=f"f = {number(level, 3)}",
                )
            )
    return meshes


def _polytope(piece: Piece, anchor: Reals, box: Reals, style: Style) -> list[Spec]:
    walls = np.vstack([np.c_[np.eye(3), box[1]], np.c_[-np.eye(3), -box[0]]])
    rows = np.vstack([piece.rows(LINEAR), walls])
    hull = ConvexHull(HalfspaceIntersection(rows * [1, 1, 1, -1], anchor).intersections)
    edges = [
        [*hull.points[np.intersect1d(hull.simplices[a], hull.simplices[b])], np.full(3, np.nan)]
        for a, neighbours in enumerate(hull.neighbors)
        for b in neighbours
        if a < b and hull.equations[a, :3] @ hull.equations[b, :3] < 1 - 1e-9
    ]
    return [
        _mesh(
            hull.points, hull.simplices, color=style.colour("region"), opacity=0.1, flatshading=True
        ),
        trace("lines", np.vstack(edges), line=style.line("region", 4)),
    ]


def _reach(problem: Problem, anchor: Reals, direction: Reals, box: Reals) -> float:
    """How far the region goes from the anchor, within the box."""
    walls = np.where(direction > 0, box[1], box[0]) - anchor
    exits = np.divide(walls, direction, out=np.full(3, np.inf), where=np.abs(direction) > 1e-12)
    return float(max(0.0, min(problem.engine.chord(anchor, direction)[1], 0.98 * exits.min())))


def _flat(problem: Problem, anchor: Reals, normals: Reals, box: Reals, style: Style) -> list[Spec]:
    """A plane coloured by f, a segment, or a point."""
    axes = np.linalg.svd(normals)[2][len(normals) :]
    if not len(axes):
        return [trace("markers", anchor[None], marker=style.marker("region", 12, "circle-open"))]
    angles = np.linspace(0, 2 * np.pi, 121 if len(axes) == 2 else 3)
    spokes = np.column_stack([np.cos(angles), np.sin(angles)])[:, : len(axes)] @ axes
    rim = np.array([_reach(problem, anchor, spoke, box) * spoke for spoke in spokes])
    outline = trace("lines", anchor + rim, line=style.line("region", 5))
    if len(axes) == 1:
        return [outline]
    vertices = anchor + np.linspace(0, 1, 13)[:, None, None] * rim
    index = np.arange(vertices.size // 3).reshape(vertices.shape[:2])
    a, b, c, d = (
        part.ravel() for part in (index[:-1, :-1], index[1:, :-1], index[1:, 1:], index[:-1, 1:])
    )
    values = problem.objective(vertices).ravel()
    levels = plane.rank_levels(values, np.ones(len(values), bool))
    colours = {
        "intensity": np.interp(values, levels, np.arange(len(levels))),
        "colorscale": plane.contour_trace(style)["colorscale"],
        "showscale": False,
    }
    return [
        _mesh(vertices.reshape(-1, 3), np.c_[[*a, *a], [*b, *c], [*c, *d]], opacity=0.8, **colours),
        outline,
    ]


def _solid(
    problem: Problem, piece: Piece, interior: Interior, box: Reals, style: Style
) -> list[Spec] | None:
    """None if only a grid can draw it."""
    if len(interior.hull) or interior.pinched:
        normals = interior.hull[:, :-1] if len(interior.hull) else np.eye(3)
        return _flat(problem, interior.point, normals, box, style)
    try:
        return None if piece.curved else _polytope(piece, interior.point, box, style)
    except QhullError:
        return None


def scene_traces(problem: Problem, box: Reals, style: Style) -> list[Spec]:
    """Level surfaces, and the region."""
    region, points = problem.region, plane.grid(box, _CELLS)[1]
    scales = plane.constraint_scales(problem, box)
    # A flat region is itself coloured by f, and shells would only hide it.
    traces = [] if len(region.hull) == 1 else _level_surfaces(problem, points, scales, style)
    if not region.pieces[0].constraints:
        return traces
    pieces = zip(region.pieces, region.interiors, strict=True)
    solids = [_solid(problem, piece, interior, box, style) for piece, interior in pieces]
    if None in solids:
        field = plane.outsideness(problem, points, scales)
        traces.append(
            _mesh(*zero_surface(field, points), color=style.colour("region"), opacity=0.1)
        )
    return traces + [part for solid in solids for part in solid or ()]


def scene_layout(
    names: Sequence[str], box: Reals, style: Style, eye: Sequence[float] = (1.35, -1.15, 0.95)
) -> Spec:
    sides = (box[1] - box[0]) / (box[1] - box[0]).max()
    axes = {
        f"{letter}axis": {
            "title": {"text": label(name)},
            "range": ends.tolist(),
            "gridcolor": style.colour("grid"),
            "zeroline": False,
            "showspikes": False,
            "nticks": 5,
            "tickfont": style.font(12, "muted"),
        }
        for letter, name, ends in zip("xyz", names, box.T, strict=True)
    }
    return {
        **axes,
        "aspectmode": "manual",
        "aspectratio": dict(zip("xyz", sides.tolist(), strict=True)),
        "camera": {
            "eye": dict(zip("xyz", eye, strict=True)),
            "center": {"x": 0, "y": 0, "z": -0.12},
        },
    }


def space_figure(problem: Problem, box: Reals, style: Style, traces: Sequence[Spec] = ()) -> Spec:
    return style.figure(
        [*scene_traces(problem, box, style), *traces],
        {},
        {},
        scene=scene_layout(problem.variables, box, style),
        margin=style.margin(0, 0, 0, 0),
        legend={"x": 0, "y": 1, "font": style.font(13)},
    )
