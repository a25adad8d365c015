"""Following plane curves out to infinity, one term of their Puiseux series at a time.

Polynomials are in (s, y, a). s = 1/t is small, y is what the terms so far leave open, and a
generates the field of the coefficients. This only proposes curves: `curves.py` checks them.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import Any, NamedTuple

from flint import fmpq_poly

from rcm.model.budget import Budget
from rcm.model.polynomial import ring
from rcm.proofs.exact.algebraic import RATIONALS, Algebraic, Field, compare
from rcm.proofs.exact.crossings import Point, crossings
from rcm.proofs.exact.line import samples, univariate

_S, _Y, _A = 0, 1, 2


def in_generator(polynomial: Any, n: int) -> Any:
    """A polynomial in one variable, as one in the last of n."""
    return ring(n).from_dict({(0,) * (n - 1) + (k,): c for k, c in enumerate(polynomial.coeffs())})


class _Germ(NamedTuple):
    """s^order * polynomial, where s does not divide the polynomial."""

    polynomial: Any
    order: int

    @classmethod
    def of(cls, terms: dict[tuple[int, int, int], Any], order: int = 0) -> _Germ:
        least = min((i for i, _, _ in terms), default=0)
        shifted = {(i - least, j, k): c for (i, j, k), c in terms.items()}
        return cls(ring(3).from_dict(shifted), order + least)

    def terms(self) -> dict[tuple[int, int, int], Any]:
        return {(int(i), int(j), int(k)): c for (i, j, k), c in self.polynomial.terms()}

    def slopes(self) -> Iterator[Fraction]:
        """Each m for which several terms lead if y goes as s^m: the edges of Newton's polygon."""
        lowest = {j: i for i, j, _ in sorted(self.terms(), reverse=True)}
        corner = min(lowest, default=0)
        while later := [j for j in lowest if j > corner]:
            slope, corner = max(
                (Fraction(lowest[corner] - lowest[j], j - corner), j) for j in later
            )
            yield slope

    def zoomed(self, slope: Fraction) -> _Germ:
        """With s^q for s, and s^p * y for y, where the slope is p/q."""
        p, q = slope.as_integer_ratio()
        terms = {(q * i + p * j, j, k): c for (i, j, k), c in self.terms().items()}
        return _Germ.of(terms, q * self.order)

    def edge(self) -> Any:
        """The terms that lead, as a polynomial in (a, y)."""
        a, y = ring(2).gens()
        return self.polynomial.compose(0 * a, y, a, ctx=ring(2))

    def moved(self, generator: Algebraic, root: Algebraic) -> _Germ:
        """With root + y for y, in the root's field, of which the old generator is a member."""
        s, y, _ = ring(3).gens()
        a, shift = (in_generator(number.polynomial, 3) for number in (generator, root))
        moved = self.polynomial.compose(s, shift + y, a) % in_generator(root.field.modulus, 3)
        return _Germ(moved, self.order)

    def sign(self, field: Field) -> int:
        """For small s and y; 0 if it hangs on the terms to come."""
        return field(univariate(self.polynomial.subs({_S: 0, _Y: 0}), _A)).sign()


class Branch(NamedTuple):
    """The curves that begin with the same terms. `germs` has, on them: the two coordinates; the
    numerator and the denominator of f; the numerator of its slope in y; and the constraints."""

    field: Field
    germs: list[_Germ]
    is_first: bool

    @classmethod
    def starting(cls, side: int, top: Any, bottom: Any, constraints: Sequence[Any]) -> Branch:
        """For f = top / bottom in (x, y), along x = side * t."""
        slope = top.derivative(1) * bottom - top * bottom.derivative(1)
        germs = [
            _Germ.of({(-int(i), int(j), 0): c * side**i for (i, j), c in p.terms()})
            for p in (*ring(2).gens(), top, bottom, slope / slope.gcd(bottom), *constraints)
        ]
        return cls(RATIONALS, germs, True)

    def curve(self, rest: Any = 0) -> tuple[list[Any], Any]:
        """With this for the open y: the coordinates' numerators and denominator, in (t, a)."""
        cut = [_Germ(germ.polynomial.subs({_Y: rest}), germ.order) for germ in self.germs[:2]]
        terms = [{(-g.order - i, k): c for (i, _, k), c in g.terms().items()} for g in cut]
        power = -min(0, *(e for each in terms for e, _ in each))
        tops = [ring(2).from_dict({(e + power, k): c for (e, k), c in t.items()}) for t in terms]
        return tops, ring(2).gen(0) ** power

    @property
    def is_infeasible(self) -> bool:
        return any(g.sign(self.field) > 0 for g in self.germs[5:])

    @property
    def has_its_limit(self) -> bool:
        """Whether later terms cannot change the limit of f."""
        top, bottom = self.germs[2:4]
        return bool(bottom.sign(self.field) and (top.order >= bottom.order or top.sign(self.field)))

    def _roots(self, edges: Sequence[Any], budget: Budget) -> list[Point]:
        """The distinct real roots other than zero, each with this field's generator in its own."""
        modulus = in_generator(self.field.modulus, 2).compose(*ring(2).gens()[::-1])
        roots: list[Point] = []
        for a, root in (point for edge in edges for point in crossings(modulus, edge, budget)):
            is_ours = root and not compare(a, self.field.generator, budget)
            if is_ours and all(compare(root, other, budget) for _, other in roots):
                roots.append((a, root))
        return roots

    def next_terms(self, budget: Budget) -> Iterator[tuple[Branch, Any]]:
        """Each way to go on, with the value for its open y.

        On each line x = constant, f is lowest where its slope is zero or on the boundary. A term
        that follows such a curve leaves 0 for y, and may be followed further. A term that runs
        between them decides every sign, and comes with its rational coefficient.
        """
        slopes = {m for germ in self.germs[4:] for m in germ.slopes() if self.is_first or m > 0}
        if self.is_first:
            slopes |= {Fraction(0), Fraction(min(slopes, default=0) // 1 - 1)}
        for slope in budget.each(sorted(slopes, key=abs)):
            germs = [germ.zoomed(slope) for germ in self.germs]
            roots = self._roots([germ.edge() for germ in germs[4:]], budget)
            for a, root in budget.each(roots):
                yield Branch(root.field, [germ.moved(a, root) for germ in germs], False), 0
            cuts = [fmpq_poly([-root.enclosure()[0], 1]) for _, root in roots]
            for between in samples([fmpq_poly([0, 1]), *cuts], budget):
                yield Branch(self.field, germs, False), between
