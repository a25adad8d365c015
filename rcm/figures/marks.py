"""What is drawn of a run on any flat map: the search line, the path, minimisers and witnesses.

The browser fills these traces in rcm/player/js/plots/fills.js.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from rcm.figures.picture import through
from rcm.figures.style import STEP_LOOKS, Spec, Style, number, point, trace
from rcm.kernels.batches import Reals

_MOST_LARGE_STARS = 12
# In sizes of the picture: far enough to stand for infinity.
FAR = 1e3
# In widths of the line. Plotly's own gaps are so long that a short step would fall into one.
_DASHES = {"dash": (3.2, 1.2), "dot": (1.2, 1.6), "dashdot": (3.4, 1, 1, 1)}


def stroke(style: Style, meaning: str, width: float, dash: str = "solid", **others: object) -> Spec:
    """A trace of lines."""
    lengths = (f"{max(width, 2) * style.scale * each:.3g}px" for each in _DASHES.get(dash, ()))
    # Plotly's simplification would turn a small curve into a polygon.
    line = {**style.line(meaning, width, ",".join(lengths) or dash), "simplify": False}
    return trace("lines", line=line, **others)


def dots(style: Style, meaning: str, size: float, symbol: str = "circle", **others: object) -> Spec:
    """A trace of markers."""
    return trace("markers", marker=style.marker(meaning, size, symbol), **others)


def words(style: Style, meaning: str, size: float = 14, weight: int = 400) -> Spec:
    """A trace of texts, with a rim that keeps them legible over contours."""
    rim = ", ".join([f"0 0 3px {style.colour('paper')}"] * 4)
    return trace("text", textfont={**style.font(size, meaning), "weight": weight, "shadow": rim})


def area(style: Style, meaning: str, opacity: float, width: float = 0, **others: Any) -> Spec:
    """A trace of filled outlines."""
    fill: Spec = {"fill": "toself", "fillcolor": style.colour(meaning, opacity)}
    return stroke(style, meaning, width, **fill, **others)


def _steps(style: Style) -> dict[str, Spec]:
    coming, taken, ends = {}, {}, {}
    for kind, (colour, dash, symbol) in STEP_LOOKS.items():
        own = {"legendgroup": kind}
        coming[f"{kind}-coming"] = stroke(style, colour, 2.2, dash, opacity=0.8, **own)
        coming[f"{kind}-coming-ends"] = dots(style, colour, 6, symbol, hoverinfo="text", **own)
        taken[kind] = stroke(style, colour, 3.8, dash, **own)
        # Its points have breaks between them, so its line shows only in the legend.
        ends[f"{kind}-ends"] = {
            **taken[kind],
            **dots(style, colour, 9, symbol, hoverinfo="text", legendrank=1),
            "mode": "lines+markers",
            "name": f"{kind.replace('newton', 'Newton')} step",
        }
    return {**coming, "halo": stroke(style, "paper", 6.2, opacity=0.6), **taken, **ends}


def run_traces(style: Style) -> dict[str, Spec]:
    """Lowest first."""
    star = {"hovertemplate": "(%{x:.6~g}, %{y:.6~g})", "name": "minimiser"}
    return {
        "cone": area(style, "optimum", 0.25, 1),
        "witness": stroke(style, "witness", 3, "dashdot"),
        "witness-ends": dots(style, "witness", 10),
        "witness-gaps": dots(style, "witness", 12, "x"),
        "line": stroke(style, "ink", 1.8, "dot", opacity=0.8, legendgroup="line"),
        "chord": stroke(style, "ink", 2, name="search line", legendgroup="line", legendrank=3),
        "critical": dots(style, "muted", 8, "diamond", legendgroup="line"),
        "ray": stroke(style, "witness", 5),
        "aim": stroke(style, "aimed", 3.5),
        "aim-end": dots(style, "aimed", 17, "circle-open"),
        "minimizers": dots(style, "optimum", 23, "star", **star),
        "many-minimizers": dots(style, "optimum", 10, "star", **star),
        "opposite": dots(style, "optimum", 19, "star-open", **star),
        **_steps(style),
        "start": dots(
            style, "ink", 15, "circle-open", name="start", hoverinfo="text", legendrank=2
        ),
        "point": dots(style, "ink", 12, name="now", hoverinfo="text", legendrank=2),
        "probe": dots(style, "witness", 15, "diamond", hoverinfo="text"),
        "witness-labels": words(style, "witness", 14, 600),
    }


def level_traces(style: Style) -> dict[str, Spec]:
    """The set {f <= c}. Dots show it where it is thinner than the map's grid."""
    dot = {"color": style.colour("optimum"), "size": 7 * style.scale}
    return {
        "level": area(style, "optimum", 0.22),
        "level-edges": stroke(style, "optimum", 2.2),
        "level-threads": trace("markers", marker=dot),
    }


def disk_traces(style: Style) -> dict[str, Spec]:
    """The whole plane as a disk: what hides the corners, the rim, and the two axes."""
    return {
        "beyond": area(style, "paper", 1),
        "rim": stroke(style, "ink", 2),
        "cross": stroke(style, "ink", 1, opacity=0.35),
        "cross-labels": words(style, "ink", 13),
    }


def tool_traces(style: Style) -> dict[str, Spec]:
    """Gradients at a minimiser, and a region that is being drawn."""
    traces = {}
    for name, colour in (("normal", "region"), ("gradient", "slope")):
        head = {**style.marker(colour, 15, "arrow"), "angleref": "previous", "line": {"width": 0}}
        traces[f"{name}-arrows"] = stroke(style, colour, 3, marker=head) | {"mode": "lines+markers"}
        traces[f"{name}-labels"] = words(style, colour, 16, 600)
    draft = {**stroke(style, "region", 3, "dash"), **dots(style, "region", 11)}
    return {
        **traces,
        "draft": {**draft, "mode": "lines+markers"},
        "grips": dots(style, "region", 12, "square"),
        "cursor": dots(style, "ink", 14, "x"),
    }


def star_fills(minimizers: Reals, name: str) -> dict[str, Spec]:
    which = "many-minimizers" if len(minimizers) > _MOST_LARGE_STARS else "minimizers"
    return {which: through(minimizers, name=name)} if len(minimizers) else {}


def joined(lines: Sequence[Reals] | Reals) -> Reals:
    """Several lines as one, with a break after each."""
    return np.vstack([part for line in lines for part in (line, np.nan * line[:1])])


def step_texts(path: Reals, kinds: Sequence[str], values: Reals) -> list[str]:
    """The hover at each point of a path."""
    titles = ["Start", *(f"Step {k}, {kind}" for k, kind in enumerate(kinds, start=1))]
    return [
        f"{title}<br>{point(x, 6)}<br>f = {number(value, 6)}"
        for title, x, value in zip(titles, path, values, strict=False)
    ]


def path_fills(path: Reals, kinds: Sequence[str], values: Reals, places: Reals) -> dict[str, Spec]:
    """Each step in the look of its kind, the start and the end, all drawn at `places`."""
    texts = step_texts(path, kinds, values)
    fills = {
        "start": through(places[:1], hovertext=texts[:1]),
        "point": through(places[-1:], hovertext=texts[-1:], name="end"),
    }
    for kind in set(kinds) - {"none"}:
        own = np.flatnonzero(np.array(kinds) == kind)
        fills[kind] = through(joined(np.stack([places[own], places[own + 1]], axis=1)))
        hovertext = [text for k in own for text in (texts[k + 1], "")]
        fills[f"{kind}-ends"] = through(joined(places[own + 1, None]), hovertext=hovertext)
    return fills
