"""rcm as a `method` of `scipy.optimize.minimize`."""

from __future__ import annotations

import warnings
from collections.abc import Callable, Iterator
from fractions import Fraction
from typing import Any

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, OptimizeWarning

from rcm.errors import InputError
from rcm.language import tree
from rcm.language.piecewise import Relation
from rcm.method.arguments import Rng
from rcm.method.result import Result
from rcm.model.piece import linear_form
from rcm.model.polynomial import Polynomial, as_points
from rcm.model.problem import Problem
from rcm.model.region import Region
from rcm.solver.minimize import minimize


def _relations(variables: tuple[str, ...], matrix: Any, low: Any, high: Any) -> Iterator[Relation]:
    rows = np.atleast_2d(matrix.toarray() if hasattr(matrix, "toarray") else matrix)
    rows = as_points(rows, len(variables), "constraint")
    try:
        lows, highs = (np.broadcast_to(np.asarray(end, float), len(rows)) for end in (low, high))
    except ValueError:
        raise InputError(f"Expected {len(rows)} lower and upper bounds.", "region") from None
    if np.isnan([lows, highs]).any() or not np.isfinite(rows).all():
        raise InputError("A bound or a constraint holds NaN or an infinite factor.", "region")
    for row, lower, upper in zip(rows, lows.tolist(), highs.tolist(), strict=True):
        if lower > upper or lower == np.inf or upper == -np.inf:
            raise InputError("The region is empty: a lower bound is above its upper one.", "region")
        form = linear_form(variables, row)
        if lower > -np.inf:
            yield Relation(tree.number(Fraction(lower)), form, lower == upper)
        if lower < upper < np.inf:
            yield Relation(form, tree.number(Fraction(upper)))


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
) -> Result:
    """`rcm.minimize` for `scipy.optimize.minimize(problem.objective, x0, method=scipy_method)`.

    The region is what `bounds` and linear `constraints` say. The search is global, so x0 only
    gives the dimension. `options` may hold `rng` and `certify`; `callback` gets the final point.
    """
    if not isinstance(fun, Polynomial) or args:
        raise InputError(
            "rcm needs the polynomial itself, not a Python function or its args. "
            'Pass rcm.Problem("x^2 + y^2").objective.',
            "objective",
        )
    variables = fun.variables
    as_points(x0, len(variables), "start")
    if unknown := set(ignored) - {"jac", "hess", "hessp", "tol", "disp"}:
        warnings.warn(f"Unknown solver options: {sorted(unknown)}", OptimizeWarning, stacklevel=3)
    relations: list[Relation] = []
    if bounds is not None:
        if not isinstance(bounds, Bounds):
            bounds = Bounds(
                [-np.inf if low is None else low for low, _ in bounds],
                [np.inf if high is None else high for _, high in bounds],
            )
        relations += _relations(variables, np.eye(len(variables)), bounds.lb, bounds.ub)
    for constraint in constraints if isinstance(constraints, list | tuple) else [constraints]:
        if isinstance(constraint, LinearConstraint):
            relations += _relations(variables, constraint.A, constraint.lb, constraint.ub)
        elif constraint is not None:
            raise InputError(
                "Only Bounds and LinearConstraint can be passed through SciPy. Give curved "
                "constraints to rcm.Problem as text, and call rcm.minimize.",
                "region",
            )
    problem = Problem(fun)
    problem.region = Region(variables, [relations])
    result = minimize(problem, rng=rng, certify=certify)
    if callback:
        callback(result.x)
    return result
