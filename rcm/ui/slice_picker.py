"""The plane of starts that a page maps. With three variables, the user chooses it."""

from __future__ import annotations

import math

import numpy as np
import streamlit as st

from rcm.base.errors import InputError
from rcm.figures import plane
from rcm.figures.slice_maps import SliceMap
from rcm.figures.style import number
from rcm.kernels.batches import Reals
from rcm.language.printing import unicode_name
from rcm.storage.setup import Setup, point_text
from rcm.studies.slices import Slice, read_slice
from rcm.studies.window import window
from rcm.ui import shell, state
from rcm.ui.study import Study
from rcm.ui.text import literal

FEWEST_NODES, MOST_NODES = 12, 81


def _round_steps(low: float, high: float) -> list[float]:
    """Some 20 to 100 round numbers that span the range."""
    power = math.floor(math.log10((high - low) / 20))
    step = 10.0**power * (1 if high - low < 10.0 ** (power + 2) else 5)
    return [round(k * step, -power) for k in range(math.ceil(low / step), int(high // step) + 1)]


def _chosen_slice(setup: Setup, study: Study, start: Reals, box: Reals) -> Slice:
    """With three variables, the user says which one to hold, and where."""
    problem, names = study.problem, study.problem.variables
    try:
        cut = read_slice(setup.slice, problem, start)
    except InputError as error:
        st.warning(literal(f"{error.cause} This one goes through the start."))
        cut = read_slice("", problem, start)
    if problem.n != 3:
        return cut
    (held,) = cut.held
    places = dict.fromkeys(_round_steps(*box[:, held]), "")
    places |= dict.fromkeys(study.best.minimizers[:4, held].tolist(), problem.sense.words.minimiser)
    places[float(start[held])] = "start"
    here = float(cut.through[held])

    def hold(axis: int, value: float) -> None:
        state.change(slice=f"{unicode_name(names[axis])} = {point_text([value])}")

    with st.container(horizontal=True, vertical_alignment="center", gap="medium"):
        st.segmented_control(
            "The variable that the slice holds",
            range(3),
            format_func=lambda axis: f"hold {literal(unicode_name(names[axis]))}",
            required=True,
            label_visibility="collapsed",
            **state.tied("slice_axis", held, lambda axis: hold(axis, start[axis]), "default"),
        )
        st.select_slider(
            "Where it is held",
            sorted({*places, here}),
            format_func=lambda at: f"{number(at, 6)} {places.get(at, '')}".strip(),
            label_visibility="collapsed",
            **state.tied("slice_place", here, lambda at: hold(held, at)),
        )
    return cut


def chosen_map(setup: Setup, study: Study, minimizers: Reals, *others: Reals) -> SliceMap:
    """It holds the start, the minimisers and the other points."""
    start = study.start(setup.start).point
    points = np.vstack([start, minimizers[:12], *others])
    box = plane.framed(window(study.problem, points), margin=0.02)
    cut = _chosen_slice(setup, study, start, box)
    return SliceMap(study.problem, box, cut, start, minimizers, shell.style())


def map_nodes(ground: SliceMap, affordable: float) -> tuple[Reals, int]:
    """The finest grid with at most this many feasible nodes, or the coarsest; and their number."""
    region, cut = ground.problem.region, ground.cut
    for size in range(MOST_NODES, FEWEST_NODES - 1, -3):
        nodes = cut.lift(plane.grid(ground.box[:, cut.shown], size)[1])
        feasible = np.count_nonzero(region.contains(nodes))
        if feasible <= affordable:
            break
    # The few nodes that happen to lie on a flat region would not make a map.
    if len(region.hull) or not feasible:
        raise InputError(
            "There are no maps over the start: the region is a curve or a surface, or is very thin"
            + (", or this slice misses it." if cut.held else "."),
            "region",
        )
    return nodes, int(feasible)
