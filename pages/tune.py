"""Tune: a swarm of runs that follows p, over thousands of runs for each p."""

from __future__ import annotations

import re
from typing import Any, get_args

import streamlit as st

from rcm.figures import tuning
from rcm.method.result import Result
from rcm.player import assets, swarm
from rcm.storage.playing import method_of, rule_options
from rcm.storage.setup import DEFAULT, Scope, Setup, checked, point_text
from rcm.studies.sweep import P_VALUES, Rank, Sweep
from rcm.ui import inputs, shell, state, verdict
from rcm.ui.study import Study
from rcm.ui.sweeps import capped_sweep
from rcm.ui.widget import show_widget


def shown_rows(text: str) -> list[int]:
    """The four lowest, in the order in which they were picked."""
    rows = dict.fromkeys(round(10 * float(p)) for p in re.findall(r"[01](?:\.[0-9]+)?", text))
    kept = sorted(row for row in rows if row < len(P_VALUES))[:4]
    return [row for row in rows if row in kept] or shown_rows(DEFAULT.shown)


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


def choose_rows(setup: Setup) -> None:
    def show(values: list[float]) -> None:
        state.change(shown=", ".join(f"{p:g}" for p in values))

    chosen = [P_VALUES[row] for row in shown_rows(setup.shown)]
    st.multiselect(
        "Values of p to show",
        P_VALUES,
        max_selections=4,
        width=420,
        format_func="{:g}".format,
        **state.tied("shown_p", chosen, show, "default"),
    )


def sweep_at(setup: Setup, study: Study, p: tuple[float, ...], runs: int, steps: int) -> Sweep:
    start = None if setup.spread else study.start(setup.start).point
    options = rule_options(setup)
    return capped_sweep(study, start, p, runs, steps, setup.accuracy, setup.seed, **options)


def set_p(value: Any) -> None:
    state.change(p=checked("p", value), replay=DEFAULT.replay)


def show_swarm(setup: Setup, study: Study, sweep: Sweep) -> None:
    style, start = shell.style(), study.start(setup.start).point
    # Here the advice stands above the curve, so there is nothing for Predict to hide.
    shown, method = setup.changed(predict=False), method_of(study.problem, setup)
    data = study.keep(
        ("swarm", setup.key(Scope.RUN | Scope.PAGE), style),
        lambda: assets.to_json(
            swarm.swarm_data(
                shown, study.problem, method, start, setup.seed, study.best, style, sweep
            )
        ),
    )
    show_widget("swarm", data, {"p": set_p})


def replay_buttons(setup: Setup, study: Study, sweep: Sweep) -> None:
    """The swarm's own runs, each of which opens in Explore with the same rule."""
    runs = sweep_at(setup, study, (setup.p,), min(swarm.RUNS, len(sweep.seeds)), sweep.max_steps)
    with st.container(horizontal=True):
        for rank in get_args(Rank):
            run = runs.run(0, rank)
            outcome = f"arrives in {run.steps}" if run.arrived else "never arrives"
            if st.button(f"Play the {rank} run ({outcome})", key=f"replay_{rank}"):
                state.change(
                    start=point_text(run.x0), p=run.p, seed=run.seed, aimed="", min_steps=run.steps
                )
                st.switch_page(shell.page_file("explore"))


def charts(setup: Setup, sweep: Sweep) -> None:
    style, words = shell.style(), sweep.problem.sense.words
    has_p = sweep.method.rule.takes_p
    shell.heading(
        f"The {words.fall} of f.",
        "The line is the median run. Half of the runs lie in the inner band, and 80 % in the "
        "outer. A run has arrived once it is under the dotted line.",
    )
    rows = sorted(shown_rows(setup.shown)) if has_p else [0]
    shell.chart(tuning.bands_figure(sweep, rows, style), "bands", 300)
    if not has_p:
        return
    choose_rows(setup)
    left, right = st.columns(2)
    with left:
        shell.heading(
            "Success by step.",
            "Each column is one p. Yellow means that most runs have reached the "
            f"{words.minimum} by that step.",
        )
        shell.chart(tuning.heat_figure(sweep, style), "success-by-step", 300)
    with right:
        shell.heading(
            "Effort.",
            "The cost of an arrival is the arithmetic of all runs, failed ones too, divided by the "
            "arrivals. Lower is better.",
        )
        shell.chart(tuning.cost_figure(sweep, style), "effort", 300)


def limits(setup: Setup, sweep: Sweep) -> list[str]:
    """The settings that this page cannot honour, or that make it say little."""
    is_capped = (len(sweep.seeds), sweep.max_steps) != (setup.runs, setup.budget)
    sentences = {
        f"The cap on one request allows {len(sweep.seeds):,} runs of {sweep.max_steps} steps "
        "here. rcm.sweep has no cap.": is_capped,
        "The steps that you aimed belong to one run, so these runs do not take them.": setup.aimed,
        "Predict hides nothing on this page.": setup.predict,
        "This rule draws no random numbers, so all runs from one start are the same. Spread the "
        "starts to see how the start matters.": not (
            sweep.method.rule.is_random or setup.adapted or setup.spread
        ),
    }
    return [sentence for sentence, applies in sentences.items() if applies]


def tune(setup: Setup, study: Study) -> None:
    inputs.statement(study)
    if not verdict.has_minimum(study.best, "is no success rate"):
        return
    has_p = method_of(study.problem, setup).rule.takes_p
    with st.container(key="progress"):
        sweep = sweep_at(setup, study, P_VALUES if has_p else (0.5,), setup.runs, setup.budget)
    summary = st.empty()

    def summarise(best: Result) -> None:
        summary.markdown(f"**{sweep.message}** &nbsp; {verdict.f_star_sentence(best)}")

    summarise(study.bounded if study.has("bounded") else study.best)
    with st.container(key="limits"):
        if sentences := limits(setup, sweep):
            st.info(" ".join(sentences))
    show_swarm(setup, study, sweep)
    replay_buttons(setup, study, sweep)
    charts(setup, sweep)
    st.caption(
        f"Every p uses the same {len(sweep.seeds):,} seeds, and no run stops for the stall rule. "
        f"The swarm and the bands show the first runs, and the swarm at most {swarm.MOST_STEPS} "
        "steps. Cost is counted, in random steps, and not timed: this link gives the same advice "
        "on every machine."
    )
    inputs.lesson(setup)
    summarise(study.bounded)


with shell.page("mix-wins") as setup:
    study = inputs.problem_fields(setup, "walk")
    with st.sidebar:
        settings(setup)
        inputs.rule_fields(setup, study)
    if study:
        # A link may name the p to look at as `replay`.
        tune(setup if setup.replay == DEFAULT.replay else setup.changed(p=setup.replay), study)
