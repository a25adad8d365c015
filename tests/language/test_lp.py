"""LP files mean to rcm what they mean to HiGHS's own reader."""

import random

import highspy
import numpy as np
import pulp
import pyomo.environ as pyomo
import pytest
from scipy import sparse

import rcm
from rcm.language import lp
from rcm.language.conditions import joined, pieces_of
from rcm.language.reader import read_problem
from rcm.language.source import Source
from rcm.model.polynomial import Polynomial
from tests.language.meaning import read

NAMES = "a b ab pi x X xy e1x ship_a_1 ship_a_2 x1 x_1 x_1_2 sin lambda y10 in cost".split()
BOUNDS = [
    (0, None),
    (0, None),
    (None, None),
    (-2, 4),
    (None, 3),
    (1.5, None),
    (0, 7),
    (2, 2),
    (-9, -1),
]


def random_model(seed):
    chance = random.Random(seed)
    n = chance.randint(2, 7)

    def numbers(count):
        return [chance.choice([0, 1, -1, 2.5, -0.125, 7, 3e-4, -1.5e7]) for _ in range(count)]

    return {
        "names": chance.sample(NAMES, n),
        "bounds": chance.choices(BOUNDS, k=n),
        "costs": [cost or 4 for cost in numbers(n)],
        "offset": chance.choice([0, 7, -2.5]),
        "squares": np.tril(np.reshape(numbers(n * n), (n, n))) * (seed % 2),
        "rows": [
            ([*numbers(n - 1), 3], chance.choice([(None, 5), (-5, None), (2, 2), (-1, 8)]))
            for _ in range(chance.randint(0, 4))
        ],
        "maximise": chance.random() < 0.5,
    }


def quiet_highs():
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    return highs


def ends(low, high):
    return -np.inf if low is None else low, np.inf if high is None else high


def by_highs(path, names, bounds, costs, offset, squares, rows, maximise):
    highs, n = quiet_highs(), len(names)
    for k, name in enumerate(names):
        highs.addCol(costs[k], *ends(*bounds[k]), 0, [], [])
        highs.passColName(k, name)
    for row, sides in rows:
        highs.addRow(*ends(*sides), n, list(range(n)), row)
    if (hessian := sparse.csc_array(squares)).nnz:
        highs.passHessian(n, hessian.nnz, 1, hessian.indptr, hessian.indices, hessian.data)
    highs.changeObjectiveOffset(offset)
    highs.changeObjectiveSense(
        highspy.ObjSense.kMaximize if maximise else highspy.ObjSense.kMinimize
    )
    highs.writeModel(path)


def by_pulp(path, names, bounds, costs, offset, squares, rows, maximise):
    model = pulp.LpProblem("Plan", pulp.LpMaximize if maximise else pulp.LpMinimize)
    make = getattr(model, "add_variable", pulp.LpVariable)
    x = [make(name, *bound) for name, bound in zip(names, bounds, strict=True)]
    model += pulp.lpDot(costs, x)
    for row, (low, high) in rows:
        total = pulp.lpDot(row, x)
        model += total == low if low == high else total <= high if low is None else total >= low
    model.writeLP(path)


def by_pyomo(path, names, bounds, costs, offset, squares, rows, maximise):
    model = pyomo.ConcreteModel()
    keys = [(k, name) for k, name in enumerate(names)] if maximise else list(range(len(names)))
    model.x = pyomo.Var(keys, bounds=dict(zip(keys, bounds, strict=True)))
    x = [model.x[key] for key in keys]
    bend = sum(float(q) * x[i] * x[j] for (i, j), q in np.ndenumerate(squares) if q)
    total = offset + bend + sum(c * v for c, v in zip(costs, x, strict=True))
    model.o = pyomo.Objective(expr=total, sense=pyomo.maximize if maximise else pyomo.minimize)
    model.rows = pyomo.ConstraintList()
    for row, (low, high) in rows:
        model.rows.add((low, sum(c * v for c, v in zip(row, x, strict=True)), high))
    model.write(path, io_options={"symbolic_solver_labels": len(names) % 2 == 0})


def as_highs_reads(path):
    """The sense, the objective as a function, and each inequality as a row (a, b) of a x <= b."""
    highs = quiet_highs()
    assert highs.readModel(path) != highspy.HighsStatus.kError
    program, bend = highs.getLp(), highs.getModel().hessian_
    n, a = program.num_col_, program.a_matrix_
    matrix = sparse.csc_array((a.value_, a.index_, a.start_), (program.num_row_, n)).toarray()
    lower = (
        sparse.csc_array((bend.value_, bend.index_, bend.start_), (n, n)).toarray()
        if bend.dim_
        else np.zeros((n, n))
    )
    hessian = lower + np.tril(lower, -1).T
    normals = np.vstack([matrix, np.eye(n)])
    highs, lows = (
        [*program.row_upper_, *program.col_upper_],
        [*program.row_lower_, *program.col_lower_],
    )
    rows = np.vstack([np.column_stack([normals, highs]), -np.column_stack([normals, lows])])
    return (
        "max" if program.sense_ == highspy.ObjSense.kMaximize else "min",
        lambda x: program.offset_ + np.dot(program.col_cost_, x) + x @ hessian @ x / 2,
        sorted(rows[np.isfinite(rows[:, -1])].tolist()),
        list(program.col_names_),
    )


