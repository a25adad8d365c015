"""The examples in the docs run, and their tables match the code."""

import re
import shlex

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


@pytest.mark.parametrize("page", ["README.md", "library.md"])
def test_python_examples_run(page):
    namespace = {}
    for code in blocks("python", page):
        exec(code, namespace)
    assert namespace["best"].certified


@pytest.mark.parametrize("line", "".join(blocks("console", "library.md")).splitlines())
def test_commands_run(line, capsys):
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
