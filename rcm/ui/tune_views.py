"""The views of a sweep that Tune offers under the swarm. One is shown at a time."""

from __future__ import annotations

import re
import time
from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import streamlit as st

from rcm.base.errors import InputError
from rcm.figures import plane, tuning
from rcm.kernels.batches import Reals
from rcm.language.printing import unicode_name
from rcm.method.ramp import P
from rcm.player.assets import to_json
from rcm.player.decrease import decrease_data
from rcm.storage.setup import DEFAULT, Setup, checked
from rcm.storage.sweep_exports import Part
from rcm.studies.decrease import SETTLING_CYCLES, axis_traps, mean_falls
from rcm.studies.step_costs import estimated_seconds
from rcm.studies.sweep import P_VALUES, Sweep
from rcm.studies.theory import MOST_VARIABLES, Quadratic, compared_means
from rcm.studies.window import spread_points
from rcm.ui import shell, state, sweeps, work
from rcm.ui.slice_picker import FEWEST_NODES, chosen_map, map_nodes
from rcm.ui.study import Study
from rcm.ui.text import literal
from rcm.ui.widget import show_widget

# The lines over which a point's mean is taken, in the plane and beyond it.
_PLANE_LINES, _SPACE_LINES = 256, 1024
_TRAP_STARTS = 150
# A family that is being computed is drawn again after this long.
_REDRAW_SECONDS = 0.5
# A gap below this share of the first one, or of f*, is lost in rounding.
_ROUNDING = 1e-12


class Tuning(NamedTuple):
    """`p` is the swarm's. Without f* there is no sweep."""

    setup: Setup
    study: Study
    sweep: Sweep | None
    p: P


def set_p(value: Any, **others: Any) -> None:
    state.change(p=checked("p", value), replay=DEFAULT.replay, **others)


def _shown_rows(text: str) -> list[int]:
    """The four lowest, in the order in which they were picked."""
    rows = dict.fromkeys(round(10 * float(p)) for p in re.findall(r"[01](?:\.[0-9]+)?", text))
    kept = sorted(row for row in rows if row < len(P_VALUES))[:4]
    return [row for row in rows if row in kept] or _shown_rows(DEFAULT.shown)


def _choose_rows(setup: Setup) -> None:
    def show(values: list[float]) -> None:
        state.change(shown=", ".join(f"{p:g}" for p in values))

    chosen = [P_VALUES[row] for row in _shown_rows(setup.shown)]
    st.multiselect(
        "Values of p to show",
        P_VALUES,
        max_selections=4,
        width=420,
        format_func="{:g}".format,
        **state.tied("shown_p", chosen, show, "default"),
    )


def _rows(setup: Setup, sweep: Sweep) -> list[int]:
    """The fixed values of p that the user picked, and then the ramp."""
    if not sweep.method.rule.takes_p:
        return [0]
    return [*sorted(_shown_rows(setup.shown)), *range(len(P_VALUES), len(sweep.p))]


def _fall(tuned: Tuning) -> None:
    setup, _, sweep, _ = tuned
    assert sweep
    shell.heading(
        f"The {sweep.problem.sense.words.fall} of f.",
        "The line is the median run. Half of the runs lie in the inner band, and 80 % in the "
        "outer. A run has arrived once it is under the dotted line.",
    )
    shell.chart(tuning.bands_figure(sweep, _rows(setup, sweep), shell.style()), "bands", 340)
    if sweep.method.rule.takes_p:
        _choose_rows(setup)


def _effort(tuned: Tuning) -> None:
    assert tuned.sweep
    shell.heading(
        "Effort.",
        "The cost of an arrival is the arithmetic of all runs, failed ones too, divided by the "
        "arrivals. It is counted in random steps, and not timed. Lower is better.",
    )
    shell.chart(tuning.cost_figure(tuned.sweep, shell.style()), "effort", 340)


def _why(tuned: Tuning) -> None:
    setup, study, _, p = tuned
    problem, minimizers = study.problem, study.best.minimizers
    shell.heading(
        "What one step gains on average.",
        "It is p times the gain of an axis step, plus 1 − p times that of a random step. The "
        "proof of Theorem 1 rests on the second. At a cross no axis gains anything, so p = 1 is "
        "trapped there." + " Hollow marks lie off the slice." * (problem.n > 2),
    )
    if setup.adapted:
        st.caption("These maps are for the paper's directions, which are not adapted.")
    searches, start = work.MAP_SECONDS / estimated_seconds(problem), study.start(setup.start).point

    def find_traps() -> Reals:
        around = plane.framed(study.box(start), margin=0.5)
        count = int(np.clip(searches / (SETTLING_CYCLES * problem.n), 1, _TRAP_STARTS))
        starts = np.vstack([start, spread_points(problem, around, count, 0)])
        traps = axis_traps(problem, starts, minimizers)
        return traps[((traps >= around[0]) & (traps <= around[1])).all(axis=1)]

    traps = study.keep(("traps", setup.start), find_traps)
    ground = chosen_map(setup, study, minimizers, traps)
    lines = _PLANE_LINES if problem.n == 2 else _SPACE_LINES
    try:
        if searches < lines * FEWEST_NODES**2:
            raise InputError("This problem is too expensive for maps over the start.")
        nodes, _ = map_nodes(ground, searches / lines)
    except InputError as error:
        st.info(error.cause)
        return

    def build() -> dict[str, Any]:
        falls = mean_falls(problem, nodes, lines, study.method(setup).axis_shares, work.POOL)
        return decrease_data(ground, nodes, falls, traps)

    key = "decrease", setup.start, setup.slice, setup.weights, ground.style
    maps = study.keep(key, lambda: to_json(build()))
    show_widget("decrease", f'{{"maps":{maps},"p":{to_json(p)}}}', {"p": set_p})


