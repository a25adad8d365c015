"""What surrounds every page: the menu, the address, the style, and a net under errors."""

from __future__ import annotations

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from importlib.resources import files
from typing import Any

import flint
import plotly.graph_objects as go
import streamlit as st

from rcm.errors import InputError
from rcm.figures.style import Spec, Style
from rcm.paths import APP_FOLDER
from rcm.serving import call_no_other_host
from rcm.storage import presets
from rcm.storage.setup import Setup
from rcm.ui import state, work
from rcm.ui.text import literal, show_error

PAGES = ("explore", "compare", "failures", "tune", "probability", "benchmark")
_PRESENTATION_SCALE = 1.3
_PRESENTATION_CSS = """
html { font-size: 20px !important; }
[data-testid="stSidebar"], [data-testid="stExpandSidebarButton"], .st-key-inputs { display: none; }
"""


call_no_other_host()


def page_file(name: str) -> str:
    return str(APP_FOLDER / "pages" / f"{name}.py")


def _menu() -> Any:
    st.set_page_config(page_icon="📉", layout="wide")
    pages = [
        st.Page(page_file(name), title=name.capitalize(), default=name == PAGES[0])
        for name in PAGES
    ]
    return st.navigation(pages, position="top")


def main() -> None:
    page = _menu()
    st.session_state["has_menu"] = True
    page.run()


def style() -> Style:
    current = state.session()
    dark = st.context.theme.type == "dark" if current.dark is None else current.dark
    return Style(dark, _PRESENTATION_SCALE if current.setup.present else 1.0)


@contextmanager
def page(preset: str = presets.FIRST) -> Iterator[Setup]:
    """`preset` is what the page shows to a visitor who has not chosen a problem."""
    if not st.session_state.pop("has_menu", False):
        # A deep link to a cold server runs the page without app.py.
        _menu()
    state.follow_address(preset)
    current = state.session()
    css, script = (
        files(__package__).joinpath(name).read_text("utf-8") for name in ("page.css", "page.js")
    )
    # Streamlit writes a chosen option in white, which the dark theme's pale accent would swallow.
    css += f"[data-tag] {{ color: {style().colour('paper')} !important; }}"
    st.html(f"<style>{css}{_PRESENTATION_CSS if current.setup.present else ''}</style>")
    with st.container(key="page_script"):
        # The comment makes the script run again whenever the server has rewritten the address.
        script += f'rcmWriteStep("{current.visit}"); // {current.rewrites}'
        st.html(f"<script>{script}</script>", unsafe_allow_javascript=True)
    with st.container(key="notices"):
        if current.faults:
            faults = " ".join(current.faults)
            st.warning(literal(f"This link is damaged. {faults} The rest of it was kept."))
    with st.container(key="present"):
        st.toggle("Present", **state.bound("present"))
    try:
        with work.TRAFFIC.page(state.stop_if_outdated):
            yield current.setup
    except InputError as error:
        show_error(error)
    except Exception:
        logging.getLogger(__name__).exception("A page failed")
        st.error("rcm could not draw this, through a fault of its own. Your input is kept.")
    finally:
        # FLINT keeps a cache for each thread, and Streamlit starts a thread for each rerun.
        flint.ctx.cleanup()


def chart(figure: Spec, name: str, height: int = 300) -> None:
    config = {
        "displaylogo": False,
        "showSendToCloud": False,
        "modeBarButtonsToRemove": ["select2d", "lasso2d", "autoScale2d"],
        "toImageButtonOptions": {"filename": f"rcm-{name}", "scale": 3},
    }
    # An exported image needs its own background.
    figure = {**figure, "layout": {**figure["layout"], "paper_bgcolor": style().colour("paper")}}
    # Checking every attribute would take half of a page's time; the tests do it instead.
    unchecked = go.Figure(figure, _validate=False)
    # `height` suits a window of 1366 x 768. The chart grows with a larger one.
    least = round(height * style().scale)
    size = f"max({least}px, min({height / 7.68:.1f}vh, {height / 13.66:.1f}vw))"
    st.html(
        f"<style>.st-key-{name} {{ height: {size} !important; flex: none !important; }}</style>"
    )
    st.plotly_chart(unchecked, key=name, theme=None, config=config, height="stretch")


def heading(title: str, sentence: str) -> None:
    """Above each picture: what it is, and what to see in it."""
    st.markdown(f"**{title}** :gray[{sentence}]")
