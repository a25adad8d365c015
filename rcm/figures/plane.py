"""The map of a problem in two variables: contours, region, paths, minimisers and witnesses."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from rcm.figures import marks
from rcm.figures.picture import Picture, merged
from rcm.figures.style import BANDS, STEP_LOOKS, Spec, Style, distinct, label, number, trace
from rcm.kernels.batches import Reals
from rcm.model.piece import Constraint, Piece
from rcm.model.problem import Problem
from rcm.proofs.verdicts import Witness
from rcm.studies.escape_cone import Fan
from rcm.studies.window import window

LEVELS = BANDS
# Ranks grow as this power, which puts more contours near the bottom.
RANK_POWER = 1.7
# In sizes of the picture: far enough to stand for infinity.
_FAR = 1e3
# A box whose sides differ by more than this would be a thin strip between equal axes.
_MOST_EQUAL_ASPECT = 5
# A side shorter than this share of the box's distance from the origin is only rounding.
_NO_WIDTH = 1e-11
_HUGE = 1e300
# A piece narrower than this share of the picture falls between the nodes of its grid.
_THIN = 0.01
_REGION_NODES = 130
_STRETCHED = "(unequal scales)"


def is_stretched(box: Reals) -> bool:
    """Whether a box is drawn with unequal axes, as in rcm/player/js/plots/map.js."""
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
        longest = sides.max() if sides.max() > least else max(2.0, _FAR * least)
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
        "colorbar": {**bar, "tickfont": style.font(12), "tickvals": [1, 5, 10, 15]},
    }
    # Halfway between levels, where rank is linear in f, so that the lines come out smooth.
    halfway = {"autocontour": False, "contours": {"start": 0.5, "end": LEVELS - 0.5, "size": 1}}
    outside = outside_trace(style)
    return {
        "contours": {"type": "contour", **scale, **halfway, "line": edge, **_hover("customdata")},
        "values": {"type": "heatmap", **scale, "opacity": 0, "zsmooth": "fast", **_hover("z")},
        "band": trace("lines", fill="toself", line=edge),
        "outside": outside,
        "veil": trace("none", fill="toself", fillcolor=outside["fillcolor"]),
        "boundary-halo": marks.stroke(style, "paper", 5.6, opacity=0.75),
        "boundary": trace("lines", line=outside["line"]),
        "specks": marks.dots(style, "region", 26, "circle-open"),
    }


def _hover(f: str) -> Spec:
    return {
        "hovertemplate": f"x = %{{x:.6~g}}<br>y = %{{y:.6~g}}<br>f = %{{{f}:.6~g}}<extra></extra>"
    }


def map_picture(
    style: Style, traces: dict[str, Spec], has_colour_bar: bool = True, has_legend: bool = True
) -> Picture:
    """Contours and region, under the given traces. `ContourMap` fills it in the browser."""
    axis = style.axis(type="linear", showgrid=False, ticks="outside", ticklen=4)
    below = merged(axis, {"title": {"standoff": 11}})
    margin = style.margin(48, 62 if has_colour_bar else 8, 4, 68 if has_legend else 44)
    layout = style.layout(below, axis, margin=margin, showlegend=has_legend, legend=style.key())
    return Picture({**_ground(style, has_colour_bar), **traces}, layout)


def run_map(style: Style) -> Picture:
    return map_picture(style, {**marks.run_traces(style), **marks.tool_traces(style)})


def run_curve(style: Style) -> Picture:
    """The graph of f in one variable, thick where it is feasible, under the marks of a run."""
    hover = {"hovertemplate": "f(%{x:.6~g}) = %{y:.6~g}<extra></extra>"}
    graph = {
        "curve": marks.stroke(style, "muted", 2, "dot", **hover),
        "allowed": marks.stroke(style, "region", 4),
    }
    x, y = (style.axis(title, type="linear") for title in ("", "f"))
    margin = style.margin(66, 12, 4, 68)
    layout = style.layout(x, y, margin=margin, showlegend=True, legend=style.key())
    return Picture({**graph, **marks.run_traces(style)}, layout)


def outside_trace(style: Style) -> Spec:
    return {
        "type": "contour",
        "meta": "outside",
        "contours": {"type": "constraint", "operation": "<", "value": 0},
        "fillcolor": style.colour("paper", 0.68),
        "line": {**style.line("region", 3), "smoothing": 0},
        "hoverinfo": "skip",
    }


def _curves(piece: Piece) -> list[Constraint]:
    return [constraint for constraint in piece.curved if constraint.is_equality]


def _zero_curve(ticks: list[Reals], values: Reals, line: Spec) -> Spec:
    return {
        "type": "contour",
        "x": ticks[0],
        "y": ticks[1],
        "z": np.arcsinh(values).astype(np.float32),
        "contours": {"type": "constraint", "operation": "=", "value": 0},
        "line": line,
        "hoverinfo": "skip",
    }


def curved_equalities(problem: Problem, box: Reals, style: Style) -> list[Spec]:
    """Each curve, where its piece's inequalities hold."""
    (ticks, points), traces = grid(box, _REGION_NODES), []
    for piece in problem.region.pieces:
        for curve in _curves(piece):
            values = curve.excess(points)
            for other in piece.constraints:
                values[(other.excess(points) > 0) & (not other.is_equality)] = np.nan
            traces.append(_zero_curve(ticks, values, style.line("region", 4)))
    return traces


