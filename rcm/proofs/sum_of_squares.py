"""The sum-of-squares relaxation, solved in floats and then proved in rational arithmetic.

Clarabel finds Gram matrices with f - level = s0 + Σ s_j h_j + Σ q_k e_k, where h_j >= 0 and
e_k = 0 on the region and the q_k are any polynomials. Its answer is only a hint: `_prove` rebuilds
each s_j as an exact sum of squares, works out exactly what is left over, and takes the worst that
this could do off the level.
"""

from __future__ import annotations

import math
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations_with_replacement
from operator import add
from typing import Any

import clarabel
import numpy as np
import scipy.sparse
from flint import fmpq, fmpz_mat

from rcm.kernels.batches import Reals
from rcm.model.budget import Budget
from rcm.model.polynomial import rational

Monomial = tuple[int, ...]
# Of the whole numbers in which a Gram matrix's factor is rebuilt.
_BITS = 60
# As accurate as Clarabel gets, and the iterations in which it gets there if at all.
_TOLERANCE, _MOST_ITERATIONS = 1e-11, 60
# The program's data are at most 1, so a larger entry means that the solver diverged.
_DIVERGED = 1e12
# More than an eigenvalue is wrong by, as a share of the matrix's size times its largest entry.
_EIGENVALUE_ERROR = 1e-14


def monomials(n: int, degree: int) -> list[Monomial]:
    """All of at most this degree, the constant first."""
    return [
        tuple(choice.count(i) for i in range(n))
        for total in range(degree + 1)
        for choice in combinations_with_replacement(range(n), total)
    ]


def half_degree(polynomial: Any) -> int:
    return (max(0, int(polynomial.total_degree())) + 1) // 2


def work(n: int, order: int, sides: Sequence[Any], zeros: Sequence[Any] = ()) -> float:
    """About the solver's cost: its linear algebra is cubic in the entries of a Gram matrix."""
    sizes = [math.comb(n + order - k, n) for k in (0, *map(half_degree, sides)) if k <= order]
    entries = [size * (size + 1) / 2 for size in sizes]
    rows = math.comb(n + 2 * order, n)
    # The last two terms are our own setting up and proving, which many small blocks make count.
    blocks = sum(count**3 + count * rows**2 + 2e4 * count + 2e5 for count in entries)
    free = sum(math.comb(n + max(0, 2 * order - int(e.total_degree())), n) for e in zeros)
    return blocks + free * (rows**2 + 2e4)


def _sum(a: Monomial, b: Monomial) -> Monomial:
    return tuple(map(add, a, b))


def _solve_within(solver: Any, budget: Budget) -> Any:
    """Clarabel would print what its callback raises, Ctrl+C too, and carry on."""
    raised: list[BaseException] = []

    def is_over(_: object) -> bool:
        try:
            return budget.is_spent
        except BaseException as error:
            raised.append(error)
            return True

    solver.set_termination_callback(is_over)
    solution = solver.solve()
    if raised:
        raise raised.pop()
    return solution


def _pairs(basis: Sequence[Monomial]) -> list[tuple[int, int, Monomial]]:
    """The upper triangle by columns, which is Clarabel's order."""
    return [(i, j, _sum(basis[i], basis[j])) for j in range(len(basis)) for i in range(j + 1)]


def _pruned(basis: list[Monomial], support: set[Monomial]) -> list[Monomial]:
    """Without monomials whose square nothing could cancel: their Gram row would be zero."""
    while True:
        mixed = {total for i, j, total in _pairs(basis) if i != j}
        kept = [m for m in basis if _sum(m, m) in support or _sum(m, m) in mixed]
        if len(kept) == len(basis):
            return basis
        basis = kept


@dataclass(frozen=True)
class Relaxation:
    """`raw` is the solver's level and `proved` a true lower bound; either may be -inf."""

    raw: float = -math.inf
    proved: Any = None


