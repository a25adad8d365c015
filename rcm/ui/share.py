"""Saving, opening and exporting."""

from __future__ import annotations

import base64
from collections.abc import Callable

import streamlit as st

from rcm.base.errors import InputError
from rcm.player.export import Scene, live_page
from rcm.storage import exports
from rcm.storage.files import LARGEST_FILE, read_file, write_file
from rcm.storage.links import write_link
from rcm.storage.setup import Setup
from rcm.ui import state, tab
from rcm.ui.history import new_visit
from rcm.ui.study import Study
from rcm.ui.text import literal, show_error


def download(label: str, file_name: str, build: Callable[[], str | bytes]) -> None:
    """A button that saves a file, built by the run of the page that follows the click.

    `st.download_button` saves what the run before it built, or nothing if a run is under way.
    """
    current = state.session()

    def forget(click: str) -> None:
        current.downloads.pop(click, None)

    current.handlers["saved"] = forget
    st.button(
        label,
        key=f"save_{file_name}",
        on_click=lambda: current.downloads.update({new_visit(): file_name}),
    )
    with st.container(key=f"unseen_{file_name}"):
        for click in [click for click, name in current.downloads.items() if name == file_name]:
            try:
                content = build()
            except Exception:
                del current.downloads[click]
                raise
            data = base64.b64encode(content.encode() if isinstance(content, str) else content)
            tab.call("save", {"click": click, "name": file_name, "base64": data.decode()}, click)


def _open_upload() -> None:
    current = state.session()
    current.upload_outcome = []
    if upload := state.sent("upload"):
        try:
            setup, current.upload_outcome = read_file(upload.getvalue(), upload.name)
            state.replace(setup, action="opening a file")
        except InputError as error:
            current.upload_outcome = error


def file_panel(setup: Setup) -> None:
    with st.expander("Open or save a file"):
        st.file_uploader(
            "Open a problem file",
            type=["toml", "txt", "lp"],
            key="upload",
            on_change=_open_upload,
            max_upload_size=LARGEST_FILE // 10**6,
        )
        outcome = state.session().upload_outcome
        # Always there, so that a message moves no field to another place and so empties it.
        with st.container(key="upload_notices"):
            if isinstance(outcome, InputError):
                show_error(outcome)
            elif outcome:
                st.caption(literal(" ".join(outcome)))
        st.text_input("Title", max_chars=200, **state.bound("title"))
        st.text_area("Notes", max_chars=20_000, **state.bound("notes"))
        download("Save the problem file", "problem.toml", lambda: write_file(setup))


def export_panel(setup: Setup, study: Study) -> None:
    run = study.run(setup)
    panel = st.expander("Share and export this run", key="export_panel", on_change="rerun")
    with panel:
        if write_link(setup, state.session().preset):
            st.markdown(
                "To share, copy the address: it holds the problem, the settings and the step."
            )
        else:
            st.markdown(
                "This problem is too long for an address. Save it as a problem file instead."
            )
        with st.container(horizontal=True):
            download("Steps as CSV", "run.csv", lambda: exports.run_csv(run).encode("utf-8-sig"))
            download("Run as JSON", "run.json", lambda: exports.run_json(run, setup))
            download(
                "Offline player (HTML)",
                "player.html",
                lambda: live_page([Scene(setup, run, study.bounded, study.diagnosis)]),
            )
            download("Python script", "run.py", lambda: exports.run_snippet(run, setup))
        st.caption(
            "The offline player is one live file: students can move the start, p "
            "and the seed in it with no server. Each picture's ↓ button "
            "saves it as an image."
        )
        # The highlighter is a large download, so it waits until it is wanted.
        if panel.open and len(snippet := exports.run_snippet(run, setup)) < 5000:
            st.code(snippet, language="python", wrap_lines=True)
