"""How things end on Explore: the answer, and why the run stopped short of it."""

from __future__ import annotations

from functools import partial

import streamlit as st

from rcm.figures.answer import Answer, Place, answer
from rcm.figures.formula_text import readable
from rcm.figures.stop_text import cause_sentence, chance_sentence, short_cause
from rcm.figures.style import number
from rcm.language.printing import unicode_name
from rcm.method.result import Result
from rcm.solver.conditions import CONVENTION
from rcm.storage.setup import DEFAULT, Setup
from rcm.studies.stops import Stopped, shortfall
from rcm.ui import state, verdict
from rcm.ui.study import Study
from rcm.ui.text import literal

# The summary is one line, and the panel lists this many points before folding the rest away.
_LONGEST_POINT, _PLACES_IN_SIGHT, _LONGEST_CONSTRAINT, _MOST_CONSTRAINTS = 34, 2, 90, 30


def _answer(study: Study) -> Answer:
    return study.keep("answer", lambda: answer(study.best))


def optimum_sentence(study: Study, best: Result) -> str:
    """`best` is `study.best`, with or without its bound."""
    if not best.success:
        return verdict.f_star_sentence(best)
    value, places = _answer(study)
    where = f"{len(places)} points" if best.isolated else "many points"
    if len(places) == 1:
        where = places[0].text(4)
        where = where if len(where) <= _LONGEST_POINT else "one point"
    return f"**f\\* = {literal(value.in_full())}** at {literal(where)}, {verdict.certainty(best)}."


def run_sentence(setup: Setup, study: Study) -> str:
    best, values, words = study.best, study.run(setup).values, study.problem.sense.words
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


def _answer_panel(study: Study) -> None:
    (value, places), words = _answer(study), study.problem.sense.words
    variables = [unicode_name(name) for name in study.problem.variables]
    names = literal(
        ", ".join(variables if len(variables) < 7 else [variables[0], "…", variables[-1]])
    )
    texts = [_place_text(place, f"({names})") for place in places]
    sample = (
        "" if study.best.isolated else f" Its {words.minimiser}s seem to fill a curve or a face."
    )
    st.markdown(
        f"**The answer.** The {words.lowest} value found is {literal(value.in_full())}.{sample}"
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


def panels(setup: Setup, study: Study) -> None:
    stopped = study.stopped(setup)
    with st.container(key="known_panels"):
        columns = iter(st.columns(max(1, bool(stopped) + study.best.success), gap="large"))
    if stopped:
        with next(columns), st.container(key="ending_why"):
            _stop_panel(setup, study, stopped)
    if study.best.success:
        with next(columns):
            _answer_panel(study)
