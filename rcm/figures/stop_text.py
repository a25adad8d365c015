"""Why a run stopped, in words."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from rcm.figures.formula_text import readable
from rcm.figures.style import distinct, number, point
from rcm.solver import wording
from rcm.studies.escape_cone import known_infimum
from rcm.studies.stops import Cause, Stopped

_LONGEST_CONSTRAINT = 60
# As a share of the way to a step's goal: a smaller change of f is not worth its digits.
_NOTICEABLE = 1e-4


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
        "The run is drifting to infinity. It is {distance} from the origin, and going {down}hill "
        "leads further out.",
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
        "Going {down}hill from here ends at a local {minimum}, {nearby}, where f = {nearby_value}. "
        "Only a line that crosses to a {lower} place can get the run out: {cone}.",
    ),
    Cause.SADDLE: Telling(
        "at a stationary point",
        "The gradient is about zero at {here}, but that is no {minimum}: f curves {down} along "
        "some lines. The run took none of them: {cone}.",
    ),
    Cause.FLAT: Telling(
        "on level ground",
        "Going {down}hill ends at {nearby}, where f = {nearby_value}. f is too level there for its "
        "curvature to show a local {minimum}. A line must reach {lower} ground: {cone}.",
    ),
    Cause.SLOW: Telling(
        "creeping along the axes",
        "The run is slow, but not trapped. It zigzags along the axes, and each step gains little.",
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


def _goal(stopped: Stopped) -> str:
    """Completes "This step gets ...". Only a proof may name an infimum that no point attains."""
    best, sense = stopped.best, stopped.run.problem.sense
    if best.success:
        return "halfway to f*"
    if known_infimum(best) is not None:
        return f"halfway to the {sense.words.infimum} {best.typed_infimum}"
    chance = stopped.chance
    return f"{sense.words.below} f = {number(sense.turn(chance.level))}" if chance else ""


def _cone(stopped: Stopped) -> str:
    chance, n = stopped.chance, stopped.run.problem.n
    if not (chance and chance.cone):
        return f"no line that was tried from here gets {_goal(stopped)}"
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
    told = _filled(stopped, _TELLINGS[stopped.cause].long)
    if stopped.best.success or stopped.cause in (Cause.RAY, Cause.OVERFLOW):
        return told
    return "{} {}: {}.".format(told, *wording.no_optimum(stopped.best))


def chance_sentence(stopped: Stopped) -> str:
    if stopped.chance is None or stopped.onward is None:
        return ""
    chance, method, goal = stopped.chance.step, stopped.run.method, _goal(stopped)
    now, more = stopped.run.values[-1], stopped.onward.steps
    then, level = map(stopped.run.problem.sense.turn, (stopped.onward.value, stopped.chance.level))
    onward = f"leave f at about {number(now)}"
    if abs(then - now) > _NOTICEABLE * abs(level - now):
        digits = distinct(now, then)
        onward = f"take f from {number(now, digits)} to {number(then, digits)}"
    if not (method.rule.is_random or method.adapted):
        return f"This rule leaves nothing to chance, and its next {more} steps {onward}."
    if not chance:
        return f"No single step that was tried gets {goal}. This run's next {more} steps {onward}."
    wait = 1 / chance
    steps = "1 step" if wait < 1.5 else f"{float(f'{wait:.2g}'):,.0f} steps"
    return (
        f"Each step from here has a chance of {number(100 * chance, 2)} % to get {goal}, "
        f"so expect that to take about {steps}."
    )
