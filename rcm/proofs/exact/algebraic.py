"""Real algebraic numbers: guessing them from many digits, and exact arithmetic with them."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any

from flint import fmpq, fmpq_mat, fmpq_poly, fmpz_mat

from rcm.model.budget import Budget
from rcm.proofs.exact.line import Cell, cells, sign

# The bits to which numbers must be known for a guess.
PRECISION = 512
# Nested square roots and cube roots, and a few of them together, have these degrees.
_DEGREES = (2, 3, 4, 6, 8)
# Any k numbers have a relation with PRECISION / k bits in each term. One that needs only this share
# of that is hardly chance.
_CONVINCING = 0.8


class Field:
    """The rationals together with the real root of `modulus` that is nearest to `near`."""

    def __init__(self, modulus: Any, near: Any, budget: Budget) -> None:
        self.modulus, self.degree, self.budget = modulus, modulus.degree(), budget
        roots = [cell.at for cell in self._roots([], PRECISION // 4)]
        self._place = min(range(len(roots)), key=lambda k: abs(roots[k] - near))
        self.root = roots[self._place]

    def _roots(self, others: list[Any], bits: int) -> list[Cell]:
        return [c for c in cells([self.modulus, *others], self.budget, bits) if c.signs[0] == 0]

    def __call__(self, value: Any) -> Algebraic:
        """From a rational, or a polynomial in the root."""
        if isinstance(value, Algebraic):
            return value
        return Algebraic(self, fmpq_poly(value) % self.modulus)

    def sign(self, polynomial: Any) -> int:
        if polynomial.degree() < 1:
            return sign(polynomial[0])
        return self._roots([polynomial], 0)[self._place].signs[1]


class Algebraic:
    """A polynomial in its field's root."""

    def __init__(self, field: Field, polynomial: Any) -> None:
        self.field, self.polynomial = field, polynomial

    def __add__(self, other: Any) -> Algebraic:
        return self.field(self.polynomial + getattr(other, "polynomial", other))

    def __mul__(self, other: Any) -> Algebraic:
        return self.field(self.polynomial * getattr(other, "polynomial", other))

    __radd__, __rmul__ = __add__, __mul__

    def __bool__(self) -> bool:
        return bool(self.polynomial)

    def height_bits(self) -> int:
        return int(self.polynomial.numer().height_bits() + self.polynomial.denom().bit_length())

    def sign(self) -> int:
        return self.field.sign(self.polynomial)

    @property
    def approximation(self) -> Any:
        return self.polynomial(self.field.root)

    def matrix(self) -> list[list[Any]]:
        """What multiplying by this number does to the coefficients of another."""
        columns = [self * fmpq_poly([0, 1]) ** k for k in range(self.field.degree)]
        return [[column.polynomial[i] for column in columns] for i in range(self.field.degree)]

    def minimal_polynomial(self) -> Any:
        return fmpq_mat(self.matrix()).minpoly()


def _combination(target: Any, basis: Sequence[Any]) -> list[Any] | None:
    """Short rational multiples of the basis that seem to add up to the target, by LLL."""
    numbers = [*basis, target]
    k, scale = len(numbers), 2**PRECISION / max(map(abs, numbers))
    rows = [[int(i == j) for j in range(k)] + [(v * scale).round()] for i, v in enumerate(numbers)]
    *multiples, last, _ = shortest = fmpz_mat(rows).lll().tolist()[0]
    if not last or k * max(map(abs, shortest)).bit_length() > _CONVINCING * PRECISION:
        return None
    return [fmpq(-multiple, last) for multiple in multiples]


def _modulus(number: Any) -> Any:
    """The polynomial of least degree of which the number seems to be a root, or None."""
    for degree in _DEGREES:
        if lower := _combination(number**degree, [number**k for k in range(degree)]):
            found = (factor for factor, _ in fmpq_poly([*lower, -1]).factor()[1])
            return min(found, key=lambda factor: abs(factor(number)))
    return None


def _generators(irrational: Sequence[Any]) -> Iterator[Any]:
    """Numbers in whose powers all these might be written. Almost any mixture of them will do."""
    yield from irrational[:3]
    for weight in (2, 3):
        yield sum(weight**k * value for k, value in enumerate(irrational[:6]))


def rationals(numbers: Sequence[Any], budget: Budget) -> list[Algebraic]:
    return list(map(Field(fmpq_poly([0, 1]), fmpq(0), budget), numbers))


def guessed(numbers: Sequence[Any], budget: Budget) -> list[Algebraic] | None:
    """Members of one field that seem to be these numbers, which are right to PRECISION bits."""
    plain = [_combination(number, [fmpq(1)]) for number in budget.each(numbers)]
    if all(plain):
        return rationals([found[0] for found in plain if found], budget)
    irrational = [number for number, found in zip(numbers, plain, strict=True) if not found]
    for generator in budget.each(_generators(irrational)):
        modulus = _modulus(generator)
        if modulus is None or not any(cell.is_root for cell in cells([modulus], budget, 0)):
            return None
        powers = [generator**k for k in range(modulus.degree())]
        written = [_combination(number, powers) for number in budget.each(numbers)]
        if all(written):
            return list(map(Field(modulus, generator, budget), written))
    return None
