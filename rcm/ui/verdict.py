"""What is known about a problem: whether the theorem applies, and how sure f* is."""

from __future__ import annotations

import streamlit as st

from rcm.figures.style import number
from rcm.method.result import Result, Status
from rcm.proofs.diagnose import ANSWERS, LABELS, Diagnosis
from rcm.ui import state
from rcm.ui.text import literal

_MARKS = {True: ("green", "✓"), False: ("red", "✗"), None: ("orange", "?")}
_NO_MINIMUM = {
    Status.UNBOUNDED: "f is unbounded {below}",
    Status.NOT_ATTAINED: "f seems to keep {falling} as x runs off to infinity",
    Status.TOO_LARGE: "the values are too large to compute",
}


def _marked(value: bool | None, text: str) -> str:
    colour, sign = _MARKS[value]
    return f":{colour}[**{sign} {text}**]"


def theorem_label(diagnosis: Diagnosis) -> str:
    return _marked(diagnosis.guaranteed, f"The theorem applies: {ANSWERS[diagnosis.guaranteed]}")


def badge(diagnosis: Diagnosis, p: float) -> None:
    diagnosis = diagnosis.at(p)
    with st.popover(theorem_label(diagnosis)):
        st.markdown(literal(diagnosis.reasons["guaranteed"]))
        lines = [
            _marked(value := getattr(diagnosis, name), f"{label}: {ANSWERS[value]}.")
            + " "
            + literal(diagnosis.reasons[name])
            for name, label in list(LABELS.items())[:4]
        ]
        st.markdown("\n\n".join([*lines, _marked(p < 1, f"p is less than 1: {ANSWERS[p < 1]}.")]))
        st.caption(
            "Theorem 1 needs a convex, full-dimensional region and p < 1, and then either a "
            "compact (closed and bounded) region or a radially unbounded f: one that grows "
            "without limit as x runs off within the region."
        )
        if diagnosis.obstacles:
            st.toggle("Draw the witness on the map", **state.bound("witness"))


def f_star_sentence(best: Result) -> str:
    """`best` may not have its bound yet."""
    if not best.success:
        words = best.problem.sense.words
        why = _NO_MINIMUM[best.status].format(**words._asdict())
        return f"**No {words.minimum} was found:** {why}."
    value = f"**f\\* = {number(best.fun, 7)}**"
    if "certified" not in best:
        return f"{value}, the best found (looking for a proof…)."
    if best.certified:
        gap = abs(best.fun - best.get("lower_bound", best.get("upper_bound")))
        return f"{value}, certified to within {number(max(gap, 1e-15), 1)}."
    return f"{value}, the best found; not certified."


def run_sentence(best: Result, values: list[float]) -> str:
    if not best.success:
        return ""
    sense, words = best.problem.sense, best.problem.sense.words
    first, gap = (sense.turn(value - best.fun) for value in (values[0], values[-1]))
    # Relative to the fall as well, so that a tiny f does not make every run a success.
    scale = max(abs(best.fun), min(1.0, first))
    if gap < -1e-9 * scale:
        return (
            f" This run ends **{number(-gap, 2)} {words.lower}**, so that is not the "
            f"{words.minimum}."
        )
    if gap <= 1e-6 * scale:
        return " This run **ends at it**."
    return f" This run ends **{number(gap, 2)} {words.above} it**."


def has_minimum(best: Result, lacking: str) -> bool:
    """If there is none, says so, and what the page therefore cannot show."""
    if not best.success:
        minimum = best.problem.sense.words.minimum
        st.warning(f"There is no {minimum} to reach, so there {lacking}. {best.message}")
    return bool(best.success)
