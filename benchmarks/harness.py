"""A server of our own on loopback, and a Chromium to drive it. The browser tests use these too."""

from __future__ import annotations

import json
import os
import shutil
import socket
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple

from playwright.sync_api import Browser, Page, sync_playwright

ROOT = Path(__file__).resolve().parent.parent
APP = (sys.executable, "-m", "rcm", "app")
PATIENCE_MS = 120_000
_STAGE = "[data-part=stage]"
_QUIET = (
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--disable-quic",
    "--no-first-run",
    "--enable-unsafe-swiftshader",
)


class Server(NamedTuple):
    url: str
    pid: int
    log: Path


def free_port() -> int:
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return int(probe.getsockname()[1])


@contextmanager
def server(
    command: Sequence[str] = APP,
    folder: Path = ROOT,
    variables: Mapping[str, str] | None = None,
    port: int | None = None,
) -> Iterator[Server]:
    port = port or free_port()
    flags = [
        f"--server.port={port}",
        "--server.headless=true",
        "--server.address=127.0.0.1",
        "--browser.gatherUsageStats=false",
    ]
    with tempfile.TemporaryDirectory() as scratch, (log := Path(scratch, "log")).open("w") as out:
        process = subprocess.Popen(
            [*command, *flags],
            cwd=folder,
            env={**os.environ, **(variables or {})},
            stdout=out,
            stderr=out,
        )
        try:
            for _ in range(2400):
                with socket.socket() as probe:
                    if not probe.connect_ex(("127.0.0.1", port)):
                        break
                if process.poll() is not None:
                    raise RuntimeError(f"The server stopped:\n{log.read_text()}")
                time.sleep(0.05)
            yield Server(f"http://127.0.0.1:{port}", process.pid, log)
        finally:
            process.kill()
            process.wait()


def chromium_path() -> str | None:
    """None means Playwright's own."""
    # The headless shell opens a page with a quarter of the work.
    names = ["chromium-headless-shell", "chromium", "chromium-browser"]
    names += ("google-chrome", "google-chrome-stable")
    return os.environ.get("RCM_CHROMIUM") or next(filter(None, map(shutil.which, names)), None)


@contextmanager
def browser() -> Iterator[Browser]:
    with sync_playwright() as playwright:
        launched = playwright.chromium.launch(executable_path=chromium_path(), args=_QUIET)
        try:
            yield launched
        finally:
            launched.close()


def new_page(chromium: Browser, width: int = 1366, height: int = 768) -> Page:
    page = chromium.new_page(viewport={"width": width, "height": height})
    page.set_default_timeout(PATIENCE_MS)
    return page


def wait_until_drawn(page: Page) -> None:
    page.wait_for_function(
        """() => document.querySelector("[data-test-script-state=notRunning]")
            && document.querySelector("[data-testid=stMain] :is(.main-svg, .rcm-widget canvas)")
            && !document.querySelector(".rcm-player:not([data-step])")
            && !document.querySelector(
                ":is(.st-key-player, .st-key-race, .st-key-swarm):not(:has(.rcm-widget))")
            && !document.querySelector("[data-testid=stMain] [aria-busy=true]")"""
    )


def view(page: Page) -> Any:
    """The map's ranges, and the pixels that they span."""
    return json.loads(page.locator(_STAGE).get_attribute("data-view") or "")


def pixel(page: Page, at: Any) -> tuple[float, float]:
    """Where a point of the map is on screen."""
    page.locator(_STAGE).scroll_into_view_if_needed()
    seen, corner = view(page), page.locator(_STAGE).bounding_box()
    assert corner
    (left, right), (bottom, top) = seen["ranges"]
    x, y, width, height = seen["area"]
    return (
        corner["x"] + x + width * (at[0] - left) / (right - left),
        corner["y"] + y + height * (top - at[1]) / (top - bottom),
    )


if __name__ == "__main__":
    # The exit status says whether there is a Chromium to drive.
    with sync_playwright() as driver:
        is_found = Path(chromium_path() or driver.chromium.executable_path).exists()
    sys.exit(not is_found)
