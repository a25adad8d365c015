"""Tune: a swarm of runs that follows p, over thousands of runs for each p."""

from __future__ import annotations

from dataclasses import replace
from functools import partial
from typing import Any, get_args

import numpy as np
import streamlit as st

from rcm.base.errors import InputError
from rcm.figures.style import number
from rcm.method.ramp import P, Ramp, read_p
from rcm.method.result import Result
from rcm.player import assets, swarm
from rcm.storage.setup import DEFAULT, MOST_STEPS, Setup, point_text
from rcm.storage.sweep_exports import Part, sweeps_csv, sweeps_script
from rcm.studies.landscape import Landscape
from rcm.studies.sweep import P_VALUES, Rank, Sweep
from rcm.ui import inputs, share, shell, state, sweeps, verdict
from rcm.ui.study import Study
from rcm.ui.text import show_error
from rcm.ui.tune_views import Tuning, set_p, show_view
from rcm.ui.widget import show_widget

# Wells are looked for with this share of the accuracy. Nearer ones count as equally deep.
FINER = 1e-4


def ramp_of(setup: Setup) -> Ramp | None:
    """The ramp that stands beside the fixed values of p."""
    if isinstance(setup.p, Ramp) or not setup.ramp.strip():
        return setup.p if isinstance(setup.p, Ramp) else None
    try:
        if isinstance(ramp := read_p(setup.ramp), Ramp):
            return ramp
    except InputError:
        pass
    show_error(InputError("ramp must be like 0..1:20, for p from 0 to 1 over 20 steps.", "ramp"))
    return None


def set_ramp(p: P, ramp: Ramp | None) -> None:
    """A swarm that flies the ramp goes on flying it, or takes its last p if it is dropped."""
    flown = {"p": ramp or p.end} if isinstance(p, Ramp) else {}
    state.change(ramp=str(ramp or ""), **flown)


def ramp_fields(setup: Setup) -> Ramp | None:
    ramp, edit = ramp_of(setup), partial(set_ramp, setup.p)
    usual = Ramp(0, 1, setup.budget)
    st.toggle(
        "Try a p that changes",
        help="A ramp moves p evenly from one value to another, and then keeps it there.",
        **state.tied("has_ramp", bool(ramp), lambda is_on: edit(usual if is_on else None)),
    )
    if ramp is None:
        return None

    def edit_part(name: str, value: Any) -> None:
        edit(replace(ramp, **{name: value}))

    parts = (
        ("start", "From p", (0.0, 1.0), 0.1),
        ("end", "To p", (0.0, 1.0), 0.1),
        ("steps", "In steps", (1, max(MOST_STEPS, ramp.steps)), 1),
    )
    for column, (name, label, ends, step) in zip(st.columns(3), parts, strict=True):
        tied = state.tied(f"ramp_{name}", getattr(ramp, name), partial(edit_part, name))
        column.number_input(label, *ends, step=step, **tied)
    return ramp


def settings(setup: Setup) -> None:
    st.toggle("Spread the starts over the region", **state.bound("spread"))
    left, right = st.columns(2)
    state.ranged(left.number_input, "Runs for each p", "runs", step=100)
    state.ranged(right.number_input, "Step budget", "budget", step=10)
    state.ranged(
        left.number_input,
        "Accuracy",
        "accuracy",
        format="%g",
        step=1e-3,
        help="A run arrives when f is this close to f*.",
    )
    with right:
        inputs.seed_field()


def swarm_p(setup: Setup, sweep: Sweep | None) -> P:
    # A link may name the p to look at as `replay`.
    if setup.replay != DEFAULT.replay:
        return setup.replay
    advice = sweep.recommended if sweep and setup.advised else None
    return setup.p if advice is None else advice


def show_swarm(tuned: Tuning) -> None:
    setup, study, sweep, p = tuned
    # Here the advice stands above the curve, so there is nothing for Predict to hide.
    shown, style = setup.changed(p=p, predict=False), shell.style()

    def build() -> str:
        run = study.method(shown), study.start(setup.start).point, setup.seed
        return assets.to_json(
            swarm.swarm_data(shown, study.problem, *run, study.best, style, sweep)
        )

    key = "swarm", sweeps.key_of(setup), p, sweep and tuple(sweep.p), style
    show_widget("swarm", study.keep(key, build), {"p": set_p})


