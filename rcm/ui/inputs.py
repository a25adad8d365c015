"""The problem's fields in the sidebar, each with its message beside it."""

from __future__ import annotations

import streamlit as st

from rcm.errors import InputError
from rcm.figures.style import point
from rcm.language import tree
from rcm.storage import presets
from rcm.storage.setup import Setup, point_text
from rcm.ui import state, work
from rcm.ui.shape_picker import shape_picker
from rcm.ui.study import Study
from rcm.ui.text import literal, show_error

_OBJECTIVE_HELP = """Type or paste a polynomial, and press Enter.
- `2x^2 - 3xy + y**4`, `x₁² − x₁x₂`, `\\frac{1}{2}x_1^2`
- `x2`, `x_2` and `x₂` are one variable. `xy` is x times y.
- `1/2x` is x/2. Decimals take a point.
- Constants such as `pi` and `sqrt(3)` are fine. The degree may be up to 100."""
_REGION_HELP = """One constraint a line, or separated by `;`. Ctrl+Enter applies it.
- `-1 <= x <= 2`, `x, y >= 0`, `y in [0, 1]`
- `x^2 + y^2 <= 4`, `|x| + |y| <= 1`, `sqrt(x^2 + y^2) <= 2`
- Equalities must be linear: `x + y = 1`. `#` starts a comment."""
_START_HELP = "`1, -2`, `[1 -2]` or `x=1, y=-1/2`. Leave it empty for a point inside the region."
P_HELP = "The probability that a step searches along an axis. Otherwise its direction is random."


def _preset_menu() -> None:
    def choose() -> None:
        if name := st.session_state["preset"]:
            state.replace(presets.load(name), name)

    st.session_state["preset"] = state.session().preset or None
    st.selectbox(
        "Preset",
        presets.NAMES,
        index=None,
        format_func=lambda name: presets.load(name).title,
        key="preset",
        on_change=choose,
        placeholder="Your own problem",
    )


def _notices(study: Study) -> list[str]:
    problem = study.problem
    used = {
        node.name for node in tree.walk(problem.objective.root) if isinstance(node, tree.Variable)
    }
    idle = [name for name in problem.variables if name not in used]
    extra = [f"The polynomial does not use {', '.join(idle[:8])}."] if idle and used else []
    return [*problem.notices, *extra]


def _start_field(setup: Setup, study: Study | None) -> None:
    st.text_input("Start", help=_START_HELP, placeholder="anywhere inside", **state.bound("start"))
    start = study.start(setup.start) if study else None
    if start is None or start.fault is None:
        return
    show_error(start.fault)
    which = "the nearest feasible point" if start.is_nearest else "a point inside the region"
    st.button(
        f"Use {which}, {point(start.point)}",
        on_click=state.change,
        kwargs={"start": point_text(start.point)},
        help="Until then, the run starts there too.",
    )


def problem_fields(setup: Setup, *kernels: str) -> Study | None:
    """Draw the fields, and return the problem if it could be read."""
    with st.sidebar:
        _preset_menu()
        st.text_area(
            "Polynomial", height="content", help=_OBJECTIVE_HELP, **state.bound("objective")
        )
        below_objective = st.container()
        st.text_area(
            "Region",
            height="content",
            help=_REGION_HELP,
            placeholder="the whole space",
            **state.bound("region"),
        )
        below_region = st.container()
    work.prepare(*kernels)
    study = None
    try:
        study = Study(setup)
    except InputError as error:
        field = "region" if error.field == "region" else "polynomial"
        with below_region if field == "region" else below_objective:
            show_error(error)
        st.info(f"Mend the {field} in the sidebar, and the picture will come back.")
        if setup.present:
            show_error(error)
    with below_region:
        for notice in study.keep("notices", lambda: _notices(study)) if study else ():
            st.caption(literal(notice))
        shape_picker(setup)
    with st.sidebar:
        _start_field(setup, study)
    return study


def seed_field() -> None:
    state.ranged(
        st.number_input, "Seed", "seed", help="The same seed always gives the same random numbers."
    )


def statement(study: Study, key: str = "statement") -> None:
    """The problem, typeset as it was understood."""
    with st.container(key=key):
        latex = study.keep("latex", lambda: study.problem.latex(max_terms=14, max_constraints=8))
        st.markdown(f"${latex}$")


def lesson(setup: Setup) -> None:
    if setup.title or setup.notes:
        with st.container(border=True):
            st.markdown(f"**{literal(' '.join(setup.title.split())) or 'Notes'}**")
            if setup.notes:
                st.text(setup.notes)
            if setup.credit:
                st.caption(literal(f"Problem: {' '.join(setup.credit.split())}"))
