"""rcm as a `method` of `scipy.optimize.minimize`."""

from __future__ import annotations

import inspect
import warnings
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import Any

import numpy as np
from scipy.optimize import (
    Bounds,
    LinearConstraint,
    NonlinearConstraint,
    OptimizeResult,
    OptimizeWarning,
)

from rcm.base.errors import InputError
from rcm.language import limits, tree
from rcm.language.piecewise import Relation
from rcm.method.arguments import Rng
from rcm.method.result import Status
from rcm.model.piece import linear_form
from rcm.model.polynomial import Polynomial, as_points
from rcm.model.problem import Problem
from rcm.model.region import Region
from rcm.solver.minimize import minimize
from rcm.solver.optimum import Optimum

# A bound beyond the numbers that rcm reads, such as 1e300, stands for no bound.
_ENDLESS = 10.0**limits.EXPONENT
_HARMLESS_OPTIONS = {"jac", "hess", "hessp", "tol", "disp"}


def _between(forms: Sequence[tree.Node], low: Any, high: Any) -> Iterator[Relation]:
    try:
        lows, highs = (np.broadcast_to(np.asarray(end, float), len(forms)) for end in (low, high))
    except (TypeError, ValueError, OverflowError):
        raise InputError(f"Expected {len(forms)} lower and upper bounds.", "region") from None
    if np.isnan([lows, highs]).any():
        raise InputError("A bound is NaN. For no bound, give None or infinity.", "region")
    for form, lower, upper in zip(forms, lows.tolist(), highs.tolist(), strict=True):
        if lower > upper:
            raise InputError("The region is empty: a lower bound is above its upper one.", "region")
        if lower > _ENDLESS or upper < -_ENDLESS:
            raise InputError(f"The bounds leave no value within ±{_ENDLESS:g}.", "region")
        if lower == upper:
            yield Relation(form, tree.number(upper), True)
            continue
        if lower >= -_ENDLESS:
            yield Relation(tree.number(lower), form)
        if upper <= _ENDLESS:
            yield Relation(form, tree.number(upper))


def _bounds(variables: tuple[str, ...], bounds: Any) -> Iterator[Relation]:
    forms = [tree.Variable(name) for name in variables]
    if isinstance(bounds, Bounds):
        return _between(forms, bounds.lb, bounds.ub)
    try:
        pairs = [(-np.inf if a is None else a, np.inf if b is None else b) for a, b in bounds]
    except (TypeError, ValueError):
        raise InputError("bounds must be a Bounds, or (low, high) pairs.", "region") from None
    return _between(forms, [low for low, _ in pairs], [high for _, high in pairs])


def _polynomial(variables: tuple[str, ...], fun: Any, args: Any = ()) -> tree.Node:
    if not isinstance(fun, Polynomial) or len(args):
        raise InputError(
            "rcm cannot look inside a Python function. Give a LinearConstraint, or a constraint "
            'whose function is a polynomial such as rcm.Problem("x^2 + y^2").objective.',
            "region",
        )
    if strangers := [name for name in fun.variables if name not in variables]:
        raise InputError(f"A constraint has {strangers[0]}, which the objective lacks.", "region")
    return fun.root


def _constraint(variables: tuple[str, ...], constraint: Any) -> Iterator[Relation]:
    if isinstance(constraint, LinearConstraint):
        matrix = constraint.A.toarray() if hasattr(constraint.A, "toarray") else constraint.A
        rows = as_points(np.atleast_2d(matrix), len(variables), "constraint")
        if not np.isfinite(rows).all():
            raise InputError("A constraint holds NaN or an infinite factor.", "region")
        return _between([linear_form(variables, row) for row in rows], constraint.lb, constraint.ub)
    if isinstance(constraint, NonlinearConstraint):
        return _between([_polynomial(variables, constraint.fun)], constraint.lb, constraint.ub)
    kind = str(constraint.get("type")).lower() if isinstance(constraint, Mapping) else None
    if kind not in ("eq", "ineq"):
        raise InputError(
            "A constraint must be a LinearConstraint, a NonlinearConstraint, or a dict whose "
            'type is "eq" or "ineq".',
            "region",
        )
    form = _polynomial(variables, constraint.get("fun"), constraint.get("args", ()))
    return _between([form], 0, 0 if kind == "eq" else np.inf)


def _region(variables: tuple[str, ...], bounds: Any, constraints: Any) -> Region:
    is_many = isinstance(constraints, Iterable) and not isinstance(constraints, Mapping)
    try:
        relations = [] if bounds is None else list(_bounds(variables, bounds))
        for constraint in constraints if is_many else [constraints]:
            relations += () if constraint is None else _constraint(variables, constraint)
        return Region(variables, [relations])
    except limits.LimitError as error:
        raise InputError(str(error), "region") from None


def _report(callback: Callable[..., Any], result: Optimum) -> None:
    """As in SciPy, the name of the callback's parameter decides what it is given."""
    try:
        parameters = set(inspect.signature(callback).parameters)
    except ValueError:  # A built-in function may have no signature.
        parameters = set()
    try:
        if parameters == {"intermediate_result"}:
            callback(intermediate_result=OptimizeResult(x=result.x.copy(), fun=result.fun))
        else:
            callback(result.x.copy())
    except StopIteration:
        result.success, result.status = False, Status.STOPPED
        result.message = "`callback` raised `StopIteration`."


def scipy_method(
    fun: Any,
    x0: Any,
    args: tuple[Any, ...] = (),
    *,
    bounds: Any = None,
    constraints: Any = (),
    callback: Callable[..., Any] | None = None,
    rng: Rng = None,
    certify: bool = False,
    **ignored: Any,
) -> Optimum:
    """`rcm.minimize` for `scipy.optimize.minimize(problem.objective, x0, method=scipy_method)`.

    The region is what `bounds` and `constraints` say; the function of a nonlinear constraint must
    be a polynomial too, and its variables are matched by name. The search is global, so x0 only
    gives the dimension. `options` may hold `rng` and `certify`; `callback` gets the final point.
    """
    if not isinstance(fun, Polynomial) or args:
        raise InputError(
            "rcm needs the polynomial itself, not a Python function or its args. "
            'Pass rcm.Problem("x^2 + y^2").objective.',
            "objective",
        )
    as_points(x0, len(fun.variables), "start")
    if callback is not None and not callable(callback):
        raise InputError("callback must be a function.", "callback")
    if unknown := set(ignored) - _HARMLESS_OPTIONS:
        warnings.warn(f"Unknown solver options: {sorted(unknown)}", OptimizeWarning, stacklevel=3)
    problem = Problem(fun)
    problem.region = _region(fun.variables, bounds, constraints)
    result = minimize(problem, rng=rng, certify=certify)
    if callback is not None:
        _report(callback, result)
    return result
