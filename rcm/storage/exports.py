"""A run as a spreadsheet, as JSON, and as Python that repeats it."""

from __future__ import annotations

import csv
import io
import json
import math
from typing import Any

import numpy as np

from rcm.method.playback import Playback
from rcm.method.ramp import Ramp
from rcm.storage.setup import DEFAULT, VERSION, Scope, Setup, names_in


def plain(value: Any) -> Any:
    """For strict JSON: arrays become lists, and numbers that are not finite become None."""
    if isinstance(value, np.ndarray | np.generic):
        if value.dtype.kind in "biu" or (value.dtype.kind == "f" and np.isfinite(value).all()):
            return value.tolist()
        value = value.tolist()
    if isinstance(value, float):
        return value if math.isfinite(value) else None
    if isinstance(value, dict):
        return {key: plain(item) for key, item in value.items()}
    return [plain(item) for item in value] if isinstance(value, list | tuple) else value


def run_csv(run: Playback) -> str:
    """One row a point. No cell holds typed text, and a variable's name starts with a letter."""
    names = run.problem.variables
    out = io.StringIO()
    writer = csv.writer(out)
    own = ["step", "kind", "f", "length"]
    # A variable called f must not repeat a header. No variable's name holds a space.
    taken = {*own, *(f"direction_{name}" for name in names)}
    columns = [f"variable {name}" if name in taken else name for name in names]
    writer.writerow([*own[:2], *columns, *own[2:], *(f"direction_{name}" for name in names)])
    writer.writerow([0, "start", *run.start.tolist(), run.values[0], "", *[""] * len(names)])
    for k, step in enumerate(run.steps, start=1):
        length = step.length if math.isfinite(step.length) else "unbounded"
        writer.writerow(
            [k, step.kind, *step.x.tolist(), step.fun, length, *step.direction.tolist()]
        )
    return out.getvalue()


def run_json(run: Playback, setup: Setup) -> str:
    steps = [
        {
            "kind": step.kind,
            "axis": step.axis,
            "direction": step.direction,
            "length": step.length,
            "outcome": step.outcome,
            "intervals": step.intervals,
            "candidates": [candidate._asdict() for candidate in step.candidates],
        }
        for step in run.steps
    ]
    settings = ("title", "notes", *names_in(Scope.PROBLEM | Scope.RUN))
    record = {
        "version": VERSION,
        **{name: getattr(setup, name) for name in settings},
        "p": str(setup.p) if isinstance(setup.p, Ramp) else setup.p,
        "seed": run.seed,
        "sense": run.problem.sense,
        "variables": run.problem.variables,
        "message": run.message,
        "path": run.path,
        "path_fun": run.values,
        "steps": steps,
    }
    return json.dumps(plain(record), indent=1)


def keywords(setup: Setup, *names: str) -> str:
    given = (name for name in names if getattr(setup, name) != getattr(DEFAULT, name))
    return "".join(f", {name}={getattr(setup, name)!r}" for name in given)


def run_snippet(run: Playback, setup: Setup) -> str:
    if run.stalled_at == len(run.steps):
        stopping = (
            f"max_steps={max(setup.max_steps, len(run.steps))}, tol={setup.tol!r}, "
            f"patience={setup.patience}"
        )
    else:
        stopping = f"max_steps={len(run.steps)}, patience=None"
    p = f"rcm.{setup.p!r}" if isinstance(setup.p, Ramp) else repr(setup.p)
    return (
        "import rcm\n\n"
        f"problem = rcm.Problem({setup.objective!r}, {setup.region!r}"
        f"{keywords(setup, 'parameters', 'sense')})\n"
        "result = rcm.descend(\n"
        f"    problem, {run.start.tolist()}, p={p}, rng={run.seed},\n"
        f"    {stopping}{keywords(setup, 'rule', 'weights', 'adapted', 'aimed')},\n"
        ")\n"
        "print(result.x, result.fun, result.nit)\n"
    )
