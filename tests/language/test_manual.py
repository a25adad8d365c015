"""The tables of docs/input.md match the reader."""

import re

import rcm
from benchmarks.harness import ROOT
from rcm.language import limits
from tests.language.meaning import read


def section(title):
    return (
        (ROOT / "docs/input.md")
        .read_text("utf-8")
        .partition(f"## {title}\n")[2]
        .partition("\n## ")[0]
    )


def readings(title):
    rows = re.findall(r"^\| `(.*)` \| `(.*)` \|$", section(title), re.MULTILINE)
    assert len(rows) > 5
    return rows


def test_formulae_and_regions_are_read_as_the_tables_say():
    for typed, shown in readings("Formulae"):
        assert str(rcm.Problem(typed).objective) == shown
    for typed, shown in readings("Regions"):
        assert str(rcm.Problem("x + y", typed).region).splitlines() == shown.split("; ")


def test_every_limit_is_listed():
    listed = [
        int(text.replace(",", "")) for text in re.findall(r"\| ([\d,]+) \|", section("Limits"))
    ]
    assert sorted(listed) == sorted(value for name, value in vars(limits).items() if name.isupper())


def test_whole_problems_are_read_as_their_table_says():
    for typed, plain in readings("Whole problems"):
        assert read(typed)[0] == read(plain)[0]
