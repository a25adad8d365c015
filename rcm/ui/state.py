"""One visitor's setup. It lives in the session, and feeds the address and the widgets."""

from __future__ import annotations

import secrets
import threading
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import streamlit as st
from streamlit.runtime.scriptrunner import get_script_run_ctx

from rcm.errors import InputError
from rcm.storage import presets
from rcm.storage.links import read_link, write_link
from rcm.storage.setup import DEFAULT, RANGES, Scope, Setup, names_in


class Borrowed(NamedTuple):
    setup: Setup
    preset: str


@dataclass
class _Control:
    key: str
    # What the widget holds in the browser.
    value: Any


@dataclass
class Session:
    setup: Setup = DEFAULT
    preset: str = ""
    # Until the visitor picks or edits a problem, each page opens on the preset that suits it.
    has_chosen: bool = False
    # Changes whenever the player should go to `setup.step` rather than stay where it is.
    visit: str = ""
    faults: list[str] = field(default_factory=list)
    written: dict[str, str] | None = None
    rewrites: int = 0
    controls: dict[str, _Control] = field(default_factory=dict)
    # For each picture, the number of its last event that was handled.
    seen: dict[str, int] = field(default_factory=dict)
    # The notices of the last file that was opened, or why it was refused.
    upload_outcome: list[str] | InputError = field(default_factory=list)
    dark: bool | None = None
    # The last setup whose problem could be read. It stays on the page while a typo is mended.
    last_good: Setup | None = None
    # A prepared problem that the page shows in place of the visitor's. Editing it makes it theirs.
    borrowed: Borrowed | None = None


# A thread of Streamlit's serves one visitor.
_THREAD = threading.local()


def sent(key: str, default: Any = None) -> Any:
    """A widget's value, for its callback.

    `st.session_state[key]` raises when a newer request waits, and a callback is not called twice.
    So callbacks use only this and `session`, which never raise.
    """
    return st.session_state.to_dict().get(key, default)


def session() -> Session:
    if not hasattr(_THREAD, "session"):
        _THREAD.session = sent("rcm") or st.session_state.setdefault("rcm", Session())
    current: Session = _THREAD.session
    return current


def stop_if_outdated() -> None:
    """Ends this run of the page if its visitor has asked for another, or has left."""
    st.session_state.get("rcm")


def replace(setup: Setup, preset: str = "") -> None:
    """Open another problem."""
    current = session()
    kept = {name: getattr(current.setup, name) for name in names_in(Scope.SCREEN)}
    _open(
        setup.changed(
            **{n: v for n, v in kept.items() if getattr(setup, n) == getattr(DEFAULT, n)}
        ),
        preset,
    )
    current.has_chosen, current.faults = True, []


def _open(setup: Setup, preset: str) -> None:
    current = session()
    current.setup, current.preset, current.visit = setup, preset, secrets.token_hex(6)
    # The link's step must exist, even if it lies past the stall.
    current.setup = setup.changed(min_steps=max(setup.min_steps, setup.step))


def borrow(setup: Setup, preset: str) -> Setup:
    """Until the next rerun, the widgets show this setup."""
    session().borrowed = Borrowed(setup, preset)
    return setup


def shown() -> Borrowed:
    current = session()
    return current.borrowed or Borrowed(current.setup, current.preset)


def change(**values: Any) -> None:
    current = session()
    current.faults = []
    affects_run = not values.keys().isdisjoint(names_in(Scope.PROBLEM | Scope.RUN))
    if current.borrowed and values.keys() == {"seed"}:
        values = {"case": current.setup.case, **values}
    elif current.borrowed and affects_run:
        current.setup, current.preset = current.borrowed
    if not values.keys().isdisjoint(("objective", "region", "start")):
        # Steps were aimed from one point of one picture.
        values = {"aimed": "", **values}
    if "p" in values:
        values = {"advised": False, **values}
    if not values.keys().isdisjoint(("seed", "start", *names_in(Scope.PROBLEM))):
        values = {"run_seed": -1, **values}
    if affects_run:
        values = {"step": 0, "race_step": -1, "min_steps": 0, "case": DEFAULT.case, **values}
        current.visit, current.has_chosen = secrets.token_hex(6), True
    current.setup = current.setup.changed(**values)
    if current.preset and not presets.matches(current.preset, current.setup):
        lesson = presets.load(current.preset)
        stale = [
            n
            for n in (*names_in(Scope.PROSE), "epsilon")
            if getattr(current.setup, n) == getattr(lesson, n)
        ]
        current.setup = current.setup.changed(**{name: getattr(DEFAULT, name) for name in stale})
        current.preset = ""


def _without_step(query: dict[str, str]) -> dict[str, str]:
    return {key: value for key, value in query.items() if key != "step"}


def _is_back_or_forward() -> bool:
    context = get_script_run_ctx()
    return context is not None and context.is_history_navigation


def follow_address(page_preset: str) -> None:
    """Read a link that was opened or gone back to, and write the present setup in its place.

    Any other request only repeats an address of ours, and that may be from before the last edit.
    """
    current, query = session(), st.query_params.to_dict()
    current.borrowed = None
    is_return = bool(query) and _is_back_or_forward()
    is_other = _without_step(query) != _without_step(current.written or {})
    if current.written is None or (is_return and is_other):
        link = read_link(query, page_preset)
        _open(link.setup, link.preset)
        current.faults, current.has_chosen, current.written = link.faults, link.names_problem, query
    elif not current.has_chosen and current.preset != page_preset:
        replace(presets.load(page_preset), page_preset)
        current.has_chosen = False
    elif is_return:
        # The player writes its step straight into the address.
        current.setup = current.setup.changed(step=read_link(query).setup.step)
    wanted = write_link(current.setup, current.preset) or {}
    if not wanted == query == current.written:
        st.query_params.from_dict(wanted)
        current.written = wanted
        current.rewrites += 1


def bound(name: str, default_argument: str = "value") -> dict[str, Any]:
    """The arguments that tie a widget to this field of the setup."""
    value = getattr(shown().setup, name)
    return tied(f"field_{name}", value, lambda new: change(**{name: new}), default_argument)


def tied(
    key: str, value: Any, on_edit: Callable[[Any], None], default_argument: str = "value"
) -> dict[str, Any]:
    """The arguments that make a widget show this value, and report an edit.

    To show another value, the widget is replaced. Every request carries what all widgets held, so
    if this one were only set, a request already on its way would read as an edit back again.
    """
    controls = session().controls
    if key not in controls or controls[key].value != value:
        controls[key] = _Control(f"{key}-{secrets.token_hex(4)}", value)
    control = controls[key]

    def store() -> None:
        before, control.value = control.value, sent(control.key, control.value)
        if control.value not in (before, None):
            on_edit(control.value)

    return {"key": control.key, "on_change": store, default_argument: value}


def ranged(widget: Callable[..., Any], label: str, name: str, **options: Any) -> None:
    """A slider or number input over the field's valid range."""
    low, high = RANGES[name]
    widget(label, min_value=low, max_value=high, **bound(name), **options)
