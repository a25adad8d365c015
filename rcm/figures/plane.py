"""The map of a problem in two variables: contours, region, paths, minimisers and witnesses."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from rcm.figures import marks
from rcm.figures.picture import Picture, merged, through
from rcm.figures.style import BANDS, Spec, Style, distinct, label, number, trace
from rcm.kernels.batches import Reals
from rcm.model.piece import Constraint, Piece
from rcm.model.problem import Problem
from rcm.studies.escape_cone import Fan
from rcm.studies.window import window

LEVELS = BANDS
# Ranks grow as this power, which puts more contours near the bottom.
RANK_POWER = 1.7
# A box whose sides differ by more than this would be a thin strip between equal axes.
_MOST_EQUAL_ASPECT = 5
# A side shorter than this share of the box's distance from the origin is only rounding.
_NO_WIDTH = 1e-11
_HUGE = 1e300
# A piece narrower than this share of the picture falls between the nodes of its grid.
_THIN = 0.01
# With less room below the axis, Plotly's legend pushes the title up into the numbers.
_ABOVE_LEGEND = 76
_REGION_NODES = 130
_LABELLED_LEVELS = [1, 5, 10, 15]
_STRETCHED = "(unequal scales)"


def is_stretched(box: Reals) -> bool:
    """Whether a box is drawn with unequal axes, as in rcm/player/js/plots/contourMap.js."""
    sides = box[1] - box[0]
    return bool(sides.max() > _MOST_EQUAL_ASPECT * sides.min())


def framed(box: Reals, margin: float = 0.06, squareness: float = 1.0) -> Reals:
    """The box with a margin, and no side shorter than `squareness` times the longest.

    Sides of very different lengths keep their own scales.
    """
    centre, sides = box.mean(axis=0), box[1] - box[0]
    least = _NO_WIDTH * np.abs(box).max()
    if is_stretched(box) and sides.min() > least:
        half = sides * (0.5 + margin)
    else:
        longest = sides.max() if sides.max() > least else max(2.0, marks.FAR * least)
        half = np.maximum(sides, squareness * longest) / 2 + margin * longest
    return np.array([centre - half, centre + half])


def grid(box: Reals, size: int) -> tuple[list[Reals], Reals]:
    """The ticks of each axis, and all their points; in the plane, y is the row."""
    ticks = [np.linspace(low, high, size) for low, high in box.T]
    return ticks, np.stack(np.meshgrid(*ticks, indexing="xy" if len(ticks) == 2 else "ij"), -1)


def rank_levels(values: Reals, inside: Any) -> Reals:
    """Contour levels by rank. Evenly spaced ones would leave most pictures one flat colour."""
    sample = np.r_[values[inside], values[~inside][::6]]
    sample = sample[np.isfinite(sample)]
    ranks = np.linspace(0, 1, LEVELS + 1) ** RANK_POWER
    return np.quantile(sample if len(sample) else [0.0], ranks)


def constraint_scales(problem: Problem, box: Reals) -> list[float]:
    """What turns each constraint's excess into roughly a distance, which keeps corners sharp."""
    samples = box[0] + (box[1] - box[0]) * np.random.Generator(np.random.PCG64(0)).random(
        (60, problem.n)
    )
    scales: list[float] = []
    for piece in problem.region.pieces:
        for constraint in piece.constraints:
            points = samples if constraint.is_curved else samples[:1]
            excess, gradients = problem.engine.gradients(points, len(scales) + 1)
            slope = np.linalg.norm(gradients[np.argsort(np.abs(excess))[:6]], axis=1).mean()
            scales.append(float(slope) if 0 < slope < np.inf else 1.0)
    return scales


def outsideness(problem: Problem, points: Reals, scales: Sequence[float]) -> Reals:
    """Negative inside the region, and about the distance to it outside."""
    result, index = np.full(points.shape[:-1], np.inf), 0
    for piece in problem.region.pieces:
        worst = np.full(points.shape[:-1], -np.inf)
        for constraint in piece.constraints:
            index += 1
            excess = problem.engine.values(points, index).reshape(worst.shape) / scales[index - 1]
            worst = np.fmax(worst, np.abs(excess) + 1 / _HUGE if constraint.is_equality else excess)
        result = np.minimum(result, worst)
    return np.clip(result, -_HUGE, _HUGE)


