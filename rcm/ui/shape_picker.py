"""A form that writes region text, for those who would rather not type it."""

from __future__ import annotations

from collections.abc import Sequence

import streamlit as st

from rcm.base.errors import InputError
from rcm.language import limits, shapes
from rcm.language.points import read_point
from rcm.language.reader import read_problem
from rcm.storage.setup import Setup
from rcm.ui import state
from rcm.ui.text import show_error

_SHAPES = ("Box", "Ball", "Ellipsoid", "Simplex", "Polygon or polytope", "Half-space")
_CORNERS = {2: "-2, -1\n2, -2\n2, 1\n0, 2\n-2, 1"}


def _variables(setup: Setup) -> Sequence[str]:
    try:
        return read_problem(setup.objective, "", setup.parameters).variables or ("x", "y")
    except InputError:
        return ("x", "y")


def _form(shape: str, names: Sequence[str]) -> str:
    n = len(names)

    def vector(label: str, *pattern: float) -> list[float]:
        default = ", ".join(f"{pattern[i % len(pattern)]:g}" for i in range(n))
        return read_point(st.text_input(label, default, key=f"shape_{label}_{n}"), names)

    if shape == "Box":
        return shapes.written("box", names, vector("Lower bounds", -2), vector("Upper bounds", 2))
    if shape == "Ball":
        return shapes.written(
            "ball", names, st.number_input("Radius", value=2.0, format="%g"), vector("Centre", 0)
        )
    if shape == "Ellipsoid":
        return shapes.written("ellipsoid", names, vector("Centre", 0), vector("Radii", 3, 2, 1.5))
    if shape == "Simplex":
        return shapes.written(
            "simplex", names, vector("Corner", 0), st.number_input("Side", value=2.0, format="%g")
        )
    if shape == "Half-space":
        return shapes.written(
            "halfspace",
            names,
            vector("Outward normal", 1),
            st.number_input("Offset", value=1.0, format="%g"),
        )
    tips = (
        ", ".join(str(size * (i == j)) for j in range(n))
        for i in range(min(n, 4))
        for size in (2, -2)
    )
    text = st.text_area(
        "Corners, one a line", _CORNERS.get(n, "\n".join(tips)), key=f"shape_corners_{n}"
    )
    lines = [line for line in text.splitlines() if line.strip()][: limits.CORNERS + 1]
    if len(lines) < 2:
        raise InputError("Give at least two corners, one a line.")
    return shapes.written("conv", names, *(read_point(line, names) for line in lines))


def shape_picker(setup: Setup) -> None:
    panel = st.expander("Pick a shape", key="shape_picker", on_change="rerun", type="compact")
    if not panel.open:
        return
    with panel:
        try:
            text = _form(st.selectbox("Shape", _SHAPES), _variables(setup))
        except InputError as error:
            show_error(InputError(error.cause.replace("The start", "Each entry")))
            return
        st.code(text, language=None, wrap_lines=True)
        with st.container(horizontal=True):
            st.button("Use as region", on_click=state.change, kwargs={"region": text})
            both = f"{setup.region.rstrip()}\n{text}".strip()
            st.button("Add to it", on_click=state.change, kwargs={"region": both})
