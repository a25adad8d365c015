"""The example notebook in a real JupyterLab: run, saved, and opened again."""

import json
import os
import secrets
import shutil
import subprocess
import sys

import pytest
from playwright.sync_api import expect

from benchmarks.harness import PATIENCE_MS, ROOT, free_port
from tests.browser.actions import button, expect_step, point

NOTEBOOK = "example.ipynb"


@pytest.fixture
def lab(tmp_path):
    """The address of a JupyterLab that holds a copy of the notebook, and keeps nothing else."""
    shutil.copy(ROOT / "docs" / NOTEBOOK, tmp_path)
    port, token = free_port(), secrets.token_hex()
    flags = [
        f"--port={port}",
        "--ip=127.0.0.1",
        "--no-browser",
        "--allow-root",
        "--expose-app-in-browser",
        "--LabApp.news_url=None",
        "--LabApp.extension_manager=readonly",
        "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate",
    ]
    homes = ("JUPYTER_CONFIG_DIR", "JUPYTER_DATA_DIR", "JUPYTER_RUNTIME_DIR", "IPYTHONDIR")
    variables = {name: str(tmp_path / ".settings") for name in homes}
    variables |= {"JUPYTER_TOKEN": token, "PYTHONPATH": str(ROOT)}
    command = [sys.executable, "-m", "jupyterlab", *flags]
    process = subprocess.Popen(
        command, cwd=tmp_path, env=os.environ | variables, stderr=subprocess.PIPE, text=True
    )
    try:
        assert any("is running at" in line for line in process.stderr)
        yield f"http://127.0.0.1:{port}/lab/tree/{NOTEBOOK}?token={token}"
    finally:
        process.terminate()
        process.communicate()


def run_command(page, name):
    page.evaluate("(name) => jupyterapp.commands.execute(name).then(() => {})", name)


def expect_two_players_and_a_figure(page):
    first, second = (page.locator(".jp-OutputArea iframe").nth(k).content_frame for k in (0, 1))
    for player in (first, second):
        player.locator("[data-part=stage] .scatterlayer path").first.wait_for(state="attached")
    button(second, "Next").click()
    expect_step(second, 1)
    expect_step(first, 0)
    assert point(first, "end")[0] < 0 < point(second, "end")[0]
    # A figure that was saved shows as an image until the pointer comes.
    page.locator(".jp-RenderedPlotly").hover()
    page.locator(".jp-RenderedPlotly .scatterlayer .point").first.wait_for(state="attached")


def test_the_example_notebook_plays_before_and_after_it_is_saved(page, lab, tmp_path):
    # JupyterLab draws only the cells that are in view.
    page.set_viewport_size({"width": 1366, "height": 3000})
    page.goto(lab)
    page.wait_for_function(
        "() => window.jupyterapp?.shell.currentWidget?.sessionContext?.kernelDisplayStatus"
        " === 'idle'"
    )
    run_command(page, "notebook:run-all-cells")
    expect(page.locator(".jp-OutputArea").last).to_contain_text("f* = ", timeout=PATIENCE_MS)
    expect_two_players_and_a_figure(page)

    run_command(page, "docmanager:save")
    cells = json.loads((tmp_path / NOTEBOOK).read_text("utf-8"))["cells"]
    kinds = [output["output_type"] for cell in cells for output in cell.get("outputs", ())]
    assert len(kinds) == 4 and "error" not in kinds
    page.goto(lab)
    expect_two_players_and_a_figure(page)
