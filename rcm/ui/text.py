"""Typed text on a page, where it must stay text."""

from __future__ import annotations

import re

import streamlit as st

from rcm.base.errors import InputError


def literal(text: str) -> str:
    """Markdown that shows exactly this text."""
    escaped = re.sub(r"[!-/:-@\[-`{-~]", r"\\\g<0>", text)
    # The word joiner stops links, emoji codes, and Streamlit's arrows and dashes, as for ->.
    breaks = r"(?i)(?<=ww)(?=w)|(?=\\@)|(?<=:)(?=\S)|(?<=[-<>~])(?=\\[-=>])"
    return re.sub(breaks, "\u2060", escaped)


def show_error(error: InputError) -> None:
    place = f" ({error.place.capitalize()}.)" if error.place else ""
    st.error(literal(error.cause + place))
    if error.excerpt:
        line, caret = error.excerpt.split("\n")
        # The sidebar is narrow, and the caret must be in sight.
        skip = max(0, len(caret) - 16)
        st.code(f"{line[skip : skip + 26]}\n{caret[skip:]}", language=None)
