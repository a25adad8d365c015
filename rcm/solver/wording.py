"""Every sentence about an optimum. What it may say follows from the standing of each claim."""

from __future__ import annotations

import math
from decimal import ROUND_CEILING, ROUND_FLOOR, Context, Decimal
from typing import Any, NamedTuple

from rcm.method.result import Result, Status
from rcm.model.sense import Sense
from rcm.proofs.claims import Claims, Proved, Spread

# Floats can show no smaller gap between f* and its bound.
_LEAST_GAP = 1e-15
# Characters of a curve that a sentence has room for, and a headline.
_LONGEST_CURVE = 200, 36


class _Telling(NamedTuple):
    """Filled in with the words of the problem's sense."""

    observed: str
    proved: str = ""


_OUTCOMES = {
    Status.UNBOUNDED: _Telling(
        "Apparently unbounded {w.below}: f kept {w.falling}, ever faster, on a way to infinity.",
        "Unbounded {w.below}: f {w.falls} without limit{along}. There is no {w.minimum}.",
    ),
    Status.NOT_ATTAINED: _Telling(
        "The {w.infimum} is apparently not attained: f kept {w.falling}, ever more slowly, on a "
        "way to infinity.",
        "The {w.infimum} is {infimum}, and no point attains it: f only tends to it{along}. There "
        "is no {w.minimum}.",
    ),
    Status.STEP_LIMIT: _Telling(
        "The search did not settle: the {w.lowest} point found seems to be no {w.minimum}. "
        "Rescaling the variables may help."
    ),
    Status.TOO_LARGE: _Telling(
        "The values grew too large for floating-point numbers. Rescale the problem, or bound the "
        "region."
    ),
}
_SHORT_OUTCOMES = {
    Status.UNBOUNDED: _Telling(
        "f seems to be unbounded {w.below}", "f is unbounded {w.below}{along}"
    ),
    Status.NOT_ATTAINED: _Telling(
        "f seems to keep {w.falling} on a way to infinity",
        "f only nears its {w.infimum} {infimum}{along}",
    ),
    Status.STEP_LIMIT: _Telling("the search did not converge"),
    Status.TOO_LARGE: _Telling("the values are too large to compute"),
}
_SPREADS = {
    Spread.POINTS: _Telling(
        "There may be other {w.minimiser}s.", "There is no other {w.minimiser}."
    ),
    Spread.EDGE: _Telling(
        "The whole edge between these two ends seems to be optimal.",
        "The {w.minimiser}s are the whole edge between these two ends.",
    ),
    Spread.CONTINUUM: _Telling(
        "The {w.minimiser}s seem to fill a curve or a face. These are samples.",
        "The {w.minimiser}s fill a curve or a face. These are samples.",
    ),
}


def _filled(telling: _Telling, is_proved: bool, best: Result, is_short: bool = False) -> str:
    claims: Claims = best.claims
    sense, along = best.problem.sense, ""
    if claims.curve:
        curve = ", ".join(curve_texts(claims.curve))
        if len(curve) <= _LONGEST_CURVE[is_short]:
            along = f", along ({curve})" + " as t grows" * (not is_short)
    return telling[is_proved].format(w=sense.words, along=along, infimum=best.typed_infimum)


def curve_texts(curve: tuple[Any, ...]) -> list[str]:
    return [str(coordinate).replace("**", "^") for coordinate in curve]


def printed_bound(value: float, sense: Sense, digits: int) -> str:
    """A bound on the typed f, rounded outwards so that it stays true."""
    rounding = ROUND_FLOOR if sense is Sense.MIN else ROUND_CEILING
    return f"{float(Context(digits, rounding).plus(Decimal(value))):.{digits}g}"


def _bound(best: Result) -> float:
    return float(best["lower_bound" if "lower_bound" in best else "upper_bound"])


def bound_message(best: Result) -> str:
    claims: Claims = best.claims
    assert claims.bound
    if best.certified or isinstance(claims.infimum, Proved) or math.isinf(claims.bound.value):
        return claims.bound.reason
    return f"The best bound proved is {printed_bound(_bound(best), best.problem.sense, 6)}."


def message(best: Result) -> str:
    status, sense = best.claims.status, best.problem.sense
    if best.get("certified"):
        bound = printed_bound(_bound(best), sense, 9)
        doubt = (
            ""
            if status.is_proved
            else f" Whether any point attains the {sense.words.infimum} is unknown."
        )
        return f"Certified: no feasible point is {sense.words.lower} than {bound}.{doubt}"
    if not best.success:
        told = _filled(_OUTCOMES[status.fact], status.is_proved, best)
    elif minimum := best.claims.minimum:
        told = f"The {sense.words.minimum}, proved by {minimum.evidence}."
    else:
        told = f"The best point of {best.nit} restarts; not proved to be the {sense.words.lowest}."
    is_open = "bound_message" in best and not isinstance(best.claims.infimum, Proved)
    return f"{told} {best.bound_message}" if is_open else told


def no_optimum(best: Result) -> tuple[str, str]:
    """For a result that is no success: a heading, and the clause that follows it."""
    status, minimum = best.claims.status, best.problem.sense.words.minimum
    heading = f"There is no {minimum}" if status.is_proved else f"No {minimum} was found"
    return heading, _filled(_SHORT_OUTCOMES[status.fact], status.is_proved, best, True)


def certainty(best: Result) -> str:
    """How sure the value of a success is. It may not have its bound yet."""
    if best.claims.minimum:
        return "certified exactly"
    if "certified" not in best:
        return "the best found (looking for a proof…)"
    if not best.certified:
        return "the best found; not certified"
    gap = printed_bound(max(abs(best.lowest - best.claims.bound.value), _LEAST_GAP), Sense.MAX, 1)
    doubt = "" if best.claims.attained else "; not proved to be attained"
    return f"certified to within {gap.replace('e-0', 'e-').replace('-', '−')}{doubt}"


def value_phrase(best: Result) -> str:
    """What the value of a success may be called."""
    value = f"The {best.problem.sense.words.lowest} value"
    return value if best.claims.minimum else f"{value} found"


def whereabouts(best: Result) -> str:
    """Completes "f* is reached at ...", for more than one point."""
    spread, count = best.claims.spread, len(best.minimizers)
    if spread.fact is Spread.POINTS:
        return f"{count} points" if spread.is_proved else f"{count} points or more"
    return "every point of an edge" if spread.fact is Spread.EDGE else "many points"


def spread_sentence(best: Result) -> str:
    """What the listed minimisers of a success stand for."""
    spread = best.claims.spread
    return _filled(_SPREADS[spread.fact], spread.is_proved, best)
