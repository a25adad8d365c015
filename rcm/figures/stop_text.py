"""Why a run stopped, in words."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from rcm.figures.formula_text import readable
from rcm.figures.style import number, point
from rcm.studies.stops import Cause, Stopped

_LONGEST_CONSTRAINT = 60


class Telling(NamedTuple):
    """`short` completes "This run ends 0.5 above it, ...". Both take the words of the sense."""

    short: str
    long: str


_TELLINGS = {
    Cause.RAY: Telling(
        "on an endless ray",
        "The last line has no {lowest} point: f {falls} for ever along it, inside the region.",
    ),
    Cause.OVERFLOW: Telling(
        "where the numbers overflow",
        "The values on the last line are too large for floating-point numbers.",
    ),
    Cause.DRIFT: Telling(
        "drifting to infinity",
        "The run is drifting to infinity. It is {distance} from the origin, and f keeps {falling} "
        "further out, so there is no point for it to converge to.",
    ),
    Cause.NO_VOLUME: Telling(
        "in a region with no volume",
        "The region has no volume here. A random line meets it only in single points, so a step "
        "can at best hop to one of those, and otherwise stays put.",
    ),
    Cause.AXES_ONLY: Telling(
        "trapped on the axes",
        "This run searches only along the axes, and from {here} no axis leads much {lower}. "
        "A slanted line would: {cone}.",
    ),
    Cause.LOCAL_OPTIMUM: Telling(
        "at a local {minimum}",
        "The run is caught at a local {minimum}, {nearby}, where f = {nearby_value}. Only a line "
        "that crosses to a {lower} place can get it out: {cone}.",
    ),
    Cause.SADDLE: Telling(
        "at a stationary point",
        "The gradient is zero at {here}, but that is no {minimum}: f curves {down} along some "
        "lines. The run tried none of them: {cone}.",
    ),
    Cause.FACE: Telling(
        "jammed on a face",
        "The run is jammed on the face {faces}. The way {down} runs along the face, and nearly "
        "every line either leaves the region at once or soon makes f worse: {cone}.",
    ),
    Cause.CORNER: Telling(
        "jammed in a corner",
        "The run is jammed in the corner of {faces}. Most lines through it leave the region at "
        "once, or make f worse: {cone}.",
    ),
    Cause.VALLEY: Telling(
        "in a slow {valley}",
        "The run is in a slow {valley}: f curves {narrowness} times as sharply across it as along "
        "it. Most lines cross it, and allow only a tiny step: {cone}.",
    ),
    Cause.STEP_LIMIT: Telling(
        "out of steps", "The run was still making progress when it reached the step limit."
    ),
    Cause.TOLERANCE: Telling(
        "stopped by the stall rule",
        "Nothing is in the way. The run is {left} from {nearby}, and the stall rule stopped it "
        "because its last steps were all shorter than {tol}.",
    ),
}


def _cone(stopped: Stopped) -> str:
    chance, n = stopped.chance, stopped.run.problem.n
    if chance is None:
        return "there is no best value to aim for"
    if not chance.cone:
        return "no line that was tried from here gets halfway to f*"
    width = f"is {number(180 * chance.cone, 2)}° wide" if n == 2 else ""
    width = width or f"holds about {number(100 * chance.cone, 2)} % of all directions"
    return f"the escape cone {width}"


def _filled(stopped: Stopped, template: str) -> str:
    problem, x = stopped.run.problem, stopped.run.path[-1]
    faces = [readable(each.text, _LONGEST_CONSTRAINT) for each in stopped.touched]
    is_level = stopped.narrowness > 1e6
    return template.format(
        **problem.sense.words._asdict(),
        here=point(x),
        distance=number(float(np.hypot.reduce(x, initial=0.0)), 3),
        nearby=point(np.round(stopped.nearby, 12)),
        nearby_value=number(problem.objective(stopped.nearby)),
        left=number(float(np.hypot.reduce(stopped.nearby - x, initial=0.0)), 2),
        faces=" and ".join(faces[:3] + ["others"] * (len(faces) > 3)),
        narrowness="over a million" if is_level else f"{stopped.narrowness:,.0f}",
        tol=number(stopped.run.stop.tol),
        cone=_cone(stopped),
    )


def short_cause(stopped: Stopped) -> str:
    return _filled(stopped, _TELLINGS[stopped.cause].short)


def cause_sentence(stopped: Stopped) -> str:
    return _filled(stopped, _TELLINGS[stopped.cause].long)


def chance_sentence(stopped: Stopped) -> str:
    if stopped.chance is None:
        return ""
    chance, method = stopped.chance.step, stopped.run.method
    if not (method.rule.is_random or method.adapted):
        outcome = "get halfway to f*" if chance else "do not get halfway to f*"
        return f"This rule leaves nothing to chance, and its next steps {outcome}."
    if not chance:
        return "No step that was tried from here gets halfway to f*, so more steps may not help."
    wait = 1 / chance
    steps = "1 step" if wait < 1.5 else f"{float(f'{wait:.2g}'):,.0f} steps"
    return (
        f"Each step has a chance of {number(100 * chance, 2)} % to get halfway from here to f*, "
        f"so expect that to take about {steps}."
    )
