"""All that can be proved about a finding: the infimum, whether it is attained, and a bound."""

from __future__ import annotations

import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

from rcm.method.result import Status
from rcm.model.budget import Budget, TooHard
from rcm.model.region import MembershipRegion
from rcm.model.sense import Sense
from rcm.proofs import attainment, boundedness, curve_witness
from rcm.proofs.claims import Claims, Observed, Proved
from rcm.proofs.closed_form import SECONDS, closed_forms
from rcm.proofs.curve_search import WayOut
from rcm.proofs.goal import Bound
from rcm.proofs.radicals import Real
from rcm.proofs.verdicts import ExactPiece, Verdict, exact_pieces
from rcm.solver.conditions import first_order
from rcm.solver.finding import SUBSTITUTION, Finding, allows_algebra, settled_in_plane

CERTIFIED_GAP = 1e-4
# Processor time for each step: where the search saw a plain minimum, and where it is in doubt.
_SECONDS, _SECONDS_IN_DOUBT = 0.5, 3.0
# Of the minimisers that are tried for an exact value.
_MOST_POINTS = 3


def allowed_gap(value: float) -> float:
    return CERTIFIED_GAP * max(1.0, abs(value))


def is_certified(finding: Finding) -> bool:
    bound, is_found = finding.claims.bound, finding.claims.status.fact is Status.FOUND
    return bool(is_found and bound and finding.value - bound.value <= allowed_gap(finding.value))


def with_bound(finding: Finding, most_work: float | None) -> Finding:
    from rcm.proofs.lower_bound import LARGEST_PROGRAM, lower_bound  # Loads Clarabel.

    claims, value = finding.claims, finding.value
    if claims.status.fact in (Status.UNBOUNDED, Status.TOO_LARGE):
        bound = Bound(-math.inf, "No bound: f has no finite optimum that floats can hold.")
    elif isinstance(claims.infimum, Proved):
        bound = Bound(min(claims.infimum.fact.low, value), f"Proved by {claims.infimum.evidence}.")
    else:
        near = finding.x * (claims.status.fact is Status.FOUND)
        most = most_work or LARGEST_PROGRAM
        bound = lower_bound(finding.problem, near, value, allowed_gap(value), most)
    return replace(finding, claims=replace(claims, bound=bound))


def _stationary_value(finding: Finding) -> Real | None:
    """f at an exactly feasible point that meets the first-order conditions exactly."""
    budget = Budget(SECONDS)
    for x in finding.minimizers[:_MOST_POINTS]:
        pushes = {a.constraint: a.multiplier or 0.0 for a in first_order(finding.problem, x).active}
        if forms := closed_forms(finding.problem, x, pushes, budget):
            return forms.minimised
    return None


def _ways_out(
    pieces: Sequence[ExactPiece], is_exact: bool, seconds: float
) -> list[Verdict | WayOut]:
    """For each piece: its lowest curve to infinity, or whether f grows on it."""
    budget, ways = Budget(seconds), []
    for piece in pieces:
        way: Verdict | WayOut = Verdict(None, "")
        with suppress(TooHard, OverflowError):
            if is_exact:
                way = boundedness.way_out(piece, True, budget)
            elif boundedness.is_typed_confined(piece, True, budget):
                way = Verdict(True, "")
        ways.append(way)
    return ways


def _with_curve(claims: Claims, way: WayOut, piece: ExactPiece, sense: Sense) -> Claims:
    """If there is proved to be no minimum, and f tends to the infimum along it."""
    if claims.attained is False and claims.infimum and claims.infimum.fact == Real.of(way.limit):
        claims = replace(claims, curve=curve_witness.formula(way.curve))
        with suppress(TooHard, OverflowError):
            label = curve_witness.behaviour(way, sense)
            return replace(claims, witness=curve_witness.witness(way, piece, label))
    return claims