def _ground(style: Style, has_colour_bar: bool) -> dict[str, Spec]:
    """The contours of f and the region.

    Python leaves the tracing of outlines to Plotly's contour traces. Plotly wipes those out when it
    animates a path over them, so the browser fills the scatter traces of the same styles.
    """
    edge = style.line("ink", 0.8, opacity=0.4)
    bar = {"title": {"text": "f"}, "thickness": 10, "outlinewidth": 0, "x": 1, "xpad": 5, "ypad": 0}
    scale = {
        "zmin": 0,
        "zmax": LEVELS,
        "colorscale": [
            [(k + side) / LEVELS, shade] for k, shade in enumerate(style.shades) for side in (0, 1)
        ],
        "showscale": has_colour_bar,
        "colorbar": {**bar, "tickfont": style.font(12), "tickvals": _LABELLED_LEVELS},
    }
    # Halfway between levels, where rank is linear in f, so that the lines come out smooth.
    halfway = {"autocontour": False, "contours": {"start": 0.5, "end": LEVELS - 0.5, "size": 1}}
    outside = outside_trace(style)
    return {
        "contours": {"type": "contour", **scale, **halfway, "line": edge},
        "values": {"type": "heatmap", **scale, "opacity": 0, "zsmooth": "fast", **_hover("z")},
        "band": trace("lines", fill="toself", line=edge),
        "outside": outside,
        "equality": _zero_curve(style.line("region", 4)),
        "veil": trace("none", fill="toself", fillcolor=outside["fillcolor"]),
        "boundary-halo": marks.stroke(style, "paper", 5.6, opacity=0.75),
        "boundary": trace("lines", line=outside["line"]),
        "specks": marks.dots(style, "region", 26, "circle-open"),
    }


def _hover(f: str, x: str = "x", y: str = "y") -> Spec:
    lines = (f"{name} = %{{{key}:.6~g}}" for name, key in ((x, "x"), (y, "y"), ("f", f)))
    return {"hovertemplate": "<br>".join(lines) + "<extra></extra>"}


def map_picture(
    style: Style, traces: dict[str, Spec], has_colour_bar: bool = True, has_legend: bool = True
) -> Picture:
    """Contours and region, under the given traces. `ContourMap` fills it in the browser."""
    axis = style.axis(type="linear", showgrid=False, ticks="outside", ticklen=4)
    below = merged(axis, {"title": {"standoff": 8}})
    margin = style.margin(48, 62 if has_colour_bar else 8, 2, _ABOVE_LEGEND if has_legend else 44)
    layout = style.layout(below, axis, margin=margin, showlegend=has_legend, legend=style.key())
    return Picture({**_ground(style, has_colour_bar), **traces}, layout)


def run_map(style: Style) -> Picture:
    layers = (marks.level_traces, marks.disk_traces, marks.run_traces, marks.tool_traces)
    return map_picture(
        style, {name: each for layer in layers for name, each in layer(style).items()}
    )


def run_curve(style: Style) -> Picture:
    """The graph of f in one variable, thick where it is feasible, under the marks of a run."""
    hover = {"hovertemplate": "f(%{x:.6~g}) = %{y:.6~g}<extra></extra>"}
    graph = {
        "curve": marks.stroke(style, "muted", 2, "dot", **hover),
        "allowed": marks.stroke(style, "region", 4),
    }
    x, y = (style.axis(title, type="linear") for title in ("", "f"))
    margin = style.margin(66, 12, 4, _ABOVE_LEGEND)
    layout = style.layout(x, y, margin=margin, showlegend=True, legend=style.key())
    return Picture({**graph, **marks.run_traces(style)}, layout)


def outside_trace(style: Style) -> Spec:
    return {
        "type": "contour",
        "contours": {"type": "constraint", "operation": "<", "value": 0},
        "fillcolor": style.colour("paper", 0.68),
        "line": {**style.line("region", 3), "smoothing": 0},
        "hoverinfo": "skip",
    }


def _curves(piece: Piece) -> list[Constraint]:
    return [constraint for constraint in piece.curved if constraint.is_equality]


def _zero_curve(line: Spec) -> Spec:
    contours = {"type": "constraint", "operation": "=", "value": 0}
    return {"type": "contour", "contours": contours, "line": line, "hoverinfo": "skip"}


def _signed(ticks: list[Reals], values: Reals) -> Spec:
    """The fill of a zero curve."""
    return {"x": ticks[0], "y": ticks[1], "z": np.arcsinh(values).astype(np.float32)}


def curved_equalities(problem: Problem, box: Reals) -> dict[str, Spec]:
    """Each curve, where its piece's inequalities hold."""
    ticks, points = grid(box, _REGION_NODES)
    fills: dict[str, Spec] = {}
    for piece in problem.region.pieces:
        for curve in _curves(piece):
            values = curve.excess(points)
            for other in piece.constraints:
                values[(other.excess(points) > 0) & (not other.is_equality)] = np.nan
            fills[f"equality:{len(fills)}"] = _signed(ticks, values)
    return fills


def thin_parts(problem: Problem, box: Reals) -> dict[str, Spec]:
    """Lines, slivers and points, which fall between the nodes of any grid."""
    size = float((box[1] - box[0]).max())
    fills: dict[str, Spec] = {}
    for piece, interior in zip(problem.region.pieces, problem.region.interiors, strict=True):
        if _curves(piece) and sum(c.is_equality for c in piece.constraints) == 1:
            continue
        anchor, rows = interior.point, piece.inequality_rows
        normals = [
            *interior.hull[:, :-1],
            *rows[np.argsort(rows[:, -1] - rows[:, :-1] @ anchor), :-1],
        ]
        across = normals[0] / np.linalg.norm(normals[0]) if normals else np.array([0.0, 1.0])
        along = np.array([-across[1], across[0]])
        width, reach = (
            problem.engine.chord(anchor, way).clip(-marks.FAR * size, marks.FAR * size)
            for way in (across, along)
        )
        if np.ptp(width) < _THIN * size < np.ptp(reach):
            fills[f"boundary:{len(fills)}"] = through(anchor + np.outer(reach, along))
        elif np.ptp(width) < _THIN * size:
            fills[f"specks:{len(fills)}"] = through(anchor[None])
    return fills


