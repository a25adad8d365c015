"""One visitor's session. Pages read its record, and change it only through the actions here."""

from __future__ import annotations

import secrets
import threading
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import streamlit as st

from rcm.base.errors import InputError
from rcm.storage import presets
from rcm.storage.presets.failures import CASES, EDITABLE, Case
from rcm.storage.setup import RANGES, Scope, Setup, names_in
from rcm.ui.history import History, Record, following, new_visit

# The key of the component through which the browser sends its events. See js/widgets/tab.js.
TAB = "tab"


@dataclass
class _Control:
    key: str
    # What the widget holds in the browser.
    value: Any


@dataclass
class Session:
    history: History = field(default_factory=History)
    # Tells the browser when the server has started afresh.
    name: str = field(default_factory=new_visit)
    # What was wrong with the link.
    faults: list[str] = field(default_factory=list)
    controls: dict[str, _Control] = field(default_factory=dict)
    # What handles each of the browser's events, and the number of the last that was handled.
    handlers: dict[str, Callable[[Any], None]] = field(default_factory=dict)
    seen: int = 0
    # Whether the page shows the setup's prepared case, if it has one, in place of its problem.
    shows_cases: bool = False
    # The page that a button asked for.
    destination: str = ""
    # For each file name, the click that asked for it, until the browser has saved it.
    downloads: dict[str, str] = field(default_factory=dict)
    # The notices of the last file that was opened, or why it was refused.
    upload_outcome: list[str] | InputError = field(default_factory=list)
    dark: bool | None = None

    @property
    def setup(self) -> Setup:
        return self.history.setup

    @property
    def preset(self) -> str:
        return self.history.record.preset

    @property
    def case(self) -> Case | None:
        """The prepared case that the page shows in place of the visitor's problem."""
        return CASES.get(self.setup.case) if self.shows_cases else None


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


def shown() -> Record:
    """What the page shows: the record with what is being typed, or else a prepared case."""
    current = session()
    setup, preset, visit = current.history.record
    if case := current.case:
        return Record(case.setup(setup), case.preset, visit)
    return Record(presets.described(setup).changed(**current.history.typed), preset, visit)


def _kept_to_case(values: dict[str, Any]) -> dict[str, Any]:
    """On a prepared case, a change of the problem or the run changes only that case."""
    current = session()
    if current.case and values.keys() & set(names_in(EDITABLE)):
        return {"case_edits": current.case.edits(current.setup, following(shown().setup, values))}
    return values


def change(**values: Any) -> None:
    """One action, named after the first field."""
    session().faults = []
    session().history.change(_kept_to_case(values))


def gesture(name: str, values: dict[str, Any], visit: str) -> None:
    """One that the player has shown already."""
    session().history.gesture(name, _kept_to_case(values), visit)


def edit(name: str, value: Any) -> None:
    """The visitor has set this field by hand."""
    change(**{name: value}, **({"auto_start": False} if name == "start" else {}))


def replace(setup: Setup, preset: str = "", action: str = "preset") -> None:
    """Open another problem."""
    session().faults = []
    session().history.open(action, Record(setup, preset, new_visit()))


def preset_setup(name: str) -> Setup:
    """The preset, on the screen that the visitor has."""
    return presets.load(name).taking(Scope.SCREEN, session().setup).changed(advised=True)


def undo() -> None:
    catch_up()
    session().history.undo()


def go_to(page: str, **values: Any) -> None:
    """A button's callback: make this change, if any, and open that page."""
    if values:
        change(**values)
    session().history.has_chosen, session().destination = True, page


def catch_up() -> None:
    """Handle the browser's new events in order, and learn the step that it shows."""
    current, news = session(), sent(TAB, {}).get("sent")
    if not news or news["session"] != current.name:
        return
    shows_cases = current.shows_cases
    for number, name, value, was_on_cases in news["events"]:
        if number > current.seen:
            current.seen, current.shows_cases = number, was_on_cases
            # A gesture on a picture that has been replaced since may no longer make sense.
            with suppress(InputError):
                current.handlers.get(name, lambda _: None)(value)
                current.handlers["position"](news["positions"])
    current.shows_cases = shows_cases


def bound(name: str, default_argument: str = "value") -> dict[str, Any]:
    """The arguments that tie a widget to this field of the setup."""
    value = getattr(shown().setup, name)
    return tied(f"field_{name}", value, partial(edit, name), default_argument)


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
            # A request may bring gestures too. They were made on the picture before this edit.
            catch_up()
            on_edit(control.value)

    return {"key": control.key, "on_change": store, default_argument: value}


def ranged(widget: Callable[..., Any], label: str, name: str, **options: Any) -> None:
    """A slider or number input over the field's valid range."""
    low, high = RANGES[name]
    widget(label, min_value=low, max_value=high, **bound(name), **options)