def _by_curve(
    finding: Finding, pieces: Sequence[ExactPiece], way: WayOut, stationary: Real | None
) -> Claims:
    claims, limit, budget = finding.claims, Real.of(way.limit), Budget(_SECONDS_IN_DOUBT)
    if limit.value == -math.inf:
        return Claims(Proved(Status.UNBOUNDED, SUBSTITUTION), None, Proved(limit, SUBSTITUTION))
    if stationary and stationary.value <= limit.value:
        return attainment.at_level(pieces, claims, stationary, True, budget)
    if limit.value < finding.value - allowed_gap(finding.value):
        # The best point found is no minimum, whatever else is true.
        claims = Claims(Observed(Status.STEP_LIMIT if way.is_level else Status.NOT_ATTAINED))
    if way.is_level and claims.status.fact is not Status.FOUND:
        return claims
    return attainment.at_level(pieces, claims, limit, way.is_level, budget)


def _by_lemma(finding: Finding, pieces: Sequence[ExactPiece], grows: bool) -> Claims:
    """For a minimum that was found: that one exists."""
    claims, budget = finding.claims, Budget(_SECONDS)
    is_bounded = claims.bound is not None and claims.bound.value > -math.inf
    if grows:
        evidence = "Weierstrass's theorem"
    elif is_bounded and all(map(attainment.is_quadratic_program, pieces)):
        evidence = "the theorem of Frank and Wolfe"
    else:
        return claims
    with suppress(TooHard, OverflowError):
        if any(attainment.is_inhabited(piece, budget) for piece in pieces):
            return replace(claims, status=Proved(Status.FOUND, evidence))
    return claims


def _by_point(claims: Claims, pieces: Sequence[ExactPiece], value: Real, is_exact: bool) -> Claims:
    budget = Budget(_SECONDS)
    with suppress(TooHard, OverflowError):
        if len(pieces) == 1 and attainment.is_convex_program(pieces[0], budget):
            evidence = "the first-order conditions of a convex problem"
            found, infimum = Proved(Status.FOUND, evidence), Proved(value, evidence)
            return replace(claims, status=found, infimum=infimum)
    return attainment.at_level(pieces, claims, value, True, budget) if is_exact else claims


def certified(finding: Finding, sense: Sense, most_work: float | None) -> Finding:
    """`sense` only labels the curve."""
    problem = finding.problem
    if isinstance(problem.region, MembershipRegion):
        return with_bound(finding, most_work)
    # Exact algebra is tried on a plain minimum too, since it proves the list of minimisers.
    is_plain = finding.claims.status.fact is Status.FOUND and len(finding.minimizers) == 1
    pieces, is_exact = exact_pieces(problem), allows_algebra(problem)
    if is_exact:
        finding = settled_in_plane(finding, _SECONDS if is_plain else _SECONDS_IN_DOUBT)
    if finding.claims.attained:
        return with_bound(finding, most_work)
    stationary = _stationary_value(finding)
    if stationary:
        finding = finding.claiming(_by_point(finding.claims, pieces, stationary, is_exact))
    if finding.claims.attained:
        return with_bound(finding, most_work)
    # What is left open depends on what f does far out.
    ways = _ways_out(pieces, is_exact, _SECONDS_IN_DOUBT)
    if curves := [(w, p) for w, p in zip(ways, pieces, strict=True) if isinstance(w, WayOut)]:
        way, piece = min(curves, key=lambda pair: float(pair[0].limit))
        claims = finding.claims
        if not claims.status.is_proved:
            claims = _by_curve(finding, pieces, way, stationary)
        finding = finding.claiming(_with_curve(claims, way, piece, sense))
    finding = with_bound(finding, most_work)
    claims, grows = finding.claims, all(isinstance(w, Verdict) and w.value for w in ways)
    if claims.status == Observed(Status.FOUND):
        claims = _by_lemma(finding, pieces, grows)
    elif grows and claims.status.fact in (Status.UNBOUNDED, Status.NOT_ATTAINED):
        claims = replace(claims, status=Observed(Status.STEP_LIMIT))
    if claims.infimum is None and is_certified(finding):
        claims = replace(claims, infimum=Observed(stationary or Real(finding.value)))
    return finding.claiming(claims)
