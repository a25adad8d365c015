"""Mounting a widget of rcm/player/js in a Streamlit page, with its events handled in Python."""

from __future__ import annotations

import hashlib
from collections.abc import Callable, Mapping
from functools import cache
from pathlib import Path
from typing import Any

import plotly
import streamlit as st
import streamlit.components.v1 as components

from rcm.player import assets
from rcm.ui import state
from rcm.ui.history import LOOKING

# Streamlit calls this for each new message. It calls the function that this returns on leaving the
# page, but also when a newer message overtakes this one.
_BRIDGE = """
const connections = new WeakMap();
export default function ({ parentElement, data: [data] }) {
  if (!connections.has(parentElement)) {
    const element = parentElement.appendChild(document.createElement("div"));
    const load = (name) => import(new URL(`${data.folder}/${name}.js`, location.href));
    element.ariaBusy = "true";
    const names = ["widgets/streamlit", data.module, ...data.needed];
    // Streamlit gives its files no lifetime, so the browser must be told to use its copy.
    const source = () => fetch(data.plotly, { cache: "force-cache" });
    const plotly = load("plots/figure").then(({ loadPlotly }) => loadPlotly(source));
    const connected = Promise.all([plotly, ...names.map(load)]).then(
      ([, { Connection }, { mount }]) => new Connection(element, mount));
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


@cache
def _version() -> str:
    """Part of the modules' address, so that no browser mixes those of two releases."""
    sources = (path.read_bytes() for path in sorted(assets.MODULE_FOLDER.rglob("*.js")))
    return hashlib.sha256(b"".join(sources)).hexdigest()[:10]


def _address(name: str, folder: Path) -> str:
    """Declaring a folder as a component makes the server serve its files."""
    component = components.declare_component(name, path=folder)
    base = "/" + st.get_option("server.baseUrlPath").strip("/")
    return f"{base.rstrip('/')}/component/{component.name}"


def module_folder() -> str:
    return _address(f"modules_{_version()}", assets.MODULE_FOLDER)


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
        "rcm_widget", css=assets.styles(), js=_BRIDGE, isolate_styles=False
    )
    library = assets.plotly_file()
    message = {
        "module": f"widgets/{module}",
        # Asked for at once, or each level of imports would wait for the one before.
        "needed": list(assets.modules(f"widgets/{module}")),
        "folder": module_folder(),
        "plotly": f"{_address(f'plotly_{plotly.__version__}', library.parent)}/{library.name}",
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
