"""The measured tables beside the published ones, as text for the page and the command line."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from rcm.studies.paper_tables import (
    PUBLISHED_GROWTH,
    Cell,
    fitted_growth,
    published,
)


@dataclass(frozen=True)
class Table:
    title: str
    note: str
    header: list[str]
    rows: list[list[str]]

    def __str__(self) -> str:
        lines = [self.header, *self.rows]
        widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
        body = ["  ".join(map(str.rjust, line, widths)) for line in lines]
        return "\n".join([self.title, self.note, *body])


def duration(seconds: float) -> str:
    unit, size = (
        ("s", 1.0) if seconds >= 0.9995 else ("ms", 1e-3) if seconds >= 9.995e-4 else ("µs", 1e-6)
    )
    return f"{seconds / size:.3g} {unit}"


def _share(value: float) -> str:
    return f"{value:.0%}"


def _beside(field: str, show: Callable[[float], str]) -> Callable[[Cell], str]:
    def entry(cell: Cell) -> str:
        ours, theirs = getattr(cell, field), published(field, cell.n, cell.degree)
        text = "too large" if ours is None else show(ours)
        return text if theirs is None else f"{text} ({show(theirs)})"

    return entry


def growth_sentence(cells: Sequence[Cell]) -> str:
    form = "K = {:.3g}·exp({:.3f} n + {:.3f} d)"
    fit = fitted_growth(cells)
    ours = f"Fitted here: {form.format(*fit)}." if fit else "A fit needs two sizes and two degrees."
    return (
        f"{ours} The paper's fit, on all 25 cells: {form.format(*PUBLISHED_GROWTH)}. The degree is "
        "2d."
    )


def report(cells: Sequence[Cell], with_bound: bool = True) -> list[Table]:
    compared = cells[0].stall_found is not None
    bounded = compared and with_bound
    other_hardware = (
        "In brackets, the published time: other hardware (a 2.4 GHz Core i5 laptop) and"
    )
    layouts = [
        (
            "Table II: steps until the stall rule stops",
            f"In brackets, the published mean. {growth_sentence(cells)}",
            _beside("steps", "{:.1f}".format),
            True,
        ),
        (
            "Runs that end at the global minimum",
            "Within a relative 1e-6 of the best known minimum. In brackets, the share for "
            "minimize, which restarts.",
            lambda cell: f"{cell.stall_found:.0%} ({cell.minimize_found:.0%})",
            compared,
        ),
        (
            "Table I(a): time of one run",
            f"{other_hardware} Mathematica.",
            _beside("seconds", duration),
            True,
        ),
        (
            "Table I(b): time of the proved bound",
            f"{other_hardware} SOSTOOLS. 'Too large' is too large for the bound here.",
            _beside("bound_seconds", duration),
            bounded,
        ),
        (
            "Table III: runs that end below the solver's raw bound",
            "In brackets, the published share. No feasible value can lie below a true lower bound, "
            "so this counts how often the solver's rounding put its bound too high. It says "
            "nothing about which method is better.",
            _beside("below_raw_bound", _share),
            bounded,
        ),
        (
            "Table III with the solver's error taken off",
            "The share of runs below the proved bound. In brackets, the share of minima certified.",
            lambda cell: (
                "too large"
                if cell.certified is None
                else f"{cell.below_proved_bound:.0%} ({cell.certified:.0%})"
            ),
            bounded,
        ),
        (
            "Time of an axis step",
            "Measured for a whole line search.",
            lambda cell: duration(cell.axis_seconds),
            True,
        ),
        (
            "Cost of a random step, in axis steps",
            "In brackets, the same by Section IV's worst-case operation counts. Those are for the "
            "restriction alone, and expand each monomial by itself.",
            lambda cell: f"{cell.timed_ratio:.1f} ({cell.counted_ratio:.0f})",
            True,
        ),
    ]
    sizes, degrees = (sorted({getattr(c, name) for c in cells}) for name in ("n", "degree"))
    by_place = {(cell.n, cell.degree): cell for cell in cells}

    def row(n: int, entry: Callable[[Cell], str]) -> list[str]:
        # A measurement that was interrupted lacks the end of its last row.
        found = (by_place.get((n, degree)) for degree in degrees)
        return [str(n), *(entry(cell) if cell else "" for cell in found)]

    return [
        Table(
            title,
            note,
            ["n", *(f"degree {degree}" for degree in degrees)],
            [row(n, entry) for n in sizes],
        )
        for title, note, entry, is_shown in layouts
        if is_shown
    ]
