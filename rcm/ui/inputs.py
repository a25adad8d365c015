"""The problem's fields in the sidebar, each with its message beside it."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from functools import partial
from typing import Any

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from rcm.base.errors import InputError
from rcm.figures.style import point
from rcm.language import tree
from rcm.language.printing import unicode_name
from rcm.method.options import Method
from rcm.method.ramp import Ramp, last_p
from rcm.method.rules import RULES
from rcm.model.problem import Problem
from rcm.storage import presets
from rcm.storage.setup import DEFAULT, Setup, point_text
from rcm.ui import reading, state, work
from rcm.ui.shape_picker import shape_picker
from rcm.ui.study import Study
from rcm.ui.text import literal, show_error

_OBJECTIVE_HELP = """Type a polynomial, or paste a whole problem, and press Enter.
- `2x^2 - 3xy + y**4`, `x₁² − x₁x₂`, `\\frac{1}{2}x_1^2`
- `max 3x + 5y` maximises, and `max and min xy` asks for both. Constraints may follow `subject to`.
- `x2`, `x_2` and `x₂` are one variable. `xy` is x times y, and `1/2x` is x/2.
- Constants such as `pi` and `sqrt(3)` are fine. The degree may be up to 100."""
_REGION_HELP = """One constraint a line, or separated by `;`. Ctrl+Enter applies it.
- `-1 <= x <= 2`, `x, y >= 0`, `y in [0, 1]`
- `x^2 + y^2 <= 4`, `|x| + |y| <= 1`, `sqrt(x^2 + y^2) <= 2`
- `unit disk`, `[0,1] x [0,2]`, `triangle with vertices (0,0), (2,0), (0,4)`
- `above y = x^2`, `bounded by y = x^2 and y = 4`
- `x + y = 1`, `x^2 + y^2 = 1`. `#` starts a comment."""
_PARAMETERS_HELP = """Constants with sliders, for use in the polynomial and the region.
- `c = 1`, or with a range `c = 1 in [-2, 2]`. Ctrl+Enter applies it.
- Several go on separate lines, or are separated by `;`."""
_START_HELP = "`1, -2`, `[1 -2]` or `x=1, y=-1/2`. Leave it empty for a point inside the region."
P_HELP = "The probability that a step searches along an axis. Otherwise its direction is random."
_FIELDS = {
    "objective": ("Polynomial", _OBJECTIVE_HELP, None),
    "region": ("Region", _REGION_HELP, "the whole space"),
    "parameters": ("Parameters", _PARAMETERS_HELP, "none"),
}
_DIMMED = """<style>
[data-testid="stMainBlockContainer"] > div > :not(:has(> .st-key-fault, > .st-key-present)) {
  opacity: 0.35 !important; pointer-events: none;
}
</style>"""


def _menu(
    label: str, choices: Sequence[str], value: str, choose: Callable[[str], None], **options: Any
) -> None:
    """Empty while the value is none of the choices."""
    tied = state.tied(label, value, choose, "index")
    tied["index"] = choices.index(value) if value in choices else None
    st.selectbox(label, choices, **tied, **options)


def _preset_menu() -> None:
    _menu(
        "Preset",
        presets.NAMES,
        state.shown().preset,
        lambda name: state.replace(state.preset_setup(name), name),
        format_func=lambda name: presets.load(name).title,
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


def _text_fields() -> dict[str, DeltaGenerator]:
    """Returns the place under each field, for its messages."""
    below = {}
    for name, (label, hint, example) in _FIELDS.items():
        with st.container(key=f"{name}_field"):
            bound = state.bound(name)
            st.text_area(label, height="content", help=hint, placeholder=example, **bound)
            below[name] = st.container()
    return below


def _set(values: Mapping[str, Any]) -> None:
    state.change(**values)


def _slide(setup: Setup, name: str, value: float) -> None:
    """Takes no Problem, since Streamlit keeps every callback for the whole visit."""
    _set(Study(setup).problem.texts_with({name: value})._asdict())


def _sliders(setup: Setup, problem: Problem) -> None:
    for name, slider in problem.sliders.items():
        if slider.low < slider.high:
            tied = state.tied(f"slider_{name}", slider.value, partial(_slide, setup, name))
            label = literal(unicode_name(name))
            st.slider(label, slider.low, slider.high, step=slider.step, format="%g", **tied)


def _offers(study: Study) -> None:
    for name, texts in study.keep("offers", lambda: study.problem.slider_offers).items():
        label = f"Turn {literal(unicode_name(name))} into a slider"
        st.button(label, on_click=_set, args=(texts._asdict(),))


def _after_error(error: InputError, field: str, setup: Setup) -> Study | None:
    """The last problem that could be read stays on the page, dimmed."""
    last = None
    if state.session().history.typed:
        with suppress(InputError):
            last = Study(state.session().history.record.setup)
    where = "" if setup.present else ": see the message under it"
    kept = " The picture is that of the last problem that could be read." if last else ""
    st.info(f"The {_FIELDS[field][0].lower()} field has an error{where}.{kept}")
    if setup.present:
        show_error(error)
    st.html(_DIMMED)
    return last


def problem_fields(setup: Setup, *kernels: str, sliders: bool = True) -> Study | None:
    """Draw the fields, and return the problem. After an error it is the last good one, if any."""
    with st.sidebar:
        _preset_menu()
        below = _text_fields()
    work.prepare(*kernels)
    # Always there, so that an error moves no picture to another place and so resets it.
    fault = st.container(key="fault")
    study: Study | None
    try:
        study = Study(setup)
    except InputError as error:
        field = error.field if error.field in _FIELDS else "objective"
        with below[field]:
            show_error(error)
        with fault:
            study = _after_error(error, field, setup)
    else:
        with below["region"]:
            for notice in study.keep("notices", partial(_notices, study)):
                st.caption(literal(notice))
            _offers(study)
        reading.offers(study, below)
        if sliders:
            with below["parameters"]:
                _sliders(setup, study.problem)
    if setup.sense and not (study and study.problem.asks_both):
        # Only a file, a link or a flag sets this, and the page must still be able to undo it.
        label = f"Drop “sense = {literal(setup.sense[:9])}”"
        below["objective"].button(label, on_click=_set, args=({"sense": ""},))
    with below["region"]:
        shape_picker(setup)
    with st.sidebar:
        _start_field(setup, study)
    return study


def p_field(setup: Setup) -> None:
    if isinstance(setup.p, Ramp):
        st.caption(f"p follows a ramp, {setup.p:g}. Moving the slider fixes it.")
    tied = state.tied("field_p", last_p(setup.p), lambda p: state.change(p=p))
    st.slider("p, the share of axis steps", 0.0, 1.0, step=0.01, help=P_HELP, **tied)


def seed_field() -> None:
    state.ranged(
        st.number_input, "Seed", "seed", help="The same seed always gives the same random numbers."
    )


def _choose_rule(name: str) -> None:
    state.change(rule=name, **({} if RULES[name].takes_weights else {"weights": ""}))


def rule_field(setup: Setup) -> None:
    _menu(
        "Directions",
        list(RULES),
        setup.rule.strip().lower(),
        _choose_rule,
        format_func=lambda name: RULES[name].label,
        help="\n".join(f"- **{rule.label}.** {rule.summary}" for rule in RULES.values()),
    )


def weights_field(setup: Setup, study: Study | None) -> None:
    st.text_input(
        "Weights of the axes",
        placeholder="equal",
        help="One number for each variable. With `3, 1`, three in four axis steps take the first.",
        **state.bound("weights"),
    )
    try:
        if study:
            Method.of(study.problem, weights=setup.weights)
    except InputError as error:
        show_error(error)


def adapted_field() -> None:
    st.toggle(
        "Adapted directions",
        help="Not the paper's method: directions stay within a flat region, and follow the faces "
        "that the point touches.",
        **state.bound("adapted"),
    )


def rule_fields(setup: Setup, study: Study | None) -> None:
    rule_field(setup)
    if setup.weights or setup.rule == DEFAULT.rule:
        weights_field(setup, study)
    adapted_field()


def stall_fields() -> None:
    with st.expander("Stall rule"):
        state.ranged(st.number_input, "A step is short below", "tol", step=1e-3, format="%g")
        state.ranged(st.number_input, "Stop after this many short steps", "patience")
        state.ranged(st.number_input, "Step limit", "max_steps", step=50)


def statement(study: Study, key: str = "statement") -> None:
    """The problem, typeset as it was understood."""
    with st.container(key=key):
        latex = study.keep("latex", lambda: study.problem.latex(14, 8, names=True))
        st.markdown(f"${latex}$")


def lesson(setup: Setup) -> None:
    tells = presets.tells_ending(setup)
    if (setup.title or setup.notes) and not (tells and setup.predict):
        with st.container(border=True, key="spoiler" if tells else "lesson"):
            st.markdown(f"**{literal(' '.join(setup.title.split())) or 'Notes'}**")
            if setup.notes:
                st.text(setup.notes)
            if setup.credit:
                st.caption(literal(f"Problem: {' '.join(setup.credit.split())}"))
