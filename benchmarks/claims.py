"""Seeded problems whose answers are known by construction: false claims, unknowns and time.

Shifting, shearing and scaling a problem changes no verdict. Run it as
`python -m benchmarks.claims --count 3000`. It exits with 1 if any claim is false.
"""

from __future__ import annotations

import argparse
import random
import re
import statistics
import sys
import time
from collections import Counter
from fractions import Fraction
from itertools import product
from typing import Any, NamedTuple

import numpy as np
import sympy

import rcm


class Known(NamedTuple):
    """`minimizers` is their number: 0 if there is no minimum, and None if they are endless."""

    objective: str
    region: str
    infimum: str
    minimizers: int | None
    radially_unbounded: bool
    convex: bool = True


FAMILIES = [
    Known("x^2 + (1 - x*y)^2", "", "0", 0, False),
    Known("(x^2*y - 1)^2 + x^4", "", "0", 0, False),
    Known("2*y^4*(x + y)^4 + y^2*(x + y)^2 + 2*y*(x + y) + y^2", "", "-5/8", 0, False),
    Known("(x^2 - 2)^2 + (1 - (x^2 - 2)*y)^2", "", "0", 0, False),
    Known("y", "x*y >= 1; x >= 0", "0", 0, False),
    Known("y", "x*y = 1; x >= 0", "0", 0, False, False),
    Known("y - x", "y^2 >= x^2 + 1; y >= 0", "0", 0, False),
    Known("(x - y)^2", "x^2 - y^2 >= 1", "0", 0, False, False),
    Known("(y - x^2)^2 + x", "", "-oo", 0, False),
    Known("(y - x^2)*(y - 2*x^2)", "", "-oo", 0, False),
    Known("x^2 + y^2*(1 - x)^3", "", "-oo", 0, False),
    Known("x", "y >= x^2", "-oo", 0, False),
    Known("x^2 + (2 - x*y)^2 + x", "", "-1/4", 1, False),
    Known("(x^2 - 1)^2 + (x^2*y - x - 1)^2", "", "0", 2, False),
    Known("(x - 1/10000)^2 + (1 - x*y)^2", "", "0", 1, False),
    Known("(x*y - 1)^2", "", "0", None, False),
    Known("x + y", "x^2 - y^2 >= 1; x - y >= 0; x - y <= 10000", "1/10000", 1, True),
    Known("x + y", "x*y >= 1; x >= 0", "2", 1, True),
    Known("x + y", "x^2 + y^2 <= 1", "-sqrt(2)", 1, True),
    Known("x^2 + y^2", "x*y >= 1; x + y <= 2", "2", 2, True, False),
    Known("x^4 + y^6", "", "0", 1, True),
    Known("(x^3 - x)^2 + (y^3 - y)^2", "", "0", 9, True),
    Known("2*x + 5*y", "x >= 0; y >= 0; 2*x + 5*y >= 5", "5", None, True),
    Known("x^2 + (1 - x*y)^2 + z^2", "", "0", 0, False),
    Known("(x*y*z - 1)^2 + x^2 + y^2", "", "0", 0, False),
    Known("(x*y - 1)^2 + (y*z - 1)^2 + x^2", "", "0", 0, False),
    Known("z", "x*y*z >= 1; x >= 0; y >= 0", "0", 0, False),
    Known("(y - x^2)^2 + (z - x^3)^2 + x", "", "-oo", 0, False),
    Known("(y - x^2)^2 + (z - x^3)^2", "", "0", None, False),
    Known("x^2 + (2 - x*y)^2 + x + z^2", "", "-1/4", 1, False),
    Known("x^4 + y^4 + z^4", "", "0", 1, True),
    Known("(x^2 - 1)^2 + (y^2 - 1)^2 + (z^3 - z)^2", "", "0", 12, True),
    Known("x + y + z", "x >= 0; y >= 0; z >= 0; x + y >= 1", "1", None, True),
]


def disguised(seed: int) -> tuple[rcm.Problem, Known]:
    """A family's problem in other coordinates, with f scaled and lifted, and what is true of it."""
    chance, known = random.Random(seed), FAMILIES[seed % len(FAMILIES)]
    names = "xyz" if "z" in known.objective else "xy"
    forms = {}
    for k, name in enumerate(order := chance.sample(names, len(names))):
        shears = (f" + ({chance.choice([0, 0, 1, -1, 2, -3])})*{other}" for other in order[:k])
        stretch, shift = chance.choice(["1", "1", "-1", "2", "1/3"]), chance.randint(-12, 12)
        forms[name] = f"(({stretch})*{name}{''.join(shears)} + ({shift}))"
    objective, region = (re.sub("[xyz]", lambda m: forms[m[0]], text) for text in known[:2])
    scale, lift = chance.choice(["1", "1", "5", "1/1000", "1000"]), chance.randint(-9, 9)
    sense = chance.choice(["min", "min", "max"])
    heading = f"f({', '.join(names)}) = "
    objective = f"{'-' * (sense == 'max')}(({scale})*({objective}) + ({lift}))"
    if chance.random() < 0.3:
        objective = str(rcm.Problem(heading + objective).objective.to_sympy())
    problem = rcm.Problem(heading + objective, region, sense=sense)
    return problem, known._replace(infimum=f"({scale})*({known.infimum}) + ({lift})")


