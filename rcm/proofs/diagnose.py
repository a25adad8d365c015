"""The assumptions of Theorem 1, each proved, refuted with a witness, or left unknown."""

from __future__ import annotations

import hashlib
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import partial

from rcm.language.tree import Constant
from rcm.method.options import Method, Numbers, RuleFunction
from rcm.method.ramp import P
from rcm.model.budget import Budget, TooHard
from rcm.model.polynomial import Irrational
from rcm.model.problem import Problem
from rcm.model.region import MembershipRegion
from rcm.model.sense import Sense
from rcm.proofs.boundedness import is_compact, is_radially_unbounded
from rcm.proofs.convexity import has_volume, is_convex
from rcm.proofs.verdicts import AgreeToRounding, ExactPiece, Verdict, Witness, exact_pieces

LABELS = {
    "convex": "The region is convex",
    "full_dimensional": "The region is full-dimensional",
    "compact": "The region is compact",
    "radially_unbounded": "f is radially unbounded on it",
    "guaranteed": "Theorem 1 applies",
}
ANSWERS = {True: "yes", False: "no", None: "unknown"}
# For each verdict.
_SECONDS = 0.6
# An irrational constant is moved by about this share of itself: far more than its own rounding.
_NUDGE = 1e-12
_GROWTH = {
    Sense.MIN: ("radially unbounded", "grows"),
    Sense.MAX: ("radially unbounded below", "falls"),
}


@dataclass(frozen=True)
class Diagnosis:
    """Each verdict is True, False, or None for unknown. `reasons` has a sentence for each, and
    `witnesses` something to draw for each assumption that fails."""

    convex: bool | None
    full_dimensional: bool | None
    compact: bool | None
    radially_unbounded: bool | None
    guaranteed: bool | None
    reasons: dict[str, str]
    witnesses: dict[str, Witness]
    problem: Problem = field(repr=False, compare=False)
    # Whether the theorem covers the way that directions are chosen. `at` fills it in.
    directions: Verdict | None

    @property
    def labels(self) -> dict[str, str]:
        """What each verdict answers. To be maximised, f must fall far out instead of growing."""
        return {**LABELS, "radially_unbounded": f"f is {_GROWTH[self.problem.sense][0]} on it"}

    @property
    def theorem(self) -> str:
        """What Theorem 1 assumes, in the words of this problem's sense."""
        name, does = _GROWTH[self.problem.sense]
        return (
            "Theorem 1 needs a convex, full-dimensional region and the paper's rule with p < 1. "
            f"Then either the region must be compact (closed and bounded), or f {name}: it {does} "
            "without limit as x runs off within the region."
        )

    def at(
        self,
        p: P,
        *,
        rule: str | RuleFunction = "mixed",
        weights: Numbers = None,
        adapted: bool = False,
    ) -> Diagnosis:
        """With the theorem's last assumption counted in: the paper's rule, with p < 1."""
        method = Method.of(self.problem, rule=rule, p=p, weights=weights, adapted=adapted)
        outside, reason = method.outside_theorem, self.reasons["guaranteed"]
        directions = Verdict(not outside, outside or "Every step may take a random direction.")
        if outside:
            reason = f"{reason} {outside}" if self.guaranteed is False else outside
        elif adapted and self.full_dimensional is False and len(self.problem.region.hull):
            reason += " Adapted directions stay within the flat, which the paper does not consider."
        return replace(
            self,
            guaranteed=False if outside else self.guaranteed,
            reasons={**self.reasons, "guaranteed": reason},
            directions=directions,
        )

    @property
    def obstacles(self) -> list[Witness]:
        """The witnesses that stand in the theorem's way. An endless region alone does not."""
        return [witness for name, witness in self.witnesses.items() if name != "compact"]

    def __str__(self) -> str:
        return "\n".join(
            f"{label}: {ANSWERS[getattr(self, name)]}. {self.reasons[name]}"
            for name, label in self.labels.items()
        )


def _within(seconds: float, judge: Callable[[Budget], Verdict]) -> Verdict:
    try:
        return judge(Budget(seconds))
    except AgreeToRounding:
        return Verdict(None, "The equalities agree only to within rounding.")
    except (TooHard, OverflowError):
        return Verdict(None, "The exact test would take too long.")


