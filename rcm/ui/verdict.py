"""What is known about a problem: whether the theorem applies, and how sure f* is."""

from __future__ import annotations

import streamlit as st

from rcm.figures.style import number
from rcm.method.result import Result, Status
from rcm.proofs.diagnose import ANSWERS, Diagnosis
from rcm.storage.setup import Setup
from rcm.ui import state
from rcm.ui.study import Study
from rcm.ui.text import literal

_MARKS = {True: ("green", "✓"), False: ("red", "✗"), None: ("orange", "?")}
_NO_MINIMUM = {
    Status.UNBOUNDED: "f is unbounded {below}",
    Status.NOT_ATTAINED: "f seems to keep {falling} as x runs off to infinity",
    Status.TOO_LARGE: "the values are too large to compute",
    Status.STEP_LIMIT: "the search did not converge",
}
# Floats can show no smaller gap between f* and its bound.
_LEAST_GAP = 1e-15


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


def certainty(best: Result) -> str:
    """`best` may not have its bound yet."""
    if "certified" not in best:
        return "the best found (looking for a proof…)"
    if not best.certified:
        return "the best found; not certified"
    gap = abs(best.fun - best.get("lower_bound", best.get("upper_bound")))
    return f"certified to within {number(max(gap, _LEAST_GAP), 1)}"


def f_star_sentence(best: Result) -> str:
    if best.success:
        return f"**f\\* = {number(best.fun, 7)}**, {certainty(best)}."
    words = best.problem.sense.words
    why = _NO_MINIMUM[best.status].format(**words._asdict())
    return f"**No {words.minimum} was found:** {why}."


def has_minimum(best: Result, lacking: str) -> bool:
    """If there is none, says so, and what the page therefore cannot show."""
    if not best.success:
        minimum = best.problem.sense.words.minimum
        st.warning(f"There is no {minimum} to reach, so there {lacking}. {best.message}")
    return bool(best.success)
