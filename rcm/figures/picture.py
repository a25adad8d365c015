"""The definition of a picture, which still figures and the browser's widgets both fill."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from rcm.figures.style import Spec


def merged(base: Spec, changes: Spec) -> Spec:
    """Dictionaries are merged at every depth, and all else is replaced."""
    nested = {
        key: merged(base[key], value)
        for key, value in changes.items()
        if isinstance(value, dict) and isinstance(base.get(key), dict)
    }
    return {**base, **changes, **nested}


def through(points: Any, **others: Any) -> Spec:
    """The fill of a trace that goes through the rows of `points`. NaN breaks a line."""
    return {**dict(zip("xyz", np.asarray(points, float).T, strict=False)), **others}


@dataclass(frozen=True)
class Picture:
    """Plotly traces that have their styles but no data, lowest first, and their layout.

    `Figure.draw` in rcm/player/js/plots/figure.js fills them just as `figure` does.
    """

    traces: dict[str, Spec]
    layout: Spec

    def filled(self, fills: Mapping[str, Spec]) -> list[Spec]:
        """The traces that `fills` names, each with its name as its `meta`.

        "lane:2" is one more trace in the style of "lane".
        """
        traces = [
            {"meta": name, **merged(style, fill)}
            for own, style in self.traces.items()
            for name, fill in fills.items()
            if name.partition(":")[0] == own
        ]
        if len(traces) < len(fills):
            raise KeyError(f"Not all of {list(fills)} are traces of this picture.")
        return [{"showlegend": "name" in trace, **trace} for trace in traces]

    def figure(self, fills: Mapping[str, Spec], **layout: Any) -> Spec:
        return {"data": self.filled(fills), "layout": merged(self.layout, layout)}
