"""The kernels without Numba. `python run.py test` also runs this folder that way."""

import json
import math
import os
import random
import subprocess
import sys
from fractions import Fraction

import numpy as np
import pytest

from rcm.kernels import primitives
from rcm.kernels.compiler import IS_COMPILED
from rcm.kernels.memory import INTERVAL, LAYOUT
from rcm.model.problem import Problem

RUNS = """
import json, rcm
from rcm.kernels.compiler import IS_COMPILED
cases = [
    ("x^6 + y^4 - 4xy + x", "", [1, 1]),
    ("x^4 + y^4 - 4xy + x", "1 <= x^2 + y^2 <= 9; x + y <= 2", [1, 1]),
    ("x + yz", "x^2 + y^2 + z^2 = 1; x + y + z = 1", [1, 0, 0]),
    ("x^2", "x^3 + 10000x^2 + 200x + 1 <= 0 or x >= 5", [-20000]),
]
paths = [
    rcm.descend(rcm.Problem(f, g), x0, rng=3, rule=rule, adapted=True, max_steps=5).path.tolist()
    for f, g, x0 in cases
    for rule in ("mixed", "cyclic", "greedy", "gradient", "newton")
]
print(json.dumps([IS_COMPILED, paths]))
"""


@pytest.mark.skipif(not IS_COMPILED, reason="there is nothing to compare with")
@pytest.mark.parametrize(
    ("prelude", "variables"),
    [("", {"NUMBA_DISABLE_JIT": "1"}), ("import sys; sys.modules['numba'] = None", {})],
    ids=["switched off", "not installed"],
)
def test_plain_python_takes_the_very_same_steps(capsys, prelude, variables):
    exec(RUNS, {})
    _, compiled = json.loads(capsys.readouterr().out)
    command = [sys.executable, "-W", "error", "-c", prelude + RUNS]
    output = subprocess.check_output(command, env={**os.environ, **variables})
    assert json.loads(output) == [False, compiled]


@pytest.mark.skipif(IS_COMPILED, reason="compiled kernels check no index")
def test_a_kernel_that_leaves_its_area_raises():
    engine = Problem("x^2 + y").engine
    words = engine._tables.view(np.int64)
    code = words[words[LAYOUT.header.index("code")] :]
    code[0] = len(engine.tape.degrees)  # One past the last register, and so inside the block.
    with pytest.raises(IndexError):
        engine.values([1, 2])


@pytest.mark.parametrize("array", [np.zeros(3), np.zeros(3, INTERVAL)])
@pytest.mark.parametrize(("shift", "index"), [(0, 3), (0, -1), (2, 1), (2, -1), (-1, 1)])
def test_a_pointer_stays_within_its_area(array, shift, index):
    with pytest.raises(IndexError):
        primitives.shifted(primitives.address(array), shift)[index]


def test_fma_rounds_once():
    chance = random.Random(0)
    for _ in range(300):
        a, b = (chance.uniform(-1, 1) * 10.0 ** chance.randint(-150, 150) for _ in "ab")
        c = -a * b * chance.choice([1, 1 + 1e-15, 1e-20])
        assert primitives.fma(a, b, c) == float(Fraction(a) * Fraction(b) + Fraction(c))
    assert primitives.fma(1e300, -1e300, 1.0) == -math.inf
    assert primitives.fma(1e300, 1e300, -math.inf) == -math.inf
