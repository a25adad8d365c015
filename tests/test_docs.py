"""The examples in the docs run, and their tables match the code."""

import re
import shlex

import pytest

import rcm
from benchmarks.harness import ROOT
from rcm.cli import main
from rcm.language import limits
from rcm.storage.files import read_file
from rcm.storage.setup import FIELDS

PAGES = {
    path.name: path.read_text("utf-8")
    for path in (ROOT / "README.md", *(ROOT / "docs").glob("*.md"))
}


def blocks(language, page):
    return re.findall(rf"```{language}\n(.*?)```", PAGES[page], re.DOTALL)


def section(title):
    return PAGES["input.md"].partition(f"## {title}\n")[2].partition("\n## ")[0]


def readings(title):
    rows = re.findall(r"^\| `(.*)` \| `(.*)` \|$", section(title), re.MULTILINE)
    assert len(rows) > 5
    return rows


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


def test_formulae_and_regions_are_read_as_the_tables_say():
    for typed, read in readings("Formulae"):
        assert str(rcm.Problem(typed).objective) == read
    for typed, read in readings("Regions"):
        assert str(rcm.Problem("x + y", typed).region).splitlines() == read.split("; ")


def test_the_example_file_does_what_its_notes_say():
    setup, _ = read_file(blocks("toml", "input.md")[0].encode())
    run = rcm.descend(
        rcm.Problem(setup.objective, setup.region), setup.start, p=setup.p, rng=setup.seed
    )
    assert run.path[2, 0] > 0 > run.path[3, 0]


def test_every_limit_and_key_is_listed():
    listed = [
        int(text.replace(",", "")) for text in re.findall(r"\| ([\d,]+) \|", section("Limits"))
    ]
    assert sorted(listed) == sorted(value for name, value in vars(limits).items() if name.isupper())
    assert [name for name in FIELDS if f"`{name}`" not in section("Problem files")] == []


@pytest.mark.parametrize("page", PAGES)
def test_links_lead_to_files(page):
    folder = ROOT if page == "README.md" else ROOT / "docs"
    targets = re.findall(r"\]\(([\w./-]+)[#)]", PAGES[page])
    assert [target for target in targets if not (folder / target).exists()] == []