def _far_behaviour(polynomial: Any, problem: rcm.Problem, curve: Any) -> tuple[Any, Any]:
    """By SymPy: the sign for large t, and the limit."""
    (t,) = set().union(*(coordinate.free_symbols for coordinate in curve))
    point = dict(zip(sympy.symbols(problem.variables), curve, strict=True))
    along = polynomial.to_sympy().xreplace(point)
    top, bottom = (sympy.Poly(p.expand(), t) for p in sympy.together(along).as_numer_denom())
    ratio, growth = top.LC() / bottom.LC(), top.degree() - bottom.degree()
    return sympy.sign(ratio), 0 if growth < 0 else ratio * sympy.oo if growth else ratio


def _is_right_curve(problem: rcm.Problem, curve: Any, infimum: Any) -> bool:
    limit = _far_behaviour(problem.minimised.objective, problem, curve)[1]
    return limit == infimum and all(
        _far_behaviour(c.excess, problem, curve)[0] in ((0,) if c.is_equality else (0, -1))
        for c in problem.region.pieces[0].constraints
    )


def _grade(claimed: Any, true: Any) -> str:
    return "unknown" if claimed is None else "right" if claimed == true else "false"


def graded(problem: rcm.Problem, known: Known, best: Any) -> dict[str, str]:
    """For each claim: right, unknown or false. What is only observed counts as unknown."""
    true, sign = sympy.sympify(known.infimum), problem.sense.sign
    claimed, claims = best[problem.sense.words.infimum], best.claims
    if isinstance(claimed, sympy.Float) or (claims.infimum and not claims.infimum.is_proved):
        # Only the certified gap is claimed.
        claimed = sign * true if abs(sign * claimed - true) <= 2e-4 * max(1, abs(true)) else claimed
    count = len(best.minimizers) if best.isolated else "endless"
    diagnosis = rcm.diagnose(problem)
    grades = {
        "infimum": _grade(claimed and sympy.expand(sign * claimed), true),
        "attained": _grade(best.attained, known.minimizers != 0),
        "bound": _grade(
            bool(sign * best.get("lower_bound", best.get("upper_bound")) <= true), True
        ),
        "radially unbounded": _grade(diagnosis.radially_unbounded, known.radially_unbounded),
        "convex": _grade(diagnosis.convex, known.convex),
    }
    if known.minimizers == 0:
        grades["curve"] = _grade(best.curve and _is_right_curve(problem, best.curve, true), True)
    else:
        is_proved = claims.spread and claims.spread.is_proved
        grades["minimisers"] = _grade(count if is_proved else None, known.minimizers or "endless")
    return grades


def random_region(seed: int) -> str:
    """A product of two linear forms against a number, within a few half-planes."""
    chance = random.Random(seed)

    def linear() -> str:
        return "({}*x + {}*y + {})".format(*(chance.choice([-2, -1, 0, 0, 1, 1]) for _ in range(3)))

    curved = (
        f"{linear()}*{linear()} {chance.choice(['<=', '>=', '>=', '='])} {chance.randint(-1, 1)}"
    )
    return "; ".join([curved, *(f"{linear()} <= 0" for _ in range(chance.randint(1, 2)))])


def has_midpoint_outside(problem: rcm.Problem) -> bool:
    """Among the points of a grid with halves on it, in exact arithmetic."""

    def is_inside(i: int, j: int) -> bool:
        x, y = Fraction(i, 4), Fraction(j, 4)
        excesses = (
            (sum(a * x**m * y**n for (m, n), a in c.excess.terms.items()), c.is_equality)
            for c in problem.region.pieces[0].constraints
        )
        return all(not value if is_equality else value <= 0 for value, is_equality in excesses)

    inside = np.array([is_inside(*at) for at in product(range(-16, 17), repeat=2)]).reshape(33, 33)
    ends = np.argwhere(inside[::2, ::2])
    return not inside[tuple((ends[:, None] + ends).T)].all()


def graded_region(seed: int) -> str | None:
    """None for an empty region."""
    try:
        problem = rcm.Problem("x^2 + y^2", random_region(seed))
    except rcm.InputError:
        return None
    convex = rcm.diagnose(problem).convex
    return "false" if convex and has_midpoint_outside(problem) else _grade(convex, convex)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--count", type=int, default=3000, help="problems, and as many regions")
    parser.add_argument("--first", type=int, default=0, help="the first seed")
    options = parser.parse_args()
    tallies: dict[tuple[str, str], Counter[str]] = {}
    seconds: dict[int, list[float]] = {2: [], 3: []}
    for seed in range(options.first, options.first + options.count):
        problem, known = disguised(seed)
        began = time.process_time()
        best = rcm.optimize(problem, rng=seed, certify=True)
        seconds[problem.n].append(time.process_time() - began)
        grades = {(f"{problem.n} variables", k): g for k, g in graded(problem, known, best).items()}
        if region := graded_region(seed):
            grades["random regions", "convex"] = region
        for key, grade in grades.items():
            tallies.setdefault(key, Counter())[grade] += 1
            if grade != "right" and (grade == "false" or key[1] != "minimisers"):
                print(f"{grade}: {', '.join(key)}, seed {seed}", flush=True)
    for (group, name), tally in sorted(tallies.items()):
        unknown = tally["unknown"] / tally.total()
        print(
            f"{group}, {name}: {tally.total()} cases, {tally['false']} false, {unknown:.1%} unknown"
        )
    for n, times in seconds.items():
        if times:
            print(
                f"{n} variables: median {statistics.median(times):.2f} s, most {max(times):.2f} s"
            )
    return int(any(tally["false"] for tally in tallies.values()))


if __name__ == "__main__":
    sys.exit(main())
