"""Mounting a widget of rcm/player/js in a Streamlit page, with its events handled in Python."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import Any

import streamlit as st

from rcm.player import assets
from rcm.ui import delivery, state, work
from rcm.ui.history import LOOKING

# Streamlit calls this for each new message. It calls the function that this returns on leaving the
# page, but also when a newer message overtakes this one.
_BRIDGE = """
const connections = new WeakMap();
export default function ({ parentElement, data: [data] }) {
  if (!connections.has(parentElement)) {
    const element = parentElement.appendChild(document.createElement("div"));
    element.ariaBusy = "true";
    const connected = loaded(data.sources).then(
      (modules) => new modules[0].Connection(element, modules.at(-1).mount));
    connected.catch(() => (element.textContent = "The picture could not be loaded. Reload."))
      .finally(() => (element.ariaBusy = null));
    connections.set(parentElement, connected);
  }
  const connected = connections.get(parentElement);
  connected.then((connection) => connection.receive(data));
  return () => {
    if (parentElement.isConnected || !connections.delete(parentElement)) return;
    connected.then(({ widget, element }) => (widget.destroy(), element.remove()));
  };
}
"""


def show_widget(
    module: str,
    data_json: str,
    events: Mapping[str, Callable[[Any], None]] | None = None,
    key: str = "",
) -> None:
    """`events` maps each name that the widget may send to its handler. Values come from a browser,
    so a handler checks them."""
    current = state.session()
    current.handlers |= events or {}
    setup, _, visit = state.shown()
    # Without shadow DOM, keys and styles work as they do in an exported file.
    mount = st.components.v2.component(
        "rcm_widget", css=assets.styles(), js=delivery.LOADER + _BRIDGE, isolate_styles=False
    )
    message = {
        "sources": delivery.sources(module),
        "json": data_json,
        "seen": current.seen,
        "stored": {
            **setup.values(LOOKING),
            "visit": visit,
            "actions": [[name, before.visit] for name, before in current.history.undoable],
        },
    }
    # Given a dict, Streamlit would import pandas to look for tables in it.
    mount(key=key or module, data=[message])
    work.TRAFFIC.note_drawn()
