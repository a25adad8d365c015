"""The maps of the expected decrease: `Maps` in js/widgets/decrease.js, which mixes them by p."""

from __future__ import annotations

from typing import Any

import numpy as np

from rcm.figures.picture import Picture
from rcm.figures.slice_maps import SliceMap, overhanging
from rcm.figures.style import Spec, number
from rcm.figures.tuning import heat_trace
from rcm.kernels.batches import Reals
from rcm.player.looks import look
from rcm.studies.decrease import Decrease

# The colours span this many powers of ten, below this quantile of the gains.
_DECADES, _TOP_QUANTILE = 3, 0.98
# Traps that fill a curve or an area are marked on a lattice with this many points a side.
_TRAP_LATTICE = 24
# JSON has no infinity, so this stands for the gain of a line on which f is unbounded.
_ENDLESS = -1


def _picture(figure: Spec) -> Picture:
    heat, *others = figure["data"]
    named = {f"mark-{k}": trace for k, trace in enumerate(others)}
    return Picture({"heat": heat, **named}, figure["layout"])


def _gain_trace(falls: Decrease) -> Spec:
    """Its z is the logarithm of the gain."""
    gains = np.maximum(*falls)
    gains = gains[np.isfinite(gains) & (gains > 0)]
    top = np.log10(np.quantile(gains, _TOP_QUANTILE)) if len(gains) else 0.0
    powers, heat = np.arange(np.ceil(top) - _DECADES, top), heat_trace("gain")
    heat["colorbar"] |= {"tickvals": powers, "ticktext": [number(10**power) for power in powers]}
    hover = heat["hovertemplate"].replace("z:.3f", "customdata:.3g")
    return {**heat, "zmin": top - _DECADES, "zmax": top, "hovertemplate": hover}


@np.errstate(invalid="ignore")  # Both gains may be zero, or infinite.
def _advantage_trace(ground: SliceMap, falls: Decrease) -> Spec:
    """The axis step's share of the two gains together."""
    style, heat = ground.style, heat_trace("axis gain ÷ both gains")
    shares = np.nan_to_num(1 / (1 + falls.random / (falls.axis + np.finfo(float).tiny)), nan=0.5)
    shares[(falls.axis == 0) & (falls.random == 0)] = 0.5
    heat["colorscale"] = [
        [k / 2, style.colour(c)] for k, c in enumerate(("random", "paper", "axis"))
    ]
    heat["colorbar"] |= {"tickvals": [0.05, 0.5, 0.95], "ticktext": ["random", "equal", "axis"]}
    return {**heat, "z": overhanging(np.where(np.isnan(falls.axis), np.nan, shares)).round(3)}


@np.errstate(over="ignore")
def decrease_data(ground: SliceMap, nodes: Reals, falls: Decrease, traps: Reals) -> dict[str, Any]:
    """`falls` are those at the `nodes` of a grid. `traps` are those that lie between nodes."""
    traps = np.vstack([traps, nodes[(falls.axis == 0) & (falls.random > 0)]])
    lattice = np.round(traps * _TRAP_LATTICE / np.ptp(ground.box, axis=0))
    traps = traps[np.unique(lattice, axis=0, return_index=True)[1]]
    crosses = ground.marks(traps, "witness", "x", len(nodes))
    heats = {"decrease": _gain_trace(falls), "advantage": _advantage_trace(ground, falls)}
    pictures = {k: _picture(ground.figure(heat, len(nodes), crosses)) for k, heat in heats.items()}
    axis, random = (overhanging(np.where(np.isinf(gains), _ENDLESS, gains)) for gains in falls)
    return {
        "look": look(ground.style, lambda _: pictures),
        "axis": axis,
        "random": random,
    }
