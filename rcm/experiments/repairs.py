"""The change of setup that mends a run that ended short, or a broken assumption of Theorem 1."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import numpy as np

from rcm.base.errors import InputError
from rcm.experiments.playing import descent, problem_of
from rcm.kernels.batches import Reals
from rcm.method.playback import Playback
from rcm.method.result import Result
from rcm.model.problem import Problem
from rcm.proofs.diagnose import Diagnosis
from rcm.storage.setup import DEFAULT, MOST_STEPS, Scope, Setup, names_in
from rcm.studies.stops import Cause, Stopped, shortfall
from rcm.studies.window import window

# (1 - q)^(4.6 / q) is about 1 %: the chance that so many steps all miss.
_ONE_PERCENT = 4.6
_MOST_PATIENCE = MOST_STEPS // 2
# A band in place of an equality is this share of the picture wide: room to move, but little.
_BAND = 0.03
# A repair has worked if it leaves this share of the gap.
_MENDED = 0.01


class Repair(NamedTuple):
    """`label` completes "Repair: ...", and `reason` says why it should help."""

    label: str
    reason: str
    changes: dict[str, Any]

    def applied(self, setup: Setup) -> Setup:
        return setup.changed(**{"min_steps": 0, **self.changes})


_MIX = Repair(
    "Mix in random directions, with p = 0.5",
    "Now any line can be drawn, so sooner or later one leads out.",
    {"rule": "mixed", "p": 0.5, "weights": ""},
)
_ADAPT = Repair(
    "Let directions follow the region",
    "Adapted directions lie within a flat region, and run along the faces that the point touches.",
    {"adapted": True},
)
_NEWTON = Repair(
    "Use Newton's direction",
    "Newton's direction allows for the curvature of f, and so points along it instead of across.",
    {"rule": "newton", "weights": ""},
)
_MORE_STEPS = Repair(
    f"Allow {MOST_STEPS:,} steps",
    "The run can now go on until it stalls.",
    {"max_steps": MOST_STEPS},
)


def _finer(setup: Setup) -> Repair:
    tol, patience = float(f"{setup.tol / 1000:.3g}"), max(setup.patience, 3 * DEFAULT.patience)
    return Repair(
        f"Stop only after {patience} steps shorter than {tol:g}",
        "The run was still moving. A stricter stall rule lets it go on.",
        {"tol": tol, "patience": patience, "max_steps": MOST_STEPS},
    )


def _patient(setup: Setup, chance: float) -> Repair:
    needed = _ONE_PERCENT / chance if chance else math.inf
    patience = 10 * math.ceil(min(max(needed, 2 * setup.patience), _MOST_PATIENCE) / 10)
    return Repair(
        f"Wait for {patience} short steps, not {setup.patience}",
        f"If one step escapes with probability q, then {patience} all miss with probability "
        f"(1 − q)^{patience}. Patience makes failure less likely, but never impossible.",
        {"patience": patience, "max_steps": MOST_STEPS},
    )


def _both(first: Repair, second: Repair) -> Repair:
    return Repair(
        f"{first.label}, and {second.label[0].lower()}{second.label[1:]}",
        f"{first.reason} {second.reason}",
        {**first.changes, **second.changes},
    )


def _rewritten(problem: Problem, region: str) -> dict[str, Any]:
    """The objective is written out too, since its field may hold constraints."""
    objective = f"{problem.sense} {problem.objective_text}"
    return {"objective": objective, "region": region, "parameters": "", "sense": ""}


def _round_up(value: float) -> float:
    unit = 10.0 ** math.floor(math.log10(value))
    return math.ceil(value / unit) * unit


def _box_text(problem: Problem, points: Reals) -> str:
    reach = _round_up(max(3.0, 1.2 * float(np.abs(points).max())))
    return "\n".join(f"-{reach:g} <= {name} <= {reach:g}" for name in problem.variables)


def _confined(setup: Setup, run: Playback, best: Result) -> Iterator[Repair]:
    box = _box_text(run.problem, np.vstack([run.start, best.minimizers]))
    label = "Confine the run to a box"
    reason = (
        "On a closed, bounded region a continuous function always has a "
        f"{run.problem.sense.words.minimum}, and no run can leave for infinity."
    )
    yield Repair(label, reason, {"region": f"{setup.region.rstrip()}\n{box}".strip()})
    # Text in a layout of its own, such as an LP file, takes no further lines.
    yield Repair(label, reason, _rewritten(run.problem, f"{run.problem.region}\n{box}"))


def _filled_in(run: Playback) -> Repair:
    problem = run.problem
    return Repair(
        "Fill the gaps with a box",
        "In a convex region every point sees every other along a straight line. This is another "
        "problem, and may have another answer.",
        _rewritten(problem, _box_text(problem, window(problem, run.path))),
    )


def _thickened(run: Playback) -> Repair:
    problem, x = run.problem, run.path[-1]
    width = _BAND * max(1.0, float(np.abs(run.path).max()))
    pieces = []
    for piece, interior in zip(problem.region.pieces, problem.region.interiors, strict=True):
        lines = []
        for constraint in piece.constraints:
            slope = float(np.linalg.norm(constraint.excess.gradient(x)))
            room = f"{_round_up(width * slope or width**2):g}"
            if constraint.is_equality:
                lines.append(f"-{room} <= {constraint.excess} <= {room}")
            else:
                is_tight = constraint in interior.pinched
                lines.append(f"{constraint.excess} <= {room}" if is_tight else constraint.show())
        pieces.append(" and ".join(lines))
    return Repair(
        "Widen the region to a thin band",
        "In a band each line has a short feasible piece, so the run can creep along it. The "
        "thinner the band, the closer its answer is to the true one, and the slower the run.",
        {
            **_rewritten(problem, " or\n".join(pieces)),
            "patience": 10 * DEFAULT.patience,
            "max_steps": MOST_STEPS,
        },
    )


def _roomier(run: Playback) -> Repair:
    region = run.problem.region
    is_flat = len(region.hull) and not any(interior.pinched for interior in region.interiors)
    return _ADAPT if is_flat else _thickened(run)


def _for_a_stop(setup: Setup, stopped: Stopped, best: Result) -> list[Repair]:
    """The likeliest first."""
    run, chance = stopped.run, stopped.chance
    if stopped.cause is Cause.NO_VOLUME:
        return [_roomier(run), _both(_roomier(run), _patient(setup, 0.01))]
    if chance is None or stopped.cause is Cause.DRIFT:
        return list(_confined(setup, run, best))
    mixed = [_MIX, _both(_MIX, _patient(setup, chance.cone / 2))]
    escapes = mixed if run.method.outside_theorem else [_patient(setup, chance.step)]
    if not best.success:
        escapes = [*escapes, *_confined(setup, run, best)]
    if stopped.cause in (Cause.FACE, Cause.CORNER):
        return [_ADAPT, _both(_ADAPT, _finer(setup)), *escapes, _finer(setup)]
    if stopped.cause is Cause.VALLEY:
        return [_NEWTON, _finer(setup)]
    if stopped.cause is Cause.STEP_LIMIT:
        return [_MORE_STEPS]
    if stopped.cause in (Cause.TOLERANCE, Cause.SLOW):
        return [_finer(setup), *escapes]
    return escapes


def _for_the_theorem(setup: Setup, run: Playback, best: Result, found: Diagnosis) -> list[Repair]:
    if run.method.outside_theorem:
        return [_MIX]
    if found.full_dimensional is False:
        return [_roomier(run)]
    if found.convex is False:
        return [_filled_in(run)]
    return list(_confined(setup, run, best)) if found.radially_unbounded is False else []


# How far a run from one value of f to another ends from where a repair should take it.
Gap = Callable[[float, float], float]


def _gap_after(repair: Repair, setup: Setup, run: Playback, gap: Gap, most_steps: int) -> float:
    """Another problem has no gap, if it can be read."""
    repaired = repair.applied(setup)
    if repair.changes.keys().isdisjoint(names_in(Scope.PROBLEM)):
        found = descent(run.problem, run.start, repaired, most_steps)
        return 0.0 if found.ray is not None else max(0.0, gap(found.path_fun[0], found.fun))
    try:
        return 0.0 if problem_of(repaired).variables == run.problem.variables else math.inf
    except InputError:
        return math.inf


def _first_that_works(
    candidates: list[Repair], setup: Setup, run: Playback, gap: Gap, most_steps: int
) -> Repair | None:
    """Failing that, the one that gets nearest, if any gets nearer than the run itself."""
    before, scopes = max(0.0, gap(run.values[0], run.values[-1])), Scope.PROBLEM | Scope.RUN
    chosen, least = None, before
    for repair in candidates:
        if repair.applied(setup).key(scopes) == setup.key(scopes):
            continue
        left = _gap_after(repair, setup, run, gap, most_steps)
        if left <= _MENDED * before:
            return repair
        if left < least:
            chosen, least = repair, left
    return chosen


def repair_stop(setup: Setup, stopped: Stopped, most_steps: int) -> Repair | None:
    """Candidates are tried on the run itself, with the same seed."""
    best, chance = stopped.best, stopped.chance

    def gap(first: float, last: float) -> float:
        if best.success:
            return shortfall(best, first, last)
        return float(best.problem.sense.turn(last) - chance.level) if chance else 0.0

    return _first_that_works(_for_a_stop(setup, stopped, best), setup, stopped.run, gap, most_steps)


def repair_assumption(
    setup: Setup, run: Playback, best: Result, diagnosis: Diagnosis, most_steps: int
) -> Repair | None:
    candidates = _for_the_theorem(setup, run, best, diagnosis)
    # The run has arrived already, so it is enough that the assumption holds.
    return _first_that_works(candidates, setup, run, lambda *_: 0.0, most_steps)