def thin_parts(problem: Problem, box: Reals, style: Style) -> list[Spec]:
    """Lines, slivers and points, which fall between the nodes of any grid."""
    size, traces = float((box[1] - box[0]).max()), []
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
            problem.engine.chord(anchor, way).clip(-_FAR * size, _FAR * size)
            for way in (across, along)
        )
        if np.ptp(width) < _THIN * size < np.ptp(reach):
            traces.append(
                trace("lines", anchor + np.outer(reach, along), line=style.line("region", 4))
            )
        elif np.ptp(width) < _THIN * size:
            traces.append(
                trace("markers", anchor[None], marker=style.marker("region", 24, "circle-open"))
            )
    return traces


def minimizer_trace(minimizers: Reals, style: Style) -> Spec:
    size = 19 if len(minimizers) <= 12 else 10
    if minimizers.shape[1] == 3:
        return trace(
            "markers",
            minimizers,
            meta="minimizers",
            marker=style.marker("optimum", size / 2.5, "diamond"),
        )
    return trace(
        "markers", minimizers, meta="minimizers", marker=style.marker("optimum", size, "star")
    )


def witness_traces(witness: Witness, box: Reals, style: Style) -> list[Spec]:
    """In the plane or in space. Flats are drawn by the region itself, and only labelled here."""
    points, size = witness.points, float((box[1] - box[0]).max())
    is_space = points.shape[1] == 3
    line = style.line("witness", 7 if is_space else 3.5, "dashdot")
    text: Spec = {
        "textfont": style.font(15, "witness"),
        "textposition": "top right",
        "meta": "witness",
    }
    if witness.kind == "flat":
        return [trace("text", points, text=[f"     {witness.label}"], **text)]
    if witness.kind == "chord":
        marker = style.marker("witness", 4 if is_space else 11, "x")
        return [
            trace(
                "lines+markers",
                points[:2],
                line=line,
                marker={**marker, "symbol": "circle"},
                meta="witness",
            ),
            trace("markers+text", points[2:], marker=marker, text=[witness.label], **text),
        ]
    if witness.kind == "ray":
        heading = (points[1] - points[0]) / np.linalg.norm(points[1] - points[0])
        points = points[0] + np.outer(np.r_[np.linspace(0, 1.5, 31), _FAR] * size, heading)
    else:
        points = np.vstack([np.vstack([each, np.nan * each[:1]]) for each in witness.branches])
    seen = ((points >= box[0]) & (points <= box[1])).all(axis=1)
    shown = np.where(seen[:, None], points, np.nan) if is_space else points
    anchor = points[seen][[2 * seen.sum() // 3]] if seen.any() else points[:1]
    if anchor[0, 0] > box[:, 0].mean() + size / 8:
        text["textposition"] = "top left"
    return [
        trace("lines", shown, line=line, meta="witness"),
        trace("text", anchor, text=[f"   {witness.label}   "], **text),
    ]


def path_traces(path: Reals, kinds: Sequence[str], style: Style) -> list[Spec]:
    """Each step in the colour of its kind, and the last point."""
    traces, size = [], 3 if path.shape[1] == 3 else 7
    segments = np.stack([path[:-1], path[1:], np.full_like(path[1:], np.nan)], axis=1)
    for kind in dict.fromkeys(kinds):
        colour, dash, symbol = STEP_LOOKS[kind]
        # In space, Plotly draws short dashes as faint dots.
        stroke = (8, dash.replace("dash", "longdash")) if path.shape[1] == 3 else (3, dash)
        traces.append(
            trace(
                "lines+markers",
                segments[np.array(kinds) == kind].reshape(-1, path.shape[1]),
                meta=kind,
                line=style.line(colour, *stroke),
                marker=style.marker(colour, size, symbol),
            )
        )
    return [
        *traces,
        trace(
            "markers", path[:1], meta="start", marker=style.marker("ink", size * 1.8, "circle-open")
        ),
        trace("markers", path[-1:], meta="point", marker=style.marker("ink", size * 1.8)),
    ]


def cone_outline(fan: Fan, radius: float) -> Reals:
    """Each wedge and its mirror image as a closed outline, with NaN between them."""
    outlines = [np.empty((0, 2))]
    for low, high in fan.arcs:
        angles = np.linspace(low, high, 2 + int(2 * (high - low)))
        for sense in (radius, -radius):
            rim = fan.point + sense * np.column_stack([np.cos(angles), np.sin(angles)])
            outlines.append(np.vstack([fan.point, rim, fan.point, [np.nan, np.nan]]))
    return np.vstack(outlines)


def cone_trace(outline: Reals, style: Style) -> Spec:
    fill = {"fill": "toself", "fillcolor": style.colour("optimum", 0.22)}
    return trace("lines", outline, meta="cone", line=style.line("optimum", 1), **fill)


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


def region_traces(problem: Problem, box: Reals, style: Style) -> list[Spec]:
    if not problem.region.pieces[0].constraints:
        return []
    (xs, ys), points = grid(box, _REGION_NODES)
    distances = outsideness(problem, points, constraint_scales(problem, box))
    z = np.tanh(distances / (box[1] - box[0]).max()).astype(np.float32)
    # A region with no area is read against the contours around it, so those are not veiled.
    veil = [{**outside_trace(style), "x": xs, "y": ys, "z": z}] if (z <= 0).any() else []
    return [*veil, *curved_equalities(problem, box, style), *thin_parts(problem, box, style)]


def map_figure(problem: Problem, box: Reals, style: Style, traces: Sequence[Spec] = ()) -> Spec:
    """Contours and region, under the given traces."""
    (xs, ys), points = grid(box, 90)
    values = problem.sense.turn(problem.objective(points))
    levels = rank_levels(values, problem.region.contains(points))
    contours = _ground(style, True)["contours"]
    ticks = problem.sense.turn(levels[contours["colorbar"]["tickvals"]])
    contours["colorbar"]["ticktext"] = [number(v, distinct(*ticks[:2]) - 1) for v in ticks]
    z = np.interp(values, levels, np.arange(LEVELS + 1)).astype(np.float32)
    layers = [
        {**contours, "x": xs, "y": ys, "z": z, "customdata": problem.objective(points)},
        *region_traces(problem, box, style),
        *traces,
    ]
    return style.figure(layers, *map_axes(problem, box, style))


def cone_figure(problem: Problem, fan: Fan, minimizers: Reals, box: Reals, style: Style) -> Spec:
    """The paper's Figure 1: the level to reach, and the lines that reach it."""
    ticks, points = grid(box, _REGION_NODES)
    above = problem.objective(points) - fan.level
    level = _zero_curve(ticks, above, style.line("optimum", 2.5, "dash"))
    traces = [
        cone_trace(cone_outline(fan, 50 * float((box[1] - box[0]).max())), style),
        level,
        minimizer_trace(minimizers, style),
        trace("markers", fan.point[None], marker=style.marker("ink", 13)),
    ]
    return map_figure(problem, box, style, traces)


def run_box(problem: Problem, path: Reals, minimizers: Reals, squareness: float = 1.0) -> Reals:
    """The frame of a map. Of a whole curve of minimisers, only the near ones count."""
    distances = np.abs(minimizers - path[-1]).max(axis=1)
    near = minimizers[np.argsort(distances)[: 12 if len(minimizers) <= 12 else 1]]
    return framed(window(problem, np.vstack([path, near])), squareness=squareness)