def replay_buttons(setup: Setup, study: Study, sweep: Sweep, p: P) -> None:
    """The swarm's own runs, each of which opens in Explore with the same rule."""
    few = setup.changed(runs=min(swarm.RUNS, len(sweep.seeds)), budget=sweep.max_steps)
    runs = sweeps.sweep_of(few, study, (p,))
    with st.container(horizontal=True):
        for rank in get_args(Rank):
            run = runs.run(0, rank)
            outcome = f"arrives in {run.steps}" if run.arrived else "never arrives"
            start = point_text(run.x0) if setup.spread else setup.start
            chosen = {"run_seed": run.seed, "start": start, "p": p, "min_steps": run.steps}
            play = partial(state.go_to, "explore", **chosen, aimed="")
            st.button(f"Play the {rank} run ({outcome})", key=f"replay_{rank}", on_click=play)


def downloads(setup: Setup, parts: list[Part]) -> None:
    script = partial(sweeps_script, parts, setup.seed, setup.spread)
    with st.container(horizontal=True, vertical_alignment="center"):
        share.download("Data as CSV", "sweep.csv", partial(sweeps_csv, parts))
        share.download("Python script", "sweep.py", script)
        st.caption(
            "Every p uses the same seeds, and no run stops for the stall rule. The swarm shows the "
            f"first {swarm.RUNS} runs, for at most {swarm.MOST_STEPS} steps."
        )


def accuracy_faults(setup: Setup, study: Study, sweep: Sweep) -> list[str]:
    """Where an arrival does not mean that the method has found f*."""
    words, advice = study.problem.sense.words, "Set a smaller accuracy."
    at_once = np.mean(sweep.arrived & (sweep.steps == 0))
    if at_once > 0.5:
        starts = "Most starts are" if setup.spread else "The start is"
        return [f"{starts} already within the accuracy of f\\*. {advice}"]

    def least_gap() -> float:
        """From f* to the best of the other wells that can be found."""
        found = Landscape.survey(study.problem, study.best, FINER * setup.accuracy)
        found = found.with_minima_from(sweep.ends[sweep.arrived][:1000])
        gaps = found.values - found.values.min()
        return float(gaps[~found.is_global(found.values)].min(initial=np.inf))

    if (gap := study.keep(("least gap", sweeps.key_of(setup)), least_gap)) > setup.accuracy:
        return []
    return [
        f"The accuracy cannot tell the {words.well}s apart: another is only {number(gap, 2)} from "
        f"f\\*, so runs that are trapped there count as arrived. {advice}"
    ]


def limits(setup: Setup, study: Study, sweep: Sweep) -> list[str]:
    """The settings that this page cannot honour, or that make it say little."""
    sentences = {
        f"The cap on one request allows {len(sweep.seeds):,} runs of {sweep.max_steps} steps "
        "here. rcm.sweep has no cap.": sweeps.is_capped(setup, sweep),
        "The steps that you aimed belong to one run, so these runs do not take them.": setup.aimed,
        "Predict hides nothing on this page.": setup.predict,
        "This rule draws no random numbers, so all runs from one start are the same. Spread the "
        "starts to see how the start matters.": not (
            sweep.method.rule.is_random or setup.adapted or setup.spread
        ),
    }
    applying = [sentence for sentence, applies in sentences.items() if applies]
    return accuracy_faults(setup, study, sweep) + applying


def tune(setup: Setup, study: Study, ramp: Ramp | None) -> None:
    inputs.statement(study)
    values: list[P] = [*P_VALUES] if study.method(setup).rule.takes_p else [DEFAULT.p]
    values += [ramp] if ramp else []
    with st.container(key="progress"):
        sweep = sweeps.sweep_of(setup, study, values) if study.best.success else None
    summary, tuned = st.empty(), Tuning(setup, study, sweep, swarm_p(setup, sweep))

    def summarise(best: Result) -> None:
        advice = sweep.message if sweep else "Without f\\* there is no advice on p."
        summary.markdown(f"**{advice}** &nbsp; {verdict.f_star_sentence(best)}")

    summarise(study.bounded if study.has("bounded") else study.best)
    with st.container(key="limits"):
        if sweep and (sentences := limits(setup, study, sweep)):
            st.info(" ".join(sentences))
    show_swarm(tuned)
    if sweep:
        replay_buttons(setup, study, sweep, tuned.p)
    if parts := show_view(tuned):
        downloads(setup, parts)
    inputs.lesson(setup)
    summarise(study.bounded)


with shell.page("mix-wins") as setup:
    study = inputs.problem_fields(setup, "walk")
    with st.sidebar:
        settings(setup)
        ramp = ramp_fields(setup) if setup.rule.strip().lower() == DEFAULT.rule else None
        inputs.rule_fields(setup, study)
    if study:
        tune(setup, study, ramp)
