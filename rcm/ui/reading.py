"""What the reader made of the text, with one click for each other reading that it can offer."""

from __future__ import annotations

from collections.abc import Mapping
from contextlib import suppress
from functools import partial

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from rcm.base.errors import InputError
from rcm.language.parameters import Texts
from rcm.model.problem import Problem
from rcm.ui import state
from rcm.ui.study import Study

# In characters. A longer text is shown cut short.
_LONGEST = 600
# An offer is read before it is made, which would keep the picture of a longer text waiting.
_LONGEST_REREAD = 20_000
_SENSES = {"min": "Minimum", "max": "Maximum"}


def _read(texts: Texts, like: Problem) -> Problem | None:
    with suppress(InputError):
        return Problem(texts.objective, texts.region, sense=like.sense, parameters=texts.parameters)
    return None


def _offered(problem: Problem) -> tuple[bool, Texts | None]:
    """Whether the tidied texts give this problem, and those with lost powers if they are sound."""
    likely = problem.with_lost_powers
    if sum(map(len, problem.texts)) > _LONGEST_REREAD:
        return False, None
    reads_back = problem.tidied is not None and _read(problem.tidied, problem) == problem
    return reads_back, likely if likely and _read(likely, problem) else None


def _changes(new: Texts, old: Texts) -> dict[str, str]:
    return {
        name: text for name, text in new._asdict().items() if text != getattr(old, name).strip()
    }


def _show(changes: Mapping[str, str]) -> None:
    text = "\n".join(changes.values())
    st.code(text[:_LONGEST] + "…" * (len(text) > _LONGEST), language=None, wrap_lines=True)


def offers(study: Study, below: Mapping[str, DeltaGenerator]) -> None:
    """`below` holds the place under each field."""
    problem = study.problem
    reads_back, likely = study.keep("readings", partial(_offered, problem))
    with below["objective"]:
        if problem.asks_both:
            tied = state.tied(
                "sense", problem.sense.value, lambda s: state.change(sense=s), "default"
            )
            st.segmented_control(
                "The run seeks the",
                list(_SENSES),
                format_func=_SENSES.__getitem__,
                required=True,
                **tied,
            )
        if likely:
            changes = _changes(likely, problem.texts)
            st.caption("Were powers lost in copying? The text may have been:")
            _show(changes)
            st.button("Use these powers", on_click=state.change, kwargs=changes)
    if problem.tidied and not likely:
        changes = _changes(problem.tidied, problem.texts)
        with below[list(changes)[-1]]:
            st.caption("Tidied, this reads:")
            _show(changes)
            if reads_back:
                st.button("Use the tidied text", on_click=state.change, kwargs=changes)
