"""What is known about a problem: whether the theorem applies, and how sure f* is."""

from __future__ import annotations

import streamlit as st

from rcm.figures.answer import answer
from rcm.method.result import Result
from rcm.proofs.diagnose import ANSWERS, Diagnosis
from rcm.solver import wording
from rcm.solver.optimum import Optimum
from rcm.storage.setup import Setup
from rcm.ui import state
from rcm.ui.study import Study
from rcm.ui.text import literal

_MARKS = {True: ("green", "✓"), False: ("red", "✗"), None: ("orange", "?")}


def _marked(value: bool | None, text: str) -> str:
    colour, sign = _MARKS[value]
    return f":{colour}[**{sign} {text}**]"


def theorem_label(diagnosis: Diagnosis) -> str:
    return _marked(diagnosis.guaranteed, f"The theorem applies: {ANSWERS[diagnosis.guaranteed]}")


def theorem_badge(setup: Setup, study: Study) -> None:
    diagnosis = study.diagnosis_of(setup)
    with st.popover(theorem_label(diagnosis)):
        st.markdown(literal(diagnosis.reasons["guaranteed"]))
        verdicts = [
            (label, getattr(diagnosis, name), diagnosis.reasons[name])
            for name, label in diagnosis.labels.items()
            if name != "guaranteed"
        ]
        if rule := diagnosis.directions:
            verdicts.append(("The rule is the paper's, with p < 1", rule.value, rule.reason))
        st.markdown(
            "\n\n".join(
                f"{_marked(value, f'{label}: {ANSWERS[value]}.')} {literal(reason)}"
                for label, value, reason in verdicts
            )
        )
        st.caption(diagnosis.theorem)
        if diagnosis.obstacles:
            st.toggle("Draw the witness on the map", **state.bound("witness"))
        if study.problem.n == 2:
            st.toggle(
                "Show the whole plane, with infinity as its rim", **state.bound("whole_plane")
            )
            st.toggle("Shade a level set of f", **state.bound("level"))


def f_star_sentence(best: Optimum) -> str:
    """`best` may not have its proofs yet."""
    if best.success:
        return f"**f\\* = {literal(answer(best).value.in_full())}**, {wording.certainty(best)}."
    heading, why = wording.no_optimum(best)
    return f"**{heading}:** {literal(why)}."


def has_minimum(best: Result, lacking: str) -> bool:
    """If none is known, says so, and what the page therefore cannot show."""
    if not best.success:
        heading, why = wording.no_optimum(best)
        st.warning(f"{heading}, so there {lacking}: {literal(why)}.")
    return bool(best.success)