class Program:
    """Minimise `objective` where every one of `sides` is non-negative and of `zeros` is zero."""

    def __init__(
        self, objective: Any, order: int, sides: Sequence[Any] = (), zeros: Sequence[Any] = ()
    ) -> None:
        self.context = objective.context()
        n = self.context.nvars()
        self.zero = (0,) * n
        self.offset = objective[self.zero]
        varying = objective - self.offset
        self.scale = max(map(abs, varying.coeffs()), default=fmpq(1))
        self.objective = varying / self.scale
        self.sides = [h / max(map(abs, h.coeffs())) for h in sides if h and half_degree(h) <= order]
        bases = [monomials(n, order - half_degree(h)) for h in self.sides]
        # The multiples of the equalities, each of which may be added with any coefficient.
        self.vanishing = [
            e / max(map(abs, e.coeffs())) * self.context.from_dict({monomial: 1})
            for e in filter(None, zeros)
            for monomial in monomials(n, 2 * order - int(e.total_degree()))
        ]
        basis = monomials(n, order)
        if not self.sides and not self.vanishing:
            basis = _pruned(basis, {self.zero, *self.objective.monoms()})
        self.sides.insert(0, self.context.constant(1))
        self.bases = [basis, *bases]
        self.pairs = list(map(_pairs, self.bases))

    def solve(
        self,
        margin: float,
        reach: Sequence[Any] | None,
        budget: Budget,
        tolerance: float = _TOLERANCE,
    ) -> Relaxation:
        """`margin` keeps s0's Gram matrix that far inside the cone, to absorb the solver's error.
        `reach` bounds the size of each variable, where that is known. Once the budget is spent,
        the solver's answer so far is used."""
        index: dict[Monomial, int] = defaultdict(lambda: len(index))
        rows, columns, entries, count = [index[self.zero]], [0], [1.0], 1
        for multiple in self.vanishing:
            for exponents, value in multiple.terms():
                rows.append(index[exponents])
                columns.append(count)
                entries.append(float(value))
            count += 1
        free = count
        for side, pairs in zip(budget.each(self.sides), self.pairs, strict=True):
            terms = [(exponents, float(value)) for exponents, value in side.terms()]
            for i, j, total in pairs:
                for exponents, value in terms:
                    rows.append(index[_sum(total, exponents)])
                    columns.append(count)
                    entries.append(value if i == j else value * math.sqrt(2))
                count += 1
        if any(exponents not in index for exponents in self.objective.monoms()):
            return Relaxation()
        target = np.zeros(len(index) + count - free)
        for exponents, value in self.objective.terms():
            target[index[exponents]] = float(value)
        for monomial in self.bases[0]:
            target[index[_sum(monomial, monomial)]] -= margin
        matching = scipy.sparse.csc_matrix((entries, (rows, columns)), (len(index), count))
        matrix = scipy.sparse.vstack(
            [matching, -scipy.sparse.eye(count - free, count, free)], "csc"
        )
        cones = [clarabel.PSDTriangleConeT(len(basis)) for basis in self.bases]
        settings = clarabel.DefaultSettings()
        settings.verbose, settings.max_iter, settings.max_threads = False, _MOST_ITERATIONS, 1
        settings.tol_gap_abs = settings.tol_gap_rel = settings.tol_feas = tolerance
        try:
            solver = clarabel.DefaultSolver(
                scipy.sparse.csc_matrix((count, count)),
                -np.eye(1, count)[0],
                matrix,
                target,
                [clarabel.ZeroConeT(len(index)), *cones],
                settings,
            )
            solution = _solve_within(solver, budget)
        except BaseException as error:
            # A failed eigenvalue routine reaches Python as a Rust panic, which is no Exception.
            if type(error).__name__ != "PanicException":
                raise
            return Relaxation()
        found = np.array(solution.x)
        if "Infeasible" in str(solution.status) or not np.abs(found).max() < _DIVERGED:
            return Relaxation()
        grams, start = [], free
        for basis, pairs in zip(self.bases, self.pairs, strict=True):
            gram = np.zeros((len(basis), len(basis)))
            gram[np.tril_indices(len(basis))] = found[start : start + len(pairs)]
            grams.append((gram + gram.T) / np.where(np.eye(len(basis)), 2, math.sqrt(2)))
            start += len(pairs)
        grams[0] += margin * np.eye(len(grams[0]))
        proved = self._prove(found[:free].tolist(), grams, reach)
        raw = float(self.offset + self.scale * rational(float(found[0])))
        return Relaxation(raw, None if proved is None else self.offset + self.scale * proved)

    def _squares(self, block: int, gram: Reals, floor: float = 0.0) -> Any:
        """An exact sum of squares, close to the positive part of gram - floor."""
        values, vectors = np.linalg.eigh(gram)
        root = np.ldexp(vectors * np.sqrt(np.maximum(values - floor, 0.0)), _BITS)
        factor = fmpz_mat([[int(entry) for entry in row] for row in root])
        exact = (factor * factor.transpose()).tolist()
        terms: dict[Monomial, Any] = defaultdict(int)
        for i, j, total in self.pairs[block]:
            terms[total] += exact[i][j] * (1 if i == j else 2)
        return self.context.from_dict(terms) / 4**_BITS

    def _prove(self, free: list[float], grams: list[Reals], reach: Sequence[Any] | None) -> Any:
        level, *coefficients = map(rational, free)
        rest = self.objective - level
        for coefficient, multiple in zip(coefficients, self.vanishing, strict=True):
            rest -= coefficient * multiple
        for block in range(1, len(grams)):
            rest -= self._squares(block, grams[block]) * self.sides[block]
        # Move the solver's mismatch into s0, spread evenly over the entries of each monomial.
        gram, pairs = grams[0], self.pairs[0]
        shares: Counter[Monomial] = Counter()
        present: dict[Monomial, float] = defaultdict(float)
        for i, j, total in pairs:
            shares[total] += 1 if i == j else 2
            present[total] += gram[i, j] * (1 if i == j else 2)
        for i, j, total in pairs:
            gram[j, i] = gram[i, j] = (
                gram[i, j] + (float(rest[total]) - present[total]) / shares[total]
            )
        floor = _EIGENVALUE_ERROR * len(gram) * float(np.abs(gram).max())
        options = [self._worst(rest - self._squares(0, gram), reach)]
        # Lowering the level raises the corner entry, which may make the whole matrix positive.
        others = gram[1:, 1:] - 2 * floor * np.eye(len(gram) - 1)
        if len(others) and np.linalg.eigvalsh(others)[0] > floor:
            lift = max(0.0, gram[0, 1:] @ np.linalg.solve(others, gram[0, 1:]) - gram[0, 0])
            gram[0, 0] += 1.01 * lift + 4 * floor
            options.append(self._worst(rest - self._squares(0, gram, floor), reach))
        known = [option for option in options if option is not None]
        return level + max(known) if known else None

    def _worst(self, leftover: Any, reach: Sequence[Any] | None) -> Any:
        """A lower bound on a small polynomial, by |2ab| <= a^2 + b^2; None if there is none."""
        basis = self.bases[0]
        pair_of = {total: (i, j) for i, j, total in self.pairs[0]}
        pair_of.update({_sum(m, m): (k, k) for k, m in enumerate(basis)})
        weights = [fmpq(0)] * len(basis)
        deficits = []
        for exponents, value in leftover.terms():
            if exponents not in pair_of:
                deficits.append((exponents, abs(value)))
            elif len(set(pair := pair_of[exponents])) == 1:
                weights[pair[0]] += value
            else:
                for k in pair:
                    weights[k] -= abs(value) / 2
        deficits += [(_sum(m, m), -w) for m, w in zip(basis[1:], weights[1:], strict=True) if w < 0]
        if reach is None:
            return None if deficits else weights[0]
        return weights[0] - sum(size * math.prod(map(pow, reach, m)) for m, size in deficits)
