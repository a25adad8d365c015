"""Heat maps over the start: in the plane, or on a slice of more variables."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.ndimage import distance_transform_edt

from rcm.figures import plane
from rcm.figures.style import Spec, Style, label, trace
from rcm.kernels.batches import Reals
from rcm.model.problem import Problem
from rcm.studies.slices import Slice

_OUTLINE_NODES = 90
_OVERHANG_CELLS = 2.5


def overhanging(values: Reals) -> Reals:
    """The cells along the boundary are partly inside, so they take their nearest node's value."""
    cells, nearest = distance_transform_edt(np.isnan(values), return_indices=True)
    return np.where(cells <= _OVERHANG_CELLS, values[tuple(nearest)], np.nan)


@dataclass(frozen=True, eq=False)
class SliceMap:
    """What the maps of one problem share. `box` has all its variables."""

    problem: Problem
    box: Reals
    cut: Slice
    start: Reals
    minimizers: Reals
    style: Style

    def _outside_cover(self) -> list[Spec]:
        """Hides what lies outside the region along its true outline, rather than cell by cell."""
        problem, box, style = self.problem, self.box, self.style
        if problem.region.is_whole_space:
            return []
        (xs, ys), nodes = plane.grid(plane.framed(box[:, self.cut.shown], 0.03, 0), _OUTLINE_NODES)
        scales = plane.constraint_scales(problem, box)
        distances = plane.outsideness(problem, self.cut.lift(nodes), scales)
        z = np.tanh(distances / np.ptp(box, axis=0).max()).astype(np.float32)
        cover = {"fillcolor": style.colour("paper"), "line": style.line("region", 2)}
        return [{**plane.outside_trace(style), **cover, "x": xs, "y": ys, "z": z}]

    def marks(self, points: Reals, colour: str, symbol: str, nodes: int) -> list[Spec]:
        """Filled where they lie within a cell of the slice, and hollow elsewhere."""
        is_near = self.cut.distances(points) <= np.ptp(self.box, axis=0).max() / nodes
        # The map's colours are the same in both themes, and mostly dark.
        hollow = Style(True, self.style.scale).marker(colour, 11, f"{symbol}-open")
        filled, shown = self.style.marker(colour, 11, symbol), points[:, self.cut.shown]
        return [
            trace("markers", shown[~is_near], marker=hollow),
            trace("markers", shown[is_near], marker=filled, meta=symbol),
        ]

    def figure(self, heat: Spec, nodes: int, traces: Sequence[Spec] = ()) -> Spec:
        """`heat` is a heat map's trace on a grid of `nodes` a side."""
        style, ticks = self.style, plane.grid(self.box[:, self.cut.shown], nodes)[0]
        layers = [
            {**heat, "zsmooth": "best", "x": ticks[0], "y": ticks[1]},
            *self._outside_cover(),
            *traces,
            *self.marks(self.minimizers, "optimum", "star", nodes),
            *self.marks(self.start[None], "ink", "circle", nodes),
        ]
        plain = {"showgrid": False, "ticks": "outside", "constrain": "domain"}
        x, y = (
            style.axis(label(self.problem.variables[axis]), range=[at[0], at[-1]], **plain)
            for axis, at in zip(self.cut.shown, ticks, strict=True)
        )
        return style.figure(layers, x, {**y, "scaleanchor": "x"}, margin=style.margin(46, 4, 4, 47))