def cone_outline(fan: Fan, radius: float) -> Reals:
    """Each wedge and its mirror image as a closed outline, with NaN between them."""
    outlines = [np.empty((0, 2))]
    for low, high in fan.arcs:
        angles = np.linspace(low, high, 2 + int(2 * (high - low)))
        for sense in (radius, -radius):
            rim = fan.point + sense * np.column_stack([np.cos(angles), np.sin(angles)])
            outlines.append(np.vstack([fan.point, rim, fan.point, [np.nan, np.nan]]))
    return np.vstack(outlines)


def map_axes(problem: Problem, box: Reals, style: Style) -> tuple[Spec, Spec]:
    x, y = (
        style.axis(
            label(name),
            range=ends.tolist(),
            showgrid=False,
            ticks="outside",
            constrain="domain",
            automargin=True,
        )
        for name, ends in zip(problem.variables[:2], box.T, strict=False)
    )
    if is_stretched(box):
        return {**x, "title": {**x["title"], "text": f"{x['title']['text']} {_STRETCHED}"}}, y
    return x, {**y, "scaleanchor": "x"}


def region_fills(problem: Problem, box: Reals) -> dict[str, Spec]:
    if not problem.region.pieces[0].constraints:
        return {}
    (xs, ys), points = grid(box, _REGION_NODES)
    distances = outsideness(problem, points, constraint_scales(problem, box))
    z = np.tanh(distances / (box[1] - box[0]).max()).astype(np.float32)
    # A region with no area is read against the contours around it, so those are not veiled.
    veil = {"outside": {"x": xs, "y": ys, "z": z}} if (z <= 0).any() else {}
    return {**veil, **curved_equalities(problem, box), **thin_parts(problem, box)}


def _contour_fill(problem: Problem, box: Reals) -> Spec:
    """Plotly spaces contours evenly, so it is given the rank of f, and f itself for the hover."""
    (xs, ys), points = grid(box, 90)
    heights = problem.objective(points)
    values = problem.sense.turn(heights)
    levels = rank_levels(values, problem.region.contains(points))
    ticks = problem.sense.turn(levels[_LABELLED_LEVELS])
    return {
        "x": xs,
        "y": ys,
        "z": np.interp(values, levels, np.arange(LEVELS + 1)).astype(np.float32),
        "customdata": heights,
        "colorbar": {"ticktext": [number(v, distinct(*ticks[:2]) - 1) for v in ticks]},
        **_hover("customdata", *map(label, problem.variables)),
    }


def map_figure(
    problem: Problem,
    box: Reals,
    style: Style,
    fills: Mapping[str, Spec] | None = None,
    traces: Mapping[str, Spec] | None = None,
) -> Spec:
    """Contours and region, under `fills` of a run's marks and of further `traces`."""
    picture = map_picture(style, {**(traces or {}), **marks.run_traces(style)})
    ground = {"contours": _contour_fill(problem, box), **region_fills(problem, box)}
    x, y = map_axes(problem, box, style)
    return picture.figure({**ground, **(fills or {})}, xaxis=x, yaxis=y)


def curve_figure(problem: Problem, box: Reals, style: Style, fills: Mapping[str, Spec]) -> Spec:
    """The graph of f in one variable, under `fills` of a run's marks."""
    xs = np.linspace(box[0], box[1], 400)
    rows = np.column_stack([xs, problem.objective(xs)])
    allowed = np.where(problem.region.contains(xs)[:, None], rows, np.nan)
    graph = {"curve": through(rows), "allowed": through(allowed)}
    x = {"title": {"text": label(problem.variables[0])}}
    return run_curve(style).figure({**graph, **fills}, xaxis=x)


def cone_figure(problem: Problem, fan: Fan, minimizers: Reals, box: Reals, style: Style) -> Spec:
    """The paper's Figure 1: the level to reach, and the lines that reach it."""
    ticks, points = grid(box, _REGION_NODES)
    fills = {
        "level": _signed(ticks, problem.objective(points) - fan.typed_level),
        "cone": through(cone_outline(fan, 50 * float((box[1] - box[0]).max()))),
        **marks.star_fills(minimizers, problem.sense.words.minimiser),
        "point": through(fan.point[None], name="start", hoverinfo="x+y"),
    }
    level = _zero_curve(style.line("optimum", 2.5, "dash"))
    return map_figure(problem, box, style, fills, {"level": level})


def run_box(problem: Problem, path: Reals, minimizers: Reals, squareness: float = 1.0) -> Reals:
    """The frame of a map. Of a whole curve of minimisers, only the near ones count."""
    distances = np.abs(minimizers - path[-1]).max(axis=1)
    near = minimizers[np.argsort(distances)[: 12 if len(minimizers) <= 12 else 1]]
    return framed(window(problem, np.vstack([path, near])), squareness=squareness)
