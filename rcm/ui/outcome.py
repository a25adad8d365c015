"""How things end on Explore: the answer, and why the run stopped short of it."""

from __future__ import annotations

from functools import partial

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from rcm.figures.answer import Answer, Place, answer
from rcm.figures.formula_text import readable
from rcm.figures.stop_text import cause_sentence, chance_sentence, short_cause
from rcm.figures.style import number
from rcm.language.printing import unicode_name
from rcm.solver import wording
from rcm.solver.conditions import CONVENTION
from rcm.solver.optimum import Optimum
from rcm.storage.setup import DEFAULT, Setup
from rcm.studies.stops import Stopped, shortfall
from rcm.ui import state, verdict
from rcm.ui.study import Study
from rcm.ui.text import literal

# The summary is one line, and the panel lists this many points before folding the rest away.
_LONGEST_POINT, _PLACES_IN_SIGHT, _LONGEST_CONSTRAINT, _MOST_CONSTRAINTS = 34, 2, 90, 30


def _answer(study: Study, best: Optimum) -> Answer:
    return study.keep(("answer", best.problem.sense, "certified" in best), lambda: answer(best))


def optimum_sentence(study: Study, best: Optimum) -> str:
    """`best` is `study.best`, with or without its proofs."""
    if not best.success:
        return verdict.f_star_sentence(best)
    value, places = _answer(study, best)
    where = wording.whereabouts(best)
    if best.isolated and len(places) == 1:
        where = places[0].text(4)
        where = where if len(where) <= _LONGEST_POINT else "one point"
    return f"**f\\* = {literal(value.in_full())}** at {literal(where)}, {wording.certainty(best)}."


def run_sentence(setup: Setup, study: Study) -> str:
    best, values, words = study.known, study.run(setup).values, study.problem.sense.words
    stopped = study.stopped(setup)
    if not best.success:
        return f"This run ends {short_cause(stopped)}." if stopped else ""
    gap = shortfall(best, values[0], values[-1])
    if stopped:
        return f"This run ends **{number(gap, 2)} {words.above} it**, {short_cause(stopped)}."
    if gap < 0:
        return (
            f"This run ends **{number(-gap, 2)} {words.lower}**, so that is not the "
            f"{words.minimum}."
        )
    return "This run **ends at it**."


def _place_text(place: Place, names: str) -> str:
    lines = [f"**{names} = {literal(place.text())}**"]
    for constraint, multiplier in place.active[:_MOST_CONSTRAINTS]:
        pull = f", with multiplier **{literal(multiplier.in_full(5))}**" if multiplier else ""
        lines.append(f"{literal(readable(constraint, _LONGEST_CONSTRAINT))} is active{pull}.")
    if (more := len(place.active) - _MOST_CONSTRAINTS) > 0:
        lines.append(f"{more} more constraints are active; rcm solve lists them all.")
    return "  \n".join([*lines, *filter(None, [place.note])])


def _answer_panel(study: Study, best: Optimum) -> None:
    words = best.problem.sense.words
    heading = f"**The {words.minimum if best.problem.asks_both else 'answer'}.**"
    if not best.success:
        st.markdown(f"{heading} {literal(best.message)}")
        return
    value, places = _answer(study, best)
    variables = [unicode_name(name) for name in study.problem.variables]
    names = literal(
        ", ".join(variables if len(variables) < 7 else [variables[0], "…", variables[-1]])
    )
    texts = [_place_text(place, f"({names})") for place in places]
    st.markdown(
        f"{heading} {wording.value_phrase(best)} is {literal(value.in_full())}. "
        + wording.spread_sentence(best)
    )
    st.markdown("\n\n".join(texts[:_PLACES_IN_SIGHT]))
    if rest := texts[_PLACES_IN_SIGHT:]:
        with st.expander(
            f"{len(rest)} more {words.minimiser}{'s' * (len(rest) > 1)}", type="compact"
        ):
            st.markdown("\n\n".join(rest))
    if any(place.active for place in places):
        st.caption(f"The multipliers λ satisfy {CONVENTION}")


def _stop_panel(setup: Setup, study: Study, stopped: Stopped) -> None:
    st.markdown(f"**Why did this run stop here?** {literal(cause_sentence(stopped))}")
    if chance := chance_sentence(stopped):
        st.markdown(literal(chance))
    repair = study.repair(setup)
    if repair:
        st.button(
            f"Repair: {repair.label}",
            key="repair",
            help="See before and after.",
            on_click=partial(state.go_to, "failures", case=DEFAULT.case, repair=True),
        )


def answer_panels(study: Study, best: Optimum) -> None:
    """Both extremes, if the text asks for both."""
    for each in (best, *study.opposites):
        _answer_panel(study, each)


def panels(setup: Setup, study: Study) -> DeltaGenerator:
    """Returns the place of the answer, which is written again once the proofs are in."""
    stopped = study.stopped(setup)
    with st.container(key="known_panels"):
        columns = st.columns(1 + bool(stopped), gap="large")
    if stopped:
        with columns[0], st.container(key="ending_why"):
            _stop_panel(setup, study, stopped)
    with (place := columns[-1].empty()).container():
        answer_panels(study, study.known)
    return place