def _sliding(study: Study) -> list[str]:
    return [name for name, slider in study.problem.sliders.items() if slider.low < slider.high]


def _pick_cell(setup: Setup, name: str, key: str) -> None:
    """Takes no Problem, since Streamlit keeps every callback for the whole visit."""
    for cell in state.sent(key)["selection"]["points"][:1]:
        set_p(cell["x"], **Study(setup).problem.texts_with({name: cell["y"]})._asdict())


def _family(tuned: Tuning) -> list[Part] | None:
    setup, study, _, p = tuned
    if not (names := _sliding(study)):
        st.info(
            "A family needs a parameter. Put a letter in the polynomial or the region, and declare "
            "it under Parameters, as in c = 1 in [0, 2]. Or open the preset “a valley that turns”."
        )
        return None
    name = setup.varied if setup.varied in names else names[0]
    with st.container(horizontal=True, vertical_alignment="center"):
        shell.heading(
            "How the best p moves.",
            "In each row, yellow is the cheapest arrival. Click a cell to send the swarm there.",
        )
        st.segmented_control(
            "The parameter to vary",
            names,
            format_func=lambda each: f"vary {literal(unicode_name(each))}",
            required=True,
            label_visibility="collapsed",
            **state.tied("varied", name, lambda each: state.change(varied=each), "default"),
        )
    members: dict[float, Sweep | None] = dict.fromkeys(sweeps.family_values(study, name))
    chosen, place, drawn = (study.problem.parameters[name], p), st.empty(), time.monotonic()

    def draw(key: str, **options: Any) -> None:
        with place.container():
            figure = tuning.family_figure(name, members, chosen, shell.style())
            shell.chart(figure, key, 420, **options)

    for row, value in enumerate(members):
        if time.monotonic() - drawn > _REDRAW_SECONDS:
            draw(f"family-{row}")
            drawn = time.monotonic()
        members[value] = sweeps.family_member(setup, study, name, value)
    draw("family", on_select=partial(_pick_cell, setup, name, "family"), selection_mode="points")
    parts = [Part(sweep, {f"parameter {name}": at}) for at, sweep in members.items() if sweep]
    if len(parts) < len(members):
        st.caption(f"A blank row has no {study.problem.sense.words.minimum} to reach.")
    if any(sweeps.is_capped(setup, part.sweep) for part in parts):
        runs, steps = min((len(part.sweep.seeds), part.sweep.max_steps) for part in parts)
        st.caption(f"The cap on one request allows {runs:,} runs of {steps} steps in a cell.")
    return parts


def _theory(tuned: Tuning) -> None:
    setup, study, sweep, _ = tuned
    assert sweep
    words = study.problem.sense.words
    quadratic = Quadratic.of(study.problem, study.best.x, sweep.method.axis_shares)
    if quadratic is None:
        st.info(
            f"The mean of {literal(words.gap)} is known exactly for a quadratic with one "
            f"{words.minimiser}, no constraints and up to {MOST_VARIABLES} variables. Open the "
            "preset “a valley that turns” to see one."
        )
        return
    curves = [
        study.keep(("means", sweeps.key_of(setup), p), partial(compared_means, quadratic, sweep, p))
        for p in sweep.p[_rows(setup, sweep)].tolist()
    ]
    shell.heading(
        "Theory against measurement.",
        "Each line is the exact mean, which in the long run shrinks by its rate at every step. The "
        "dots are measured, with two standard errors. Late dots tend to lie low, since the mean "
        "then rests on a few slow runs that a sample misses.",
    )
    floor = _ROUNDING * max(curves[0].exact[0], abs(sweep.f_star)) or _ROUNDING
    shell.chart(tuning.theory_figure(curves, words, floor, shell.style()), "theory", 380)
    _choose_rows(setup)


class _View(NamedTuple):
    """`draw` returns its sweeps, if they are not the page's own."""

    label: str
    draw: Callable[[Tuning], list[Part] | None]
    is_offered: bool


def show_view(tuned: Tuning) -> list[Part]:
    """Returns the sweeps that are on the screen."""
    setup, study, sweep, _ = tuned
    has_sweep, has_p = sweep is not None, study.method(setup).rule.takes_p
    every = {
        "fall": _View(f"The {study.problem.sense.words.fall} of f", _fall, has_sweep),
        "effort": _View("Effort", _effort, has_sweep and has_p),
        "why": _View("Why", _why, has_p and study.problem.n > 1),
        "family": _View("Over a family", _family, has_p),
        "theory": _View("Against theory", _theory, has_sweep and has_p),
    }
    views = {name: view for name, view in every.items() if view.is_offered}
    own = [Part(sweep, {})] if sweep else []
    if not views:
        return own
    chosen = setup.study if setup.study in views else next(iter(views))
    st.segmented_control(
        "View",
        views,
        format_func=lambda name: views[name].label,
        required=True,
        label_visibility="collapsed",
        **state.tied("study", chosen, lambda name: state.change(study=name), "default"),
    )
    return views[chosen].draw(tuned) or own
