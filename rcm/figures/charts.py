"""The small charts of a run: its progress, and the best step at each angle."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from rcm.figures import marks, panels
from rcm.figures.picture import through
from rcm.figures.style import Spec, Style, number
from rcm.kernels.batches import Reals
from rcm.studies.escape_cone import Fan

# A range of fewer decades than this is ticked at 1 and 3 as well.
_FEW_DECADES = 1.5
_LARGEST = 1e300
_CROWDED_STEPS = 80
_WITH_LEGEND = {"showlegend": True, "margin": {"autoexpand": True}}


def log_axis(style: Style, title: str, values: Reals) -> Spec:
    low, high = np.log10([np.nanmin(values), np.nanmax(values)])
    pad = max(0.07 * (high - low), 0.6 - (high - low) / 2)
    ticks: Spec = {"dtick": int((high - low) // 4) + 1}
    if high - low < _FEW_DECADES:
        places = np.outer(10.0 ** np.arange(np.floor(low) - 1, high + 1), [1, 3]).ravel()
        ticks = {"tickvals": places, "ticktext": [number(place) for place in places]}
    return style.axis(title, type="log", range=[low - pad, high + pad], **ticks)


def progress_figure(path: Reals, kinds: Sequence[str], values: Reals, style: Style) -> Spec:
    """f by step, with each step marked as its kind is on a map."""
    heights = np.clip(np.nan_to_num(values), -_LARGEST, _LARGEST)
    is_wide = heights.max() > 10**_FEW_DECADES * heights.min() > 0
    rows = np.column_stack([np.arange(len(heights)), heights])
    size = {"marker": {"size": 4 * style.scale}} if len(kinds) >= _CROWDED_STEPS else {}
    fills = {
        "values": through(rows, hovertext=marks.step_texts(path, kinds, values)),
        **{kind: through(rows[1:][np.array(kinds) == kind], **size) for kind in set(kinds)},
        "point": through(rows[-1:]),
    }
    y = log_axis(style, "f", heights) if is_wide else {}
    x = {"nticks": min(6, len(rows) + 1)}
    return panels.progress(style).figure(fills, xaxis=x, yaxis=y, **_WITH_LEGEND)


def _branch(fan: Fan, lengths: Reals, span: float) -> Reals:
    """Degrees and lengths, with a break wherever the best step jumps."""
    rows = np.column_stack(
        [np.degrees(fan.angles), np.where(np.isfinite(lengths), lengths, np.nan)]
    )
    rises = np.abs(np.diff(rows[:, 1]))
    beside = np.fmin(np.r_[np.nan, rises[:-1]], np.r_[rises[1:], np.nan])
    jumps = np.flatnonzero((rises > 0.02 * span) & (rises > 6 * beside))
    return np.insert(rows, jumps + 1, np.nan, axis=0)


def fan_series(fan: Fan) -> tuple[dict[str, Reals], list[float]]:
    """The traces of `fan_figure` by name, and its vertical range, which cuts off the poles."""
    sizes = np.abs(fan.lengths[np.isfinite(fan.lengths)])
    top = float(sizes.max(initial=0))
    if fan.poles or (top and np.isinf(fan.lengths).any()):
        inside = np.searchsorted(fan.arcs.ravel(), fan.angles[np.isfinite(fan.lengths)]) % 2 == 1
        typical = max(np.quantile(sizes[sizes > 0], 0.8), np.quantile([0, *sizes[inside]], 0.5) / 2)
        top = min(top, 4 * float(typical))
    span, gap = 1.15 * top or 1.0, [np.nan, np.nan]
    boxes = [[[a, -span], [a, span], [b, span], [b, -span], gap] for a, b in np.degrees(fan.arcs)]
    poles = [[[a, -span], [a, span], gap] for a in np.degrees(fan.poles)]
    endless = np.isinf(fan.lengths)
    return {
        "cone": np.reshape(boxes, (-1, 2)),
        "poles": np.reshape(poles, (-1, 2)),
        "best": _branch(fan, fan.lengths, span),
        "tied": _branch(fan, fan.tied, span),
        "unbounded": np.column_stack([np.degrees(fan.angles), np.sign(fan.lengths) * 0.94 * span])[
            endless
        ],
    }, [-span, span]


def fan_figure(fan: Fan, style: Style) -> Spec:
    """The paper's Figure 2."""
    series, span = fan_series(fan)
    fills = {name: through(rows) for name, rows in series.items() if np.isfinite(rows[:, 1]).any()}
    return panels.fan(style).figure(fills, yaxis={"range": span}, **_WITH_LEGEND)


def fan_sentence(fan: Fan, p: float | None) -> str:
    """`p` is None where the directions are not drawn as in the paper."""
    goal = f"f {'<' if fan.sense.sign > 0 else '>'} {number(fan.typed_level)}"
    if not len(fan.arcs) and not any(fan.axes):
        return f"Of the lines tried through this point, none reaches {goal}."
    lines = (
        f"Lines that reach {goal}: {fan.share:.1%} of directions, and {sum(fan.axes)} of 2 axes."
    )
    if p is None:
        return lines
    return (
        f"{lines} At p = {p:g} the next step takes one with probability {fan.probability(p):.3f}."
    )
