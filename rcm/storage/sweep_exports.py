"""Sweeps as a spreadsheet, and as Python that makes the same spreadsheet again."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from rcm.studies.sweep import Sweep


class Part(NamedTuple):
    """One sweep, whose rows get these further columns."""

    sweep: Sweep
    columns: Mapping[str, float]


def sweeps_csv(parts: Sequence[Part]) -> str:
    frames = [sweep.to_frame().assign(**columns) for sweep, columns in parts]
    return "".join(frame.to_csv(index=False, header=not k) for k, frame in enumerate(frames))


def _call(part: Part, seed: int, is_spread: bool) -> str:
    sweep, problem = part.sweep, part.sweep.problem
    objective, region, parameters = problem.texts
    start = "spread" if is_spread else sweep.starts[0].tolist()
    options = "".join(f", {name}={value!r}" for name, value in sweep.options.items() if value)
    columns = f".assign(**{dict(part.columns)!r})" if part.columns else ""
    return (
        "    rcm.sweep(\n"
        f"        rcm.Problem({objective!r}, {region!r}, parameters={parameters!r}, "
        f"sense={str(problem.sense)!r}),\n"
        f"        {start!r}, p=p, runs={len(sweep.seeds)}, max_steps={sweep.max_steps}, "
        f"accuracy={sweep.accuracy!r}, rng={seed}{options},\n"
        f"    ).to_frame(){columns},\n"
    )


def sweeps_script(parts: Sequence[Part], seed: int, is_spread: bool) -> str:
    """For sweeps of typed problems, over the same values of p."""
    values = repr(parts[0].sweep.p.tolist()).replace("Ramp", "rcm.Ramp")
    calls = "".join(_call(part, seed, is_spread) for part in parts)
    return (
        f"import pandas\n\nimport rcm\n\np = {values}\nframes = [\n{calls}]\n"
        'print(pandas.concat(frames).to_csv(index=False), end="")\n'
    )
