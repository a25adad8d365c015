"""The record as the browser's tab holds it, in its address and its history: js/widgets/tab.js."""

from __future__ import annotations

import hashlib
import time
from collections.abc import Mapping
from typing import Any
from urllib.parse import parse_qsl, urlencode

import streamlit as st
from streamlit.runtime.scriptrunner import get_script_run_ctx

from rcm.storage.links import TOO_LONG, link_query, read_link, write_link
from rcm.storage.setup import DEFAULT, FIELDS, Scope, checked
from rcm.ui import state
from rcm.ui.delivery import module_folder
from rcm.ui.history import LOOKING, Record, new_visit

_BRIDGE = """
export default function ({ parentElement, data: [data], setStateValue }) {
  import(new URL(`${data.folder}/widgets/tab.js`, location.href))
    .then(({ tab }) => tab[data.method](data, parentElement, setStateValue));
}
"""
# A change of anything else is a new entry in the browser's history.
_IN_PLACE = Scope.VIEW | Scope.LENGTH
_POSITION = ("step", "phase", "race_step", "case_step")


def _checked(values: Mapping[str, Any]) -> dict[str, Any]:
    return {name: checked(name, value) for name, value in values.items() if name in FIELDS}


def _take_position(positions: Mapping[str, Any]) -> None:
    history = state.session().history
    if values := _checked(positions.get(history.record.visit, {})):
        history.change(values)


def _take_typed(texts: Mapping[str, Any]) -> None:
    for name, text in _checked(texts).items():
        if text != getattr(state.shown().setup, name):
            state.edit(name, text)


def _return_to(query: Mapping[str, str], is_action: bool = True) -> None:
    current, link = state.session(), read_link(query)
    history = current.history
    is_action &= history.has_chosen and link.setup.key(~LOOKING) != history.setup.key(~LOOKING)
    history.open("going back or forward" * is_action, Record(link.setup, link.preset, new_visit()))
    current.faults = link.faults


def _restore(kept: Mapping[str, Any]) -> None:
    """After Back or Forward, a reload, or a restart of the server."""
    history = state.session().history
    history.typed = {}
    _return_to(dict(parse_qsl(kept["link"], keep_blank_values=True)), bool(kept["isReturn"]))
    history.typed = _checked(kept["typed"])
    history.has_chosen = bool(kept["hasChosen"] or history.actions)


def arrive(page_preset: str) -> None:
    """Reads a link that was opened or gone back to. Other requests repeat an outdated address."""
    current, query, context = state.session(), st.query_params.to_dict(), get_script_run_ctx()
    history = current.history
    if not history.record.visit:
        link = read_link(query, page_preset)
        setup = link.setup.changed(advised=link.setup.advised or not link.names_p)
        visit = new_visit() if link.names_problem else page_preset
        history.open("", Record(setup, link.preset, visit))
        history.has_chosen, current.faults = link.names_problem, link.faults
        current.handlers |= {
            "position": _take_position,
            "set": lambda values: state.change(**_checked(values)),
            "typed": _take_typed,
            "restore": _restore,
            "undo": lambda _: history.undo(),
            "dark": lambda is_dark: setattr(current, "dark", bool(is_dark)),
        }
    elif context and context.is_history_navigation and query and query != TOO_LONG:
        # The browser's "restore" follows. This spares the wait for a page that is being left.
        _return_to(query)
    elif not (history.has_chosen or history.typed) and current.preset != page_preset:
        # Named after its preset, the visit keeps its step while the visitor is on another page.
        history.open("", Record(state.preset_setup(page_preset), page_preset, page_preset))


def address() -> dict[str, str]:
    current = state.session()
    return write_link(current.setup, current.preset) or TOO_LONG


def call(method: str, message: Mapping[str, Any], key: str) -> None:
    """Hands the message to this method of the browser's `Tab`."""
    mount = st.components.v2.component("rcm_tab", js=_BRIDGE, isolate_styles=False)
    data = {**message, "method": method, "folder": module_folder()}
    # Given a dict, Streamlit imports pandas.
    mount(key=key, data=[data], on_sent_change=state.catch_up, width="content")


def show(is_dark: bool) -> None:
    current = state.session()
    history, query = current.history, address()
    setup, preset, visit = history.record
    message = {
        "session": current.name,
        "made": time.monotonic(),
        "seen": current.seen,
        "visit": visit,
        "address": urlencode(query),
        "place": hashlib.sha256(repr(history.setup.key(~_IN_PLACE)).encode()).hexdigest(),
        "kept": {
            "link": urlencode(link_query(setup, preset)),
            "typed": history.typed,
            "hasChosen": history.has_chosen,
        },
        "addressIsWhole": query is not TOO_LONG and not history.typed,
        "defaults": {name: getattr(DEFAULT, name) for name in _POSITION},
        "showsCases": current.shows_cases,
        "isDark": is_dark,
    }
    call("receive", message, state.TAB)
