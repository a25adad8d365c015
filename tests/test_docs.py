"""The examples in the docs run, and their tables match the code."""

import os
import re
import shlex
import subprocess
import sys

import pytest

import rcm
from benchmarks.harness import ROOT
from rcm.cli import main
from rcm.storage.files import read_file
from rcm.storage.setup import FIELDS

PAGES = {
    path.name: path.read_text("utf-8")
    for path in (ROOT / "README.md", *(ROOT / "docs").glob("*.md"))
}


def blocks(language, page):
    return re.findall(rf"```{language}\n(.*?)```", PAGES[page], re.DOTALL)


@pytest.mark.parametrize("page", [page for page in PAGES if blocks("python", page)])
def test_python_examples_run_as_a_script(page, tmp_path):
    script = tmp_path / "example.py"
    script.write_text("\n".join(blocks("python", page)), "utf-8")
    variables = {**os.environ, "PYTHONPATH": str(ROOT)}
    subprocess.run([sys.executable, script], cwd=tmp_path, env=variables, check=True)


@pytest.mark.parametrize(
    "line", "".join(blocks("console", "library.md") + blocks("console", "lesson.md")).splitlines()
)
def test_commands_run(line, capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert main(shlex.split(line)[1:]) == 0
    assert capsys.readouterr().out


def test_the_example_file_does_what_its_notes_say():
    setup, _ = read_file(blocks("toml", "files.md")[0].encode())
    run = rcm.descend(
        rcm.Problem(setup.objective, setup.region), setup.start, p=setup.p, rng=setup.seed
    )
    assert run.path[2, 0] > 0 > run.path[3, 0]


def test_every_key_is_listed():
    assert [name for name in FIELDS if f"`{name}`" not in PAGES["files.md"]] == []


@pytest.mark.parametrize("page", PAGES)
def test_links_lead_to_files(page):
    folder = ROOT if page == "README.md" else ROOT / "docs"
    targets = re.findall(r"\]\(([\w./-]+)[#)]", PAGES[page])
    assert [target for target in targets if not (folder / target).exists()] == []


@pytest.mark.parametrize("page", PAGES)
def test_links_lead_to_headings(page):
    for target, anchor in re.findall(r"\]\((?:docs/)?([\w.-]*)#([\w-]+)\)", PAGES[page]):
        headings = re.findall(r"^#+ (.*)", PAGES[target or page], re.MULTILINE)
        assert anchor in [
            re.sub(r"[^\w -]", "", text).lower().replace(" ", "-") for text in headings
        ]


def test_the_citation_names_this_version():
    assert f"version: {rcm.__version__}\n" in (ROOT / "CITATION.cff").read_text("utf-8")
