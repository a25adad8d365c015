"""rcm bench: Section V of the paper, run again."""

from __future__ import annotations

import argparse
import dataclasses
import json
import sys

from rcm.cli.console import notify
from rcm.proofs import lower_bound
from rcm.storage.exports import plain
from rcm.studies import paper_tables, table_text
from rcm.studies.paper_tables import Cell

_BAR_WIDTH = 30


def _show_progress(share: float) -> None:
    """A share of 1 wipes the bar."""
    if sys.stderr.isatty():
        bar = f"[{'#' * int(_BAR_WIDTH * share):{_BAR_WIDTH}}] {share:.0%}"
        print(f"\r{bar if share < 1 else ' ' * len(bar)}\r", end="", file=sys.stderr)


def _report(cells: list[Cell], options: argparse.Namespace) -> str:
    if options.json:
        rows = list(map(dataclasses.asdict, cells))
        return json.dumps(plain({"cells": rows, "growth": paper_tables.fitted_growth(cells)}))
    return "\n\n".join(map(str, table_text.report(cells, with_bound=not options.no_bound)))


def bench(options: argparse.Namespace) -> None:
    top = 5 if options.full else 3
    stages = paper_tables.measuring(
        sorted(set(options.n or range(1, top + 1))),
        sorted(set(options.degree or range(2, 2 * top + 1, 2))),
        (100 if options.full else 20) if options.samples is None else options.samples,
        options.seed,
        compare=not options.method_only,
        bound_work=0 if options.no_bound else lower_bound.LARGEST_PROGRAM,
    )
    cells: list[Cell] = []
    try:
        for stage in stages:
            cells = stage.cells
            _show_progress(stage.share)
    except KeyboardInterrupt:
        _show_progress(1)
        if cells:
            n, degree, samples = cells[-1].n, cells[-1].degree, cells[-1].samples
            notify([f"Stopped at n = {n}, degree {degree}, after {samples} of its polynomials."])
            print(_report(cells, options))
        raise
    print(_report(cells, options))