def _settled_by(decisive: bool, verdicts: Iterable[Verdict]) -> Verdict:
    """For a union: one piece with the decisive value settles it, and otherwise all must agree."""
    seen = []
    for verdict in verdicts:
        if verdict.value is decisive:
            return verdict
        seen.append(verdict)
    return next((verdict for verdict in seen if verdict.value is None), seen[0])


def _judge(problem: Problem, irrational: Irrational | None, seconds: float) -> dict[str, Verdict]:
    region, pieces = problem.region, exact_pieces(problem, irrational)

    def on_union(decisive: bool, judge: Callable[[ExactPiece, Budget], Verdict]) -> Verdict:
        return _within(
            seconds,
            lambda budget: _settled_by(decisive, (judge(p, budget) for p in budget.each(pieces))),
        )

    verdicts = {
        "convex": _within(seconds, partial(is_convex, problem, pieces)),
        "full_dimensional": on_union(True, has_volume),
        "compact": on_union(False, is_compact),
    }
    verdicts["radially_unbounded"] = (
        Verdict(True, "On a compact region there is no way out to infinity.")
        if verdicts["compact"].value
        else on_union(False, lambda p, budget: is_radially_unbounded(p, problem.sense, budget))
    )
    if isinstance(region, MembershipRegion):
        # What was judged is the whole space, which tells about a subset only if f grows.
        unknown = Verdict(None, "A membership function allows no proof.")
        growth = verdicts["radially_unbounded"]
        return {
            **dict.fromkeys(verdicts, unknown),
            "radially_unbounded": growth if growth.value else unknown,
        }
    if region.is_whole_space:
        verdicts["convex"] = verdicts["full_dimensional"] = Verdict(True, "It is the whole space.")
    return verdicts


def _nudged(side: int, constant: Constant) -> Fraction:
    """A rational just beside the constant; equal constants move alike."""
    share = int.from_bytes(hashlib.sha256(str(abs(constant.value)).encode()).digest()[:2]) + 2**15
    return Fraction(f"{float(constant.value) * (1 + side * _NUDGE * share / 2**16):.14e}")


def _agreed(verdicts: Sequence[Verdict]) -> Verdict:
    if len({verdict.value for verdict in verdicts}) == 1:
        return verdicts[0]
    return Verdict(None, "The answer hangs on the last digit of an irrational constant.")


def _conclusion(verdicts: dict[str, Verdict], problem: Problem) -> Verdict:
    convex, solid, compact, grows = (verdict.value for verdict in verdicts.values())
    growth, optimisers = _GROWTH[problem.sense][0], f"{problem.sense.words.minimiser}s"
    failures = [
        ("the region is not convex", convex is False),
        ("the region is not full-dimensional", solid is False),
        (f"the region is not compact and f is not {growth} on it", grows is False),
    ]
    if failed := [text for text, fails in failures if fails]:
        reason = f"It promises nothing here: {'; '.join(failed)}."
        pieces = problem.region.pieces
        if all(any(c.is_equality for c in piece.curved) for piece in pieces):
            reason += (
                " Almost every line meets a curved equality only at single points, so a run can "
                "only hop between such points or stay put."
            )
        return Verdict(False, reason)
    if convex and solid and (compact or grows):
        return Verdict(
            True, f"For any p < 1 the steps converge in probability to the {optimisers}."
        )
    return Verdict(None, "An assumption could not be decided.")


def diagnose(problem: Problem) -> Diagnosis:
    """Judge the assumptions of Theorem 1, in exact arithmetic and within a few seconds.

    `guaranteed` is for any p < 1; `Diagnosis.at(p)` counts p and the rule in.
    """
    if all(piece.is_rational for piece in exact_pieces(problem)):
        verdicts = _judge(problem, None, _SECONDS)
    else:
        # Rounding pi or a root can tip a borderline case, so judge on both sides of it.
        sides = [_judge(problem, partial(_nudged, side), _SECONDS / 2) for side in (1, -1)]
        verdicts = {name: _agreed([side[name] for side in sides]) for name in sides[0]}
    verdicts["guaranteed"] = _conclusion(verdicts, problem)
    return Diagnosis(
        **{name: verdict.value for name, verdict in verdicts.items()},
        reasons={name: verdict.reason for name, verdict in verdicts.items()},
        witnesses={name: verdict.witness for name, verdict in verdicts.items() if verdict.witness},
        problem=problem,
        directions=None,
    )
