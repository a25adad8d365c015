"""Each step in words and numbers, and the frame in which its restriction is drawn."""

from __future__ import annotations

import math
import re

import numpy as np

from rcm.figures.style import distinct, number, point
from rcm.language.printing import superscript, unicode_name
from rcm.method.line_search import Step

# A candidate that towers so over the one below it, or over the lowest, would flatten the wells.
_NEXT_TALLER, _TALLEST = 15, 60


def polynomial_text(step: Step) -> str:
    terms = [
        f"{'−' if value < 0 else '+'} "
        f"{number(abs(value), 3)}{'λ' * (k > 0)}{superscript(k) * (k > 1)}"
        for k, value in enumerate(step.coefficients.tolist())
        if value
    ]
    shown = terms if len(terms) <= 11 else [*terms[:5], "+ …", *terms[-3:]]
    return "f = " + (re.sub(r"^\+ |(?<=^−) |(?<= )1(?=λ)", "", " ".join(shown)) or "0")


def restriction_frame(step: Step, size: float) -> tuple[list[float], list[float]]:
    """Ranges of the length and of f around the candidates. `size` is that of the map."""
    here = float(step.coefficients[0])
    chosen = step.length
    if math.isinf(chosen):
        # Far enough past the last turning point to show the fall.
        chosen = math.copysign(
            max(size / 2, *(1.8 * abs(c.length) for c in step.candidates)), chosen
        )
    others = [c for c in step.candidates if abs(c.length - chosen) > 1e-9 * size and c.length]
    others = [c for c in others if math.isfinite(c.fun)]
    rises = sorted(c.fun - step.fun for c in others if c.fun > step.fun)
    top = unit = max(here - step.fun, *rises[:1], 0.0)
    for rise in rises:
        top = rise if top < rise <= min(_NEXT_TALLER * top, _TALLEST * unit) else top
    kept = [c for c in others if c.fun - step.fun <= top or step.outcome == "unbounded"]
    lengths = [0.0, chosen, *(c.length for c in kept)]
    width = max(lengths) - min(lengths)
    lengths += [c.length for c in others if abs(c.length - chosen) <= 2.5 * width]
    if not kept:
        half = max(1.15 * abs(chosen), size / 8)
        lengths += [chosen - half, chosen + half] if step.outcome != "unbounded" else []
    pad = 0.14 * (max(lengths) - min(lengths))
    values = [here, step.fun, *(c.fun for c in kept)]
    if not kept or step.outcome == "unbounded":
        samples = np.linspace(min(lengths), max(lengths), 17)
        values += np.polynomial.polynomial.polyval(samples, step.coefficients).tolist()
    values = [value for value in values if abs(value) < 1e300] or [0.0]
    low, high = min(values), max(values)
    room = high - low if high - low > 1e-13 * abs(high) else max(1.0, abs(high))
    return [min(lengths) - pad, max(lengths) + pad], [low - 0.4 * room, high + 0.3 * room]


def direction_text(step: Step, variables: tuple[str, ...]) -> str:
    if step.adapted:
        return f"the direction {point(step.direction, 2)}, turned to run along the region"
    if step.axis is not None:
        return f"the {unicode_name(variables[step.axis])} axis"
    return f"the random direction {point(step.direction, 2)}"


def _has_room(step: Step) -> bool:
    return any(low < high for low, high in step.intervals)


def _outcome_text(step: Step) -> str:
    before = float(step.coefficients[0])
    if step.outcome == "unbounded":
        return f"f falls without limit as λ → {number(step.length)}, so there is no minimum."
    if step.outcome == "too large":
        return "The values on this line are too large to compute."
    if not step.moved:
        if not _has_room(step):
            return "The line meets the region only here, so the point stays."
        return (
            f"Nothing feasible on this line is lower than f = {number(before)}, so the point stays."
        )
    digits = distinct(before, step.fun)
    fall = f"from {number(before, digits)} to {number(step.fun, digits)}"
    if digits > 6:
        fall = f"by {number(before - step.fun, 2)}, to {number(step.fun)}"
    is_end = any(c.kind == "end" and c.length == step.length for c in step.candidates)
    where = " on the boundary" if is_end else ""
    return (
        f"λ = {number(step.length, 3)} leads to {point(step.x, point_digits(step))}{where}, and f "
        f"falls {fall}."
    )


def point_digits(step: Step) -> int:
    """More for a point far from the origin, whose leading digits never change."""
    return 3 + int(np.clip(np.log10(np.abs(step.x).max() + 1), 0, 9))


def _restriction_text(step: Step) -> str:
    if not _has_room(step):
        return "Only λ = 0 is feasible."
    spans = " and ".join(
        f"{number(a, 3)} to {number(b, 3)}" for a, b in step.intervals[:3] if a < b
    )
    counts = [sum(c.kind == kind for c in step.candidates) for kind in ("critical", "end")]
    critical, ends = (
        f"{k} {name}{'s' * (k != 1)}"
        for k, name in zip(counts, ("critical point", "end"), strict=True)
    )
    return f"Feasible: λ from {spans}. Compare {critical} and {ends} with staying put."


def captions(step: Step, variables: tuple[str, ...], p: float) -> list[str]:
    """The whole step, and then its toss, direction, restriction and move."""
    direction, outcome = direction_text(step, variables), _outcome_text(step)
    result = (
        "is below p = {:g}: an axis"
        if step.axis is not None
        else "is not below p = {:g}: a random direction"
    )
    return [
        f"Along {direction}. {outcome}",
        f"The toss {number(step.toss or 0.0, 3)} {result.format(p)}.",
        f"Search the whole line along {direction}, in both senses.",
        _restriction_text(step),
        outcome,
    ]