@pytest.mark.parametrize("write", [by_highs, by_pulp, by_pyomo])
def test_what_a_tool_writes_is_read_as_highs_reads_it(write, tmp_path):
    for seed in range(40):
        path = tmp_path / f"{seed}.lp"
        write(str(path), **random_model(seed))
        sense, objective, rows, columns = as_highs_reads(str(path))
        text = path.read_text()
        model = lp.read(Source("objective", text))
        variables, rows_read = [model.names[column] for column in columns], []
        assert (model.sense[0], sorted(variables)) == (
            sense,
            sorted(read_problem(text).variables),
        ), text
        point = np.random.default_rng(seed).normal(size=len(columns))
        terms = Polynomial(variables, model.objective).terms
        value = sum(float(c) * np.prod(point**key) for key, c in terms.items())
        assert value == pytest.approx(objective(point), rel=1e-9), text
        for relation in pieces_of(joined("and", model.constraints))[0]:
            terms = Polynomial(variables, relation.excess).terms
            row = [float(terms.get(tuple(key), 0)) for key in np.eye(len(columns), dtype=int)]
            row.append(-float(terms.get((0,) * len(columns), 0)))
            rows_read += [row, [-entry for entry in row]][: 1 + relation.is_equality]
        assert sorted(rows_read) == rows, text


@pytest.mark.parametrize(
    ("file", "plain"),
    [
        (
            "Max\n x + y\nst\n c1: x + y <= 10\n \\ c2: x + y <= 3\nEnd",
            "max x + y; x + y <= 10; x, y >= 0",
        ),
        ("Minimize\n obj: x\nSubject To\n c1: x >= -5\nEnd\n", "x; x >= -5; x >= 0"),
        ("max\n x\nBounds\n x <= 1\n x <= 3\nEnd", "max x; 0 <= x <= 3"),
        (
            "min\n x + y\nBounds\n0.5 <= x <= 3 -0.25 <= y <= 0.25\nEnd",
            "x + y; 0.5 <= x <= 3; -0.25 <= y <= 0.25",
        ),
        (
            "min\n x + 10 t\nst\n x + t > 3\nbound\n t = 1\n x FREE\nend",
            "x + 10t; x + t >= 3; t = 1",
        ),
        (
            "min\r\n 2 x(1,1) + x[1,10]\r\nbounds\r\n 1e30 >= x(1,1) >= -Inf\r\nEND\r\n",
            "2x11 + x_1_10; x_1_10 >= 0",
        ),
        (
            "min\n [ x^2 + 4 x * y ] / 2 - 3\nst\n q: y + [ x ^ 2 - y*y ] =< 1\n -1 <= x - y <= "
            "2\nend",
            "x^2/2 + 2xy - 3; y + x^2 - y^2 <= 1; -1 <= x - y <= 2; x, y >= 0",
        ),
        (
            "Maximize Z = 3x + 5y\nSubject To\nx + y <= 4\nx,y >= 0\nEnd",
            "max 3x + 5y; x + y <= 4; x, y >= 0",
        ),
    ],
)
def test_the_format_is_followed(file, plain):
    assert read(file)[0] == read(plain)[0]


def test_names_are_whole_and_read_back_and_the_region_may_use_them():
    file = "min\n a + b + 3 ab + pi + x + X + x_1 + x1 + in + a.b#2\nst\n a + ab >= 2\nend"
    problem = rcm.Problem(file, "ab + pi <= 9")
    assert set(problem.variables) >= {"a", "b", "ab", "pi", "x", "X"}
    assert (problem.n, problem.objective.degree) == (10, 1)
    assert "ab + pi <= 9" in str(problem.region)
    assert rcm.Problem(str(problem)) == problem


@pytest.mark.parametrize(
    ("body", "words", "place"),
    [
        ("x y\nst\n x >= 1", "needs \\+, - or a section", "y\nst"),
        ("x\nst\n x + y >= y", "needs a number", "y\nEnd"),
        ("[ x ^ 3 ] / 2", "number 2", "3 ]"),
        ("[ x ^ 2 ]", "'/ 2'", "End"),
        ("x\nGenerals\n x", "Integer", "Generals"),
        ("x\nLazy Constraints\n x <= 1", "not supported", "Lazy"),
        ("x\nBounds\n x <= -1", "empty", "min"),
        ("1e999 x", "large", "1e999"),
    ],
)
def test_a_fault_is_shown_where_it_is(body, words, place):
    with pytest.raises(rcm.InputError, match=words) as caught:
        rcm.Problem(f"min\n obj: {body}\nEnd")
    assert caught.value.text[caught.value.position :].startswith(place)
