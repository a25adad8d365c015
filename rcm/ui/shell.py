"""What surrounds every page: the menu, the address, the style, and a net under errors."""

from __future__ import annotations

import logging
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from importlib.resources import files
from typing import Any

import flint
import streamlit as st

from rcm.base.errors import InputError
from rcm.figures.style import Spec, Style
from rcm.storage import presets
from rcm.storage.setup import Setup
from rcm.ui import delivery, state, tab, work
from rcm.ui.serving import APP_FOLDER, call_no_other_host
from rcm.ui.study import Study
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


def _read_typed() -> None:
    # `inputs.problem_fields` meets any error again, and shows it beside the text that caused it.
    with suppress(Exception):
        state.session().history.read_typed(lambda setup: Study(setup).problem)


@contextmanager
def page(preset: str = presets.FIRST, shows_cases: bool = False) -> Iterator[Setup]:
    """`preset` is what the page shows to a visitor who has not chosen a problem."""
    if not st.session_state.pop("has_menu", False):
        # A deep link to a cold server runs the page without app.py.
        delivery.head_start()
        _menu()
    current = state.session()
    if current.destination:
        destination, current.destination = current.destination, ""
        st.switch_page(page_file(destination), query_params=tab.address())
    current.shows_cases = shows_cases
    tab.arrive(preset)
    css = files(__package__).joinpath("page.css").read_text("utf-8")
    # Streamlit writes a chosen option in white, which the dark theme's pale accent would swallow.
    css += f"[data-tag] {{ color: {style().colour('paper')} !important; }}"
    st.html(f"<style>{css}{_PRESENTATION_CSS if current.setup.present else ''}</style>")
    with st.container(key="notices"):
        if current.faults:
            faults = " ".join(current.faults)
            st.warning(literal(f"This link is damaged. {faults} The rest of it was kept."))
    try:
        with work.TRAFFIC.page(state.stop_if_outdated):
            _read_typed()
            with st.container(key="present", horizontal=True, width="content"):
                tab.show(style().dark)
                st.toggle("Present", **state.bound("present"))
                if actions := current.history.undoable:
                    hint = f"Undo: {actions[-1].name} (Ctrl+Z)"
                    st.button("Undo", key="undo", help=hint, on_click=state.undo, type="tertiary")
            yield state.shown().setup
    except InputError as error:
        show_error(error)
    except Exception:
        logging.getLogger(__name__).exception("A page failed")
        st.error("rcm could not draw this, through a fault of its own. Your input is kept.")
    finally:
        # FLINT keeps a cache for each thread, and Streamlit starts a thread for each rerun.
        flint.ctx.cleanup()


def chart(figure: Spec, name: str, height: int = 300, **options: Any) -> None:
    config = {
        "displaylogo": False,
        "showSendToCloud": False,
        "modeBarButtonsToRemove": ["select2d", "lasso2d", "autoScale2d"],
        "toImageButtonOptions": {"filename": f"rcm-{name}", "scale": 3},
    }
    # An exported image needs its own background.
    figure = {**figure, "layout": {**figure["layout"], "paper_bgcolor": style().colour("paper")}}
    # `height` suits a window of 1366 x 768. The chart grows with a larger one.
    least = round(height * style().scale)
    size = f"max({least}px, min({height / 7.68:.1f}vh, {height / 13.66:.1f}vw))"
    st.html(
        f"<style>.st-key-{name} {{ height: {size} !important; flex: none !important; }}</style>"
    )
    st.plotly_chart(figure, key=name, theme=None, config=config, height="stretch", **options)


def heading(title: str, sentence: str) -> None:
    """Above each picture: what it is, and what to see in it."""
    st.markdown(f"**{title}** :gray[{sentence}]")
