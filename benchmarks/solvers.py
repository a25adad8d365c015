"""rcm.minimize beside three SciPy solvers on the public problems, and how often it is certified."""

from __future__ import annotations

import signal
import statistics
import time
import warnings
from collections.abc import Callable
from typing import Any

import numpy as np
import scipy.optimize
import sympy

import rcm
from benchmarks.problems import PUBLIC, is_solved
from rcm.kernels.memory import CURVED

# The peers need a box. Where the problem states none, they get this one.
BOX = 10.0
# A solver that takes longer has not solved the problem.
LONGEST_SECONDS = 10


class Peer:
    """A problem as a SciPy user would write it: plain Python functions with exact gradients."""

    def __init__(self, problem: rcm.Problem) -> None:
        self.symbols = sympy.symbols(problem.variables)
        self.fun, self.jac = self._functions(problem.objective.to_sympy())
        piece = problem.region.pieces[0]
        lower, upper = piece.bounds
        self.bounds = list(
            zip(np.nan_to_num(lower, neginf=-BOX), np.nan_to_num(upper, posinf=BOX), strict=True)
        )
        self.constraints = []
        for constraint in piece.constraints:
            if constraint.kind == CURVED or np.count_nonzero(constraint.row[:-1]) > 1:
                fun, jac = self._functions(-constraint.excess.to_sympy())
                kind = "eq" if constraint.is_equality else "ineq"
                self.constraints.append({"type": kind, "fun": fun, "jac": jac})

    def _functions(self, expression: Any) -> tuple[Any, Any]:
        expression = sympy.horner(expression.evalf(17))
        gradient = [sympy.horner(expression.diff(x).expand()) for x in self.symbols]
        fun, jac = (sympy.lambdify([self.symbols], e, "math") for e in (expression, gradient))
        return lambda x: fun(np.asarray(x).tolist()), lambda x: np.array(jac(x.tolist()), float)

    def violation(self, x: Any) -> float:
        values = [(c["type"], c["fun"](x)) for c in self.constraints]
        return float(max([0.0, *(abs(v) if kind == "eq" else -v for kind, v in values)]))

    def slsqp(self) -> Any:
        low, high = np.transpose(self.bounds)
        starts = np.random.default_rng(0).uniform(low, high, (32, len(low)))
        ends = [
            scipy.optimize.minimize(
                self.fun,
                start,
                jac=self.jac,
                method="SLSQP",
                bounds=self.bounds,
                constraints=self.constraints,
                options={"ftol": 1e-10},
            ).x
            for start in starts
        ]
        return min(ends, key=lambda x: (self.violation(x) > 1e-8, self.fun(x)))

    def evolution(self) -> Any:
        constraints = [
            scipy.optimize.NonlinearConstraint(c["fun"], 0, 0 if c["type"] == "eq" else np.inf)
            for c in self.constraints
        ]
        return scipy.optimize.differential_evolution(
            self.fun, self.bounds, constraints=constraints, rng=0
        ).x

    def shgo(self) -> Any:
        return scipy.optimize.shgo(self.fun, self.bounds, constraints=self.constraints or None).x


class TooSlow(BaseException):
    """Not an Exception, which a solver might swallow."""


def give_up(*_: object) -> None:
    raise TooSlow


def timed(solve: Callable[[], Any], repeats: int) -> tuple[Any, float]:
    times = []
    for _ in range(repeats):
        began = time.perf_counter()
        signal.alarm(LONGEST_SECONDS)
        try:
            answer = solve()
        except TooSlow:
            answer = None
        signal.alarm(0)
        times.append(time.perf_counter() - began)
    return answer, min(times)


def measure(row: dict[str, Any]) -> dict[str, tuple[bool, float]]:
    problem = rcm.Problem(row["objective"], row["region"])
    peer, fresh = Peer(problem), [rcm.Problem(row["objective"], row["region"]) for _ in range(2)]
    solvers: dict[str, tuple[Callable[[], Any], int]] = {
        "rcm.minimize": (lambda: rcm.minimize(fresh.pop(), rng=0).x, 2),
        "SLSQP from 32 starts": (peer.slsqp, 2),
        "differential evolution": (peer.evolution, 1),
        "SHGO": (peer.shgo, 1),
    }
    outcomes = {}
    for name, (solve, repeats) in solvers.items():
        x, seconds = timed(solve, repeats)
        is_feasible = x is not None and peer.violation(x) <= 1e-8
        outcomes[name] = is_feasible and is_solved(problem.objective(x), row["minimum"]), seconds
    return outcomes


def main() -> None:
    warnings.simplefilter("ignore")
    rcm.minimize(rcm.Problem("x^2"))
    signal.signal(signal.SIGALRM, give_up)
    rows = [measure(row) for row in PUBLIC.values()]
    medians = {name: statistics.median(row[name][1] for row in rows) for name in rows[0]}
    for name, median in medians.items():
        solved = sum(row[name][0] for row in rows)
        print(
            f"{name}: {solved} of {len(rows)} in a median {median * 1e3:.1f} ms, "
            f"{median / medians['rcm.minimize']:.1f} times ours"
        )
    small = [
        rcm.Problem(row["objective"], row["region"])
        for row in PUBLIC.values()
        if len(row["at"]) in (2, 3)
    ]
    results = [timed(lambda p=p: rcm.minimize(p, rng=0, certify=True), 1) for p in small]  # type: ignore[misc]
    median = statistics.median(seconds for _, seconds in results)
    print(
        f"certified in 2-D and 3-D: {sum(r.certified for r, _ in results)} of {len(small)}, in a "
        f"median {median * 1e3:.0f} ms"
    )


if __name__ == "__main__":
    main()
