"""The first picture from a fresh clone, against a plain install. It needs the package index.

With --installed: that of `streamlit run app.py`, against a Streamlit app with one chart.
"""

from __future__ import annotations

import argparse
import os
import shutil
import socket
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from urllib.parse import urlsplit

import psutil

from benchmarks import harness

# The Python that a user would type, and not this environment's.
BASE_PYTHON = getattr(sys, "_base_executable", sys.executable)


def fresh_clone(folder: Path) -> Path:
    """The tracked files as they are now, so that a change need not be committed to be measured."""
    for name in subprocess.check_output(["git", "ls-files"], cwd=harness.ROOT, text=True).split():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(harness.ROOT / name, folder / name)
    return folder


def plain_install(scratch: Path) -> float:
    """pip alone: making the environment is not counted."""
    subprocess.run([BASE_PYTHON, "-m", "venv", scratch / "plain"], check=True)
    python = scratch / "plain" / ("Scripts" if os.name == "nt" else "bin") / "python"
    install = ["-m", "pip", "install", "--quiet", "-r", "requirements.txt"]
    began = time.perf_counter()
    subprocess.run([python, *install], cwd=harness.ROOT, check=True)
    return time.perf_counter() - began


def wait_for_server(app: harness.Server) -> None:
    """On a slow connection, installing takes longer than the harness waits."""
    address = urlsplit(app.url)
    while psutil.Process(app.pid).status() != psutil.STATUS_ZOMBIE:
        with socket.socket() as probe:
            if not probe.connect_ex((address.hostname, address.port)):
                return
        time.sleep(0.05)
    raise RuntimeError(f"run.py stopped:\n{app.log.read_text()}")


def first_picture(scratch: Path) -> float:
    """From `python run.py` to the player's first step, with nothing installed or compiled."""
    clone, empty_cache = fresh_clone(scratch / "clone"), {"NUMBA_CACHE_DIR": str(scratch / "cache")}
    with harness.browser() as chromium:
        page = harness.new_page(chromium)
        began = time.perf_counter()
        with harness.server((BASE_PYTHON, "run.py"), clone, empty_cache) as app:
            wait_for_server(app)
            page.goto(app.url)
            page.wait_for_selector(".rcm-player[data-step]", state="attached")
            return time.perf_counter() - began


def launch_seconds(folder: Path, drawn: str, variables: dict[str, str]) -> float:
    command = sys.executable, "-m", "streamlit", "run", "app.py"
    with harness.browser() as chromium:
        page, began = harness.new_page(chromium), time.perf_counter()
        with harness.server(command, folder, variables) as app:
            page.goto(app.url)
            page.wait_for_selector(drawn, state="attached")
            seconds = time.perf_counter() - began
            for compiler in psutil.Process(app.pid).children():
                compiler.kill()
            return seconds


def installed(turns: int) -> None:
    subprocess.run([sys.executable, "-m", "rcm.warmup"], cwd=harness.ROOT, check=True)
    ours = ".rcm-player[data-step] .main-svg"
    with tempfile.TemporaryDirectory() as scratch:
        chart = "import streamlit as st\nst.plotly_chart({'data': [{'y': [1, 2]}]})"
        Path(scratch, "app.py").write_text(chart)
        times = [
            (
                launch_seconds(Path(scratch), ".main-svg", {}),
                launch_seconds(harness.ROOT, ours, {"NUMBA_CACHE_DIR": f"{scratch}/{turn}"}),
                launch_seconds(harness.ROOT, ours, {}),
            )
            for turn in range(turns)
        ]
    least, first, later = map(statistics.median, zip(*times, strict=True))
    print(f"a Streamlit app with one chart: {least:.1f} s")
    print(f"with nothing compiled: {first:.1f} s, {first / least:.1f} times as long (target 3)")
    print(f"a later launch: {later:.1f} s, {later / least:.1f} times as long (target 1.6)")


def from_clone() -> None:
    # The kernels that the first picture does not need may still be compiling at the end.
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
        plain = plain_install(Path(scratch))
        ours = first_picture(Path(scratch))
    print(
        f"the first picture from a fresh clone: {ours:.1f} s; pip install alone: {plain:.1f} s; "
        f"ratio {ours / plain:.2f} (target 0.85)"
    )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--installed", type=int, nargs="?", const=3, metavar="TURNS")
    if turns := parser.parse_args().installed:
        installed(turns)
    else:
        from_clone()
