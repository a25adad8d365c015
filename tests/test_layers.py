"""Imports point one way, even those inside functions."""

import ast
import subprocess
import sys
from graphlib import TopologicalSorter

from benchmarks.harness import ROOT

# A package may import from its own rank and from those before it.
RANKS = [
    {"base"},
    {"kernels", "language"},
    {"model"},
    {"method"},
    {"proofs"},
    {"solver"},
    {"studies"},
    {"storage", "warmup"},
    {"experiments"},
    {"figures"},
    {"player"},
    {"ui"},
    {"__init__"},
    {"cli"},
    {"__main__"},
]
RANK = {name: rank for rank, names in enumerate(RANKS) for name in names}
FILES = {
    ".".join(path.relative_to(ROOT).with_suffix("").parts): path
    for path in (ROOT / "rcm").rglob("*.py")
}


def imported(path):
    for node in ast.walk(ast.parse(path.read_text("utf-8"))):
        for alias in node.names if isinstance(node, ast.Import | ast.ImportFrom) else ():
            parent = getattr(node, "module", None)
            names = [f"{parent}.{alias.name}", parent] if parent else [alias.name]
            found = [m for name in names for m in (name, f"{name}.__init__") if m in FILES]
            yield from found[:1]


GRAPH = {name: set(imported(path)) - {name} for name, path in FILES.items()}


def test_no_package_imports_from_one_above_it():
    upwards = [
        (name, other)
        for name, others in GRAPH.items()
        for other in others
        if RANK[other.split(".")[1]] > RANK[name.split(".")[1]]
    ]
    assert upwards == []


def test_no_modules_import_each_other_in_a_circle():
    order = list(TopologicalSorter(GRAPH).static_order())  # raises, and names the circle
    assert order.index("rcm.method.result") < order.index("rcm.figures.notebook")


def test_the_library_loads_neither_streamlit_nor_plotly():
    code = "import sys; from rcm import *; print({'streamlit', 'plotly'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], cwd=ROOT, text=True) == "set()\n"
