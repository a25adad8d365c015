"""A race as js/widgets/race.js shows it: each method's lane, the table, and what to see."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from rcm.experiments.playing import start_of
from rcm.experiments.racing import choices, entrants_of
from rcm.figures.race import lane_inks, race_pictures
from rcm.figures.style import Style, number, point
from rcm.kernels.batches import Reals
from rcm.model.problem import Problem
from rcm.model.sense import Words
from rcm.player.field import field_data
from rcm.player.looks import look
from rcm.solver.optimum import Optimum
from rcm.solver.rivals import End
from rcm.storage.setup import MOST_STEPS, Setup
from rcm.studies.landscape import AWAY, SHORT, Landscape
from rcm.studies.race import Entrant, Lane, RuleEntrant

# The picture follows a path this many frames from the centre, and no further.
_FOLLOWED = 1.5
_MARGIN = 0.05
_PLACE_DIGITS = 3
# The level surface in space lies this share of the way from the minima back to the start.
_LEVEL_SHARE = 0.12
# A run whose f gets worse at more than this share of its steps is jumping to and fro.
_ZIGZAG = 0.25
# A gap below this share of f*, or of the accuracy, is rounding.
_ROUNDING = 1e-13
WORK_NOTE = (
    "Work is counted in evaluations of f. A line search pays for all its arithmetic: f and the "
    "constraints along the line, their roots, and each candidate. A rival pays only for the values "
    "and gradients (3 each) that it asks for, so the count leans its way."
)


class Outcome(NamedTuple):
    """Where a run ended, as the table says it and as a sentence does of one method or several."""

    cell: str
    singular: str
    plural: str

    def worded(self, words: Words) -> Outcome:
        return Outcome(*(text.format(**words._asdict()) for text in self))


_GLOBAL = Outcome("global {minimum}", "reaches the global {minimum}", "reach the global {minimum}")
_LOCAL = Outcome("local {minimum}", "ends in a local {minimum}", "end in a local {minimum}")
_STOPPED = Outcome("stopped short", "stops short of any {minimum}", "stop short of any {minimum}")
_GOING = Outcome(
    "step limit", "is still going at the step limit", "are still going at the step limit"
)
_CAPPED = Outcome("cap on work", "is cut off by the cap on work", "are cut off by the cap on work")
_OUTSIDE = Outcome("infeasible", "ends outside the region", "end outside the region")
_RAY = Outcome("unbounded ray", "finds that f is unbounded", "find that f is unbounded")
_AWAY = Outcome("diverged", "diverges", "diverge")
_ORDER = (_GLOBAL, _RAY, _LOCAL, _GOING, _CAPPED, _STOPPED, _OUTSIDE, _AWAY)
_UNFINISHED = {End.STEP_LIMIT: _GOING, End.OVER_CAP: _CAPPED}


class Standing(NamedTuple):
    """`arrival` is the step from which the run stays at the global minimum, if it ends there."""

    label: str
    lane: Lane
    is_feasible: Any
    outcome: Outcome
    arrival: int | None


def _standing(label: str, lane: Lane, landscape: Landscape) -> Standing:
    is_feasible, place = landscape.is_feasible(lane.path), landscape.places(lane.path[-1:])[0]
    is_there = landscape.is_global(lane.values) & is_feasible
    if lane.end in (End.DIVERGED, End.UNBOUNDED) or place == AWAY:
        outcome = _RAY if lane.end is End.UNBOUNDED else _AWAY
    elif place == SHORT:
        outcome = _UNFINISHED.get(lane.end, _STOPPED) if is_feasible[-1] else _OUTSIDE
    else:
        outcome = _GLOBAL if is_there[-1] else _LOCAL
    arrival = int(np.flatnonzero(np.r_[True, ~is_there])[-1]) if outcome is _GLOBAL else None
    return Standing(label, lane, is_feasible, outcome, arrival)


def listed(labels: Sequence[str]) -> str:
    return " and ".join(filter(None, (", ".join(labels[:-1]), labels[-1])))


def prose(text: str) -> str:
    """A label that begins with "The" loses its capital within a sentence."""
    return re.sub(r"(?<=[^.] )The\b", "the", text)


def counted(count: float, noun: str) -> str:
    return f"{count:,.0f} {noun}{'s' * (round(count) != 1)}"


def _map_sentence(standings: Sequence[Standing], words: Words) -> str:
    sentences = []
    for outcome in _ORDER:
        labels = [s.label for s in standings if s.outcome is outcome]
        who = ["Every method"] if len(labels) == len(standings) > 2 else labels
        if labels:
            worded = outcome.worded(words)
            sentences.append(f"{listed(who)} {worded.plural if who[1:] else worded.singular}.")
    return " ".join(sentences) or "None of these methods can run here."


def _chart_sentence(standings: Sequence[Standing], landscape: Landscape) -> str:
    words = landscape.problem.sense.words
    if landscape.lowest is None:
        sound = [s for s in standings if s.is_feasible[-1]]
        best = min(sound, key=lambda s: s.lane.values[-1], default=None)
        has_ray = any(s.outcome is _RAY for s in standings)
        ending = f" {best.label} ends {words.lowest}." if best and not has_ray else ""
        return f"No {words.minimum} was found, so this is f itself.{ending}"
    near = f"within {number(landscape.accuracy, 2)} of f*"
    arrived = [
        (s.label, s.arrival, s.lane.work[s.arrival]) for s in standings if s.arrival is not None
    ]
    if not arrived:
        return f"No method ends {near}."
    label, steps, work = min(arrived, key=lambda entry: entry[1:])
    if not steps:
        return f"The start is already {near}."
    first = f"{label} gets {near} {'first, ' * (len(arrived) > 1)}in {counted(steps, 'step')}"
    cheapest, _, least = min(arrived, key=lambda entry: entry[2])
    if least < work:
        return f"{first}, but {cheapest} does so with less work: {least:,.0f} against {work:,.0f}."
    return f"{first}, and with the least work." if arrived[1:] else f"{first}."


def _heights(lane: Lane, landscape: Landscape) -> Reals:
    """The gaps to f*, or f itself where there is no f*."""
    if landscape.lowest is None:
        return np.asarray(landscape.problem.sense.turn(lane.values))
    gaps = lane.values - landscape.lowest
    rounding = _ROUNDING * max(abs(landscape.lowest), landscape.accuracy)
    return np.where(np.abs(gaps) <= rounding, 0.0, gaps)


def _advice(standing: Standing, entrant: Entrant) -> str:
    """On the step size, for a rival that has one and did not converge."""
    if isinstance(entrant, RuleEntrant) or "step_size" not in entrant.rival.settings:
        return ""
    values = standing.lane.values
    rises = np.count_nonzero(np.diff(values) > 0)
    overshoots = not values[-1] <= values[0] or rises > _ZIGZAG * len(values)
    if overshoots and standing.outcome in (_AWAY, _GOING):
        return "The steps of {} overshoot: try a smaller step size."
    return "The steps of {} are short: try a larger step size." * (standing.outcome is _GOING)


def _remarks(
    standings: Mapping[str, Standing], entrants: Mapping[str, Entrant], landscape: Landscape
) -> list[str]:
    remarks, advised = [], defaultdict(list)
    for name, standing in standings.items():
        if standing.lane.reason:
            remarks.append(f"{standing.label} stopped: {standing.lane.reason}.")
        if outside := int(np.count_nonzero(~standing.is_feasible)):
            remarks.append(
                f"{standing.label} was outside the region at {counted(outside, 'step')}, drawn "
                "hollow. There f can be better than f*."
            )
        if landscape.lowest is not None and _heights(standing.lane, landscape)[-1] < 0:
            is_inside = landscape.problem.region.contains(standing.lane.path[-1])
            cause = "f* is only the best value found" if is_inside else "it ends outside the region"
            cause += ", within SciPy's tolerance" * bool(standing.is_feasible[-1] and not is_inside)
            remarks.append(f"The gap of {standing.label} is negative: {cause}.")
        advised[_advice(standing, entrants[name])].append(standing.label)
    return remarks + [advice.format(listed(who)) for advice, who in advised.items() if advice]


def _box(landscape: Landscape, lanes: Sequence[Lane]) -> Reals:
    points = np.vstack([landscape.frame, *(lane.path for lane in lanes)])
    reach = np.abs(points - landscape.frame.mean(axis=0)) / landscape.sides
    points = points[reach.max(axis=1) <= _FOLLOWED]
    low, high = points.min(axis=0), points.max(axis=0)
    return np.array([low - _MARGIN * (high - low), high + _MARGIN * (high - low)])


def _level(standings: Sequence[Standing], landscape: Landscape) -> float | None:
    """A value of f a little worse than the worst of the minima that runs end at."""
    lanes = [s.lane for s in standings if s.outcome in (_GLOBAL, _LOCAL)]
    if not lanes:
        return None
    worst = max(lane.values[-1] for lane in lanes)
    level = worst + _LEVEL_SHARE * abs(lanes[0].values[0] - worst)
    return float(landscape.problem.sense.turn(level))


def _height_text(height: float, landscape: Landscape) -> str:
    is_small_gap = landscape.lowest is not None and height < 10
    return number(height, 2 if is_small_gap else 4) if np.isfinite(height) else "overflow"


def _place_text(x: Reals, landscape: Landscape) -> str:
    """To about a pixel of the frame."""
    grains = 10.0 ** np.floor(np.log10(landscape.sides) - _PLACE_DIGITS + 1)
    zeros = np.log10(1 + np.abs(landscape.frame).max() / landscape.sides.max())
    return point(np.round(x / grains) * grains, _PLACE_DIGITS + int(zeros))


def lane_label(name: str, entrant: Entrant) -> str:
    """A method that cannot run keeps the name that it was chosen by."""
    return choices(entrant.problem.sense.words)[name].label if entrant.refusal else entrant.label


@np.errstate(all="ignore")  # A run may end where the values overflow.
def race_data(
    landscape: Landscape,
    best: Optimum,
    entrants: Mapping[str, Entrant],
    lanes: Mapping[str, Lane],
    start: Reals,
    style: Style,
    predict: bool = False,
) -> dict[str, Any]:
    """`lanes` has the run of each entrant that has no refusal."""
    problem, words = landscape.problem, landscape.problem.sense.words
    landscape = landscape.with_minima_from(
        np.reshape([lane.path[-1] for lane in lanes.values()], (-1, problem.n))
    )
    standings = {
        name: _standing(entrants[name].label, lane, landscape) for name, lane in lanes.items()
    }
    kinds = [
        entrant.method.rule.cases[-1].kind if isinstance(entrant, RuleEntrant) else ""
        for entrant in entrants.values()
    ]
    rows = []
    for (name, entrant), ink in zip(entrants.items(), lane_inks(kinds), strict=True):
        row: dict[str, Any] = {
            "name": name,
            "label": lane_label(name, entrant),
            "summary": choices(words)[name].summary,
            "ink": ink._asdict(),
            "refusal": entrant.refusal,
        }
        if standing := standings.get(name):
            lane, heights = standing.lane, _heights(standing.lane, landscape)
            row |= {
                "path": lane.path[:, :3],
                "heights": heights,
                "work": lane.work,
                "ray": None if lane.ray is None else lane.ray[:3],
                "outside": np.flatnonzero(~standing.is_feasible),
                "cells": [
                    standing.outcome.worded(words).cell,
                    _place_text(lane.path[-1], landscape),
                    _height_text(heights[-1], landscape),
                    f"{len(lane.path) - 1:,}",
                    f"{lane.work[-1]:,.0f}",
                ],
            }
        rows.append(row)
    return {
        "look": look(style, race_pictures),
        "field": field_data(problem),
        "words": words._asdict(),
        "box": _box(landscape, list(lanes.values()))[:, :3],
        "start": start[:3],
        "minimizers": best.minimizers[:, :3],
        "optimum": best.fun if best.success else None,
        "accuracy": landscape.accuracy,
        "level": _level(list(standings.values()), landscape),
        "lanes": rows,
        "mapSentence": prose(_map_sentence(list(standings.values()), words)),
        "chartSentence": prose(_chart_sentence(list(standings.values()), landscape)),
        "remarks": [prose(text) for text in _remarks(standings, entrants, landscape)],
        "workNote": WORK_NOTE,
        "predict": predict,
    }


def race_of(problem: Problem, best: Optimum, setup: Setup, style: Style) -> dict[str, Any]:
    """The data of a setup's race, for a file or a notebook."""
    start = start_of(problem, setup.start).point
    landscape = Landscape.survey(problem, best, setup.accuracy)
    landscape = landscape.within(landscape.frame_around(start))
    entrants = entrants_of(problem, setup, landscape.step_size, MOST_STEPS)
    lanes = {
        name: entrant.run(start, setup.played_seed)
        for name, entrant in entrants.items()
        if not entrant.refusal
    }
    return race_data(landscape, best, entrants, lanes, start, style, setup.predict)
