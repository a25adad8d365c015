"""Serving the player's modules and plotly.js. This imports none of the mathematics."""

from __future__ import annotations

import hashlib
from functools import cache
from pathlib import Path
from typing import Any

import plotly
import streamlit as st
import streamlit.components.v1 as components

from rcm.player import assets

# Resolves to the modules that `sources` names, once Plotly is ready for them.
LOADER = """
async function loaded({ folder, names, plotly }) {
  const load = (name) => import(new URL(`${folder}/${name}.js`, location.href));
  // Streamlit gives its files no lifetime, so the browser must be told to use its copy.
  const source = () => fetch(plotly, { cache: "force-cache" });
  const library = load("plots/figure").then(({ loadPlotly }) => loadPlotly(source));
  return (await Promise.all([library, ...names.map(load)])).slice(1);
}
"""
# The widget asks for the same files, and reports a failure.
_HEAD_START = "export default ({ data: [sources] }) => void loaded(sources).catch(() => {});"
_UNSEEN = ".st-key-head_start { display: none; }"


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


def sources(module: str) -> dict[str, Any]:
    """What `LOADER` takes. The host's module comes first, and the widget's last."""
    library = assets.plotly_file()
    return {
        "folder": module_folder(),
        # Asked for at once, or each level of imports would wait for the one before.
        "names": ["widgets/streamlit", *assets.modules(f"widgets/{module}")],
        "plotly": f"{_address(f'plotly_{plotly.__version__}', library.parent)}/{library.name}",
    }


def head_start() -> None:
    """Lets the browser load the player while the server imports and computes."""
    mount = st.components.v2.component(
        "rcm_head_start", js=LOADER + _HEAD_START, css=_UNSEEN, isolate_styles=False
    )
    mount(key="head_start", data=[sources("explore")])
