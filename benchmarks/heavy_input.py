"""The hardest requests that we know of within the stated limits, for the class benchmark."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from rcm.storage.links import pack
from rcm.studies.paper_tables import random_problem

_GOLDSTEIN_PRICE = (
    "(1 + (x + y + 1)^2 (19 - 14x + 3x^2 - 14y + 6xy + 3y^2)) "
    "(30 + (2x - 3y)^2 (18 - 32x + 12x^2 + 48y - 36xy + 27y^2))"
)


class Request(NamedTuple):
    page: str
    query: dict[str, object]


def _typed(objective: str, region: str = "", page: str = "", **settings: object) -> Request:
    parameters = str(settings.pop("parameters", ""))
    texts = pack({"f": objective, "region": region, "parameters": parameters})
    return Request(page, {"z": texts, **settings})


def _linear(coefficients: np.ndarray) -> str:
    return " ".join(f"{c:+d}x{k + 1}" for k, c in enumerate(coefficients.tolist()) if c)


def heavy_requests() -> dict[str, Request]:
    rng = np.random.default_rng(0)
    rows = rng.integers(-9, 10, (1600, 200)) * (rng.random((1600, 200)) < 0.1)
    matrix = r" \\ ".join(" & ".join(map(str, row)) for row in rng.integers(-9, 10, (120, 120)))
    disks = "\n".join(
        f"(x - {a:.3f})^2 + (y - {b:.3f})^2 >= 0.001" for a, b in rng.uniform(-2, 2, (1990, 2))
    )
    balls = " or ".join(f"(x - {k})^2 + (y - {k % 5})^2 + z^2 <= 0.2" for k in range(64))
    plane, space = (str(random_problem(*size, 0).objective) for size in ((2, 100), (3, 40)))
    equalities = "\n".join(f"{_linear(row)} = 1" for row in rng.integers(-9, 10, (150, 200)))
    forms = rng.integers(10**13, 10**14, (70, 120))
    return {
        "the largest sweep": _typed(
            _GOLDSTEIN_PRICE, page="tune", runs=20000, budget=2000, accuracy=1e-100, x0="1.8,0.2"
        ),
        "the largest benchmark": Request(
            "benchmark", {"max_n": 5, "max_degree": 10, "samples": 100}
        ),
        "26,000 terms": _typed(str(random_problem(5, 18, 0).objective), min_steps=2000),
        "a power of irrationals in the region": _typed(
            "x + y + z^2", "(pi x+sqrt(2) y+sqrt(3) z+sqrt(5))^100<=1"
        ),
        "a hundredth power": _typed("(0.123x+1.37y+2.11z+0.7)^100+x^2-x"),
        "a power of long numbers": _typed(f"(0.{'7' * 900}x + 0.{'3' * 900}y + 1)^60 + x^2 + y^2"),
        "degree 100 in the plane": _typed(plane, cone=1),
        "degree 100 on Compare": _typed(plane, page="compare"),
        "degree 100 on Probability": _typed(plane, page="probability", horizon=20),
        "degree 40 in space on Failures": _typed(space, "x1^2 + x2^2 + x3^2 >= 1", "failures"),
        "a curved equality of degree 40": _typed("x1 + x2 + x3", f"{space} = 1"),
        "a sum of 40,000 products": _typed(
            r"\sum_{i=1}^{200} \sum_{j=1}^{200} x_i x_j - \sum_{i=1}^{200} i x_i^3",
            "-1 <= x_j <= 1, j = 1, ..., 200",
        ),
        "a written-out matrix": _typed(
            rf"x^T \begin{{bmatrix}} {matrix} \end{{bmatrix}} x", "-1 <= x_j <= 1, j = 1, ..., 120"
        ),
        "2,000 linear constraints": _typed(
            _linear(rng.integers(-9, 10, 200)),
            "\n".join([*(f"{_linear(row)} <= 50" for row in rows), "-9 <= x <= 9"]),
        ),
        "2,000 curved constraints": _typed(
            r"\sum_{i=1}^{200} (x_i - 1)^2",
            "\n".join(f"x{i}^2 + x{j}^2 <= 1" for i, j in rng.integers(1, 201, (2000, 2))),
            x0=",".join(["0.1"] * 200),
        ),
        "2,000 holes": _typed("x^2 + y^2 + xy", f"{disks}\n-2 <= x, y <= 2", cone=1),
        "300 holes on Compare": _typed(
            "x^2 + y^2 + xy", "\n".join([*disks.splitlines()[:300], "-2 <= x, y <= 2"]), "compare"
        ),
        "150 dense equalities": _typed(r"\sum_{i=1}^{200} x_i^4", equalities, adapted=1),
        "squares of long linear forms": _typed(
            " + ".join(f"(1e-14 ({_linear(row)}) - 1)^2" for row in forms),
            "-1 <= x_j <= 1, j = 1, ..., 120",
        ),
        "2,000 steps in 200 variables": _typed(r"\sum_{i=1}^{200} (x_i^2 - 1)^2", min_steps=2000),
        "a million open brackets": _typed("(" * 1_400_000),
        "64 pieces in space": _typed("x y z + x^2", balls),
        "a parameter in a hundredth power": _typed(
            "(a x + b y + c)^100 + x^2 + y^2", parameters="a = 0.123; b = 1.37; c = 0.7"
        ),
    }
