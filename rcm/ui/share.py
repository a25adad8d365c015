"""Saving, opening and exporting."""

from __future__ import annotations

import streamlit as st

from rcm.errors import InputError
from rcm.player.export import Scene, live_page
from rcm.storage import exports
from rcm.storage.files import LARGEST_FILE, read_file, write_file
from rcm.storage.links import write_link
from rcm.storage.setup import Setup
from rcm.ui import state
from rcm.ui.study import Study
from rcm.ui.text import literal, show_error


def _open_upload() -> None:
    current = state.session()
    current.upload_outcome = []
    if upload := state.sent("upload"):
        try:
            setup, current.upload_outcome = read_file(upload.getvalue())
            state.replace(setup)
        except InputError as error:
            current.upload_outcome = error


def file_panel(setup: Setup) -> None:
    with st.expander("Open or save a file"):
        st.file_uploader(
            "Open a problem file",
            type=["toml", "txt"],
            key="upload",
            on_change=_open_upload,
            max_upload_size=LARGEST_FILE // 10**6,
        )
        outcome = state.session().upload_outcome
        if isinstance(outcome, InputError):
            show_error(outcome)
        elif outcome:
            st.caption(literal(" ".join(outcome)))
        st.text_input("Title", max_chars=200, **state.bound("title"))
        st.text_area("Notes", max_chars=20_000, **state.bound("notes"))
        st.download_button(
            "Save the problem file",
            lambda: write_file(setup),
            "problem.toml",
            "application/toml",
            on_click="ignore",
        )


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
        downloads = (
            (
                "Steps as CSV",
                lambda: exports.run_csv(run).encode("utf-8-sig"),
                "run.csv",
                "text/csv",
            ),
            ("Run as JSON", lambda: exports.run_json(run, setup), "run.json", "application/json"),
            (
                "Offline player (HTML)",
                lambda: live_page([Scene(setup, run, study.bounded, study.diagnosis)]),
                "player.html",
                "text/html",
            ),
            ("Python script", lambda: exports.run_snippet(run, setup), "run.py", "text/x-python"),
        )
        with st.container(horizontal=True):
            for label, data, name, mime in downloads:
                st.download_button(label, data, name, mime, on_click="ignore")
        st.caption(
            "The offline player is one live file: students can move the start, p "
            "and the seed in it with no server. Each picture's ↓ button "
            "saves it as an image."
        )
        # The highlighter is a large download, so it waits until it is wanted.
        if panel.open and len(snippet := exports.run_snippet(run, setup)) < 5000:
            st.code(snippet, language="python", wrap_lines=True)
