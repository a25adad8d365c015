"""Mounting the player in a Streamlit page."""

from __future__ import annotations

import json
from collections.abc import Callable
from functools import cache
from typing import Any

import streamlit as st
import streamlit.components.v1 as components

from rcm.ui.player import assets

KEY = "player"


@cache
def _sources() -> dict[str, Any]:
    return {
        "html": assets.read("player.html"),
        "css": assets.read("player.css"),
        "js": assets.script("loader.js", "component.js"),
    }


def _plotly_url() -> str:
    # Declaring Plotly's folder makes the server serve plotly.js, once for each page load.
    folder = components.declare_component("plotly", path=assets.PLOTLY_FOLDER)
    base = "/" + st.get_option("server.baseUrlPath").strip("/")
    return f"{base.rstrip('/')}/component/{folder.name}/plotly.min.js"


def preload() -> None:
    """Have the browser fetch plotly.js while the server still prepares the first picture."""
    script = f"{assets.read('loader.js')}\nloadPlotly({json.dumps(_plotly_url())});"
    with st.container(key="preload_script"):
        st.html(f"<script>{script}</script>", unsafe_allow_javascript=True)


def show_player(data: dict[str, Any], events: dict[str, Callable[[Any], None]]) -> None:
    """`events` maps what the player may send ("start", "more", "dark") to its handler."""
    # Shadow DOM would break Plotly's layout.
    mount = st.components.v2.component("rcm_player", isolate_styles=False, **_sources())

    def callback(name: str) -> Callable[[], None]:
        def handle() -> None:
            if (value := st.session_state[KEY].get(name)) is not None:
                events[name](value)

        return handle

    callbacks: dict[str, Any] = {f"on_{name}_change": callback(name) for name in events}
    mount(key=KEY, data={**data, "plotly": _plotly_url()}, **callbacks)
