"""Real algebraic numbers: exact arithmetic with them, and guessing them from many digits."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any

from flint import fmpq, fmpq_mat, fmpq_poly, fmpz_mat

from rcm.base.turns import offer_turn
from rcm.model.budget import Budget, TooHard
from rcm.proofs.exact.line import Root, check_size, isolate, samples, sign

# The bits to which numbers must be known for a guess.
PRECISION = 512
# Nested square roots and cube roots, and a few of them together, have these degrees.
_DEGREES = (2, 3, 4, 6, 8)
# Any k numbers have a relation with PRECISION / k bits in each term. One that needs only this share
# of that is hardly chance.
_CONVINCING = 0.8
# In degree^2 * bits for an inverse, and degree^3 * bits for a minimal polynomial. Each holds the
# GIL for about 0.3 s at this size.
_INVERSE_WORK, _MINIMAL_WORK = 4e6, 1e8


class Field:
    """The rationals together with one real root of an irreducible polynomial, the `modulus`."""

    def __init__(self, root: Root) -> None:
        self._root, self.modulus, self.degree = root, root.polynomial, root.polynomial.degree()

    @classmethod
    def each_of(cls, modulus: Any, budget: Budget) -> list[Field]:
        """One for each real root."""
        if modulus.degree() == 1:
            root = -modulus[0] / modulus[1]
            return [cls(Root(root, root, modulus))]
        return list(map(cls, isolate(modulus, budget)))

    def __call__(self, value: Any) -> Algebraic:
        """From a rational, or a polynomial in the root."""
        if isinstance(value, Algebraic):
            return value
        return Algebraic(self, fmpq_poly(value) % self.modulus)

    @property
    def generator(self) -> Algebraic:
        return self([0, 1])

    def enclose(self, polynomial: Any, bits: int) -> tuple[Any, Any]:
        """The value at the root, and a bound on its error that is below 2^-bits of it."""
        if polynomial.degree() < 1:
            return polynomial[0], fmpq(0)
        check_size(polynomial.numer())
        steepest = fmpq_poly(list(map(abs, polynomial.derivative().coeffs())))
        while True:
            offer_turn()
            low, high, _ = root = self._root
            value, error = polynomial(low), steepest(max(high, -low)) * (high - low)
            if error * 2**bits < abs(value):
                return value, error
            self._root = root.sharpened()


RATIONALS = Field(Root(fmpq(0), fmpq(0), fmpq_poly([0, 1])))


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

    def __float__(self) -> float:
        return float(self.enclosure()[0])

    @property
    def is_rational(self) -> bool:
        return bool(self.polynomial.degree() < 1)

    def height_bits(self) -> int:
        return int(self.polynomial.numer().height_bits() + self.polynomial.denom().bit_length())

    def inverse(self) -> Algebraic:
        if self.polynomial.degree() ** 2 * self.height_bits() > _INVERSE_WORK:
            raise TooHard
        return self.field(self.polynomial.xgcd(self.field.modulus)[1])

    def enclosure(self, bits: int = 64) -> tuple[Any, Any]:
        return self.field.enclose(self.polynomial, bits)

    def sign(self) -> int:
        return sign(self.enclosure(0)[0])

    @property
    def approximation(self) -> Any:
        return self.enclosure(PRECISION // 4)[0]

    def matrix(self) -> list[list[Any]]:
        """What multiplying by this number does to the coefficients of another."""
        columns = [self * fmpq_poly([0, 1]) ** k for k in range(self.field.degree)]
        return [[column.polynomial[i] for column in columns] for i in range(self.field.degree)]

    def minimal_polynomial(self) -> Any:
        if self.is_rational:
            return fmpq_poly([-self.polynomial[0], 1])
        degree, modulus = self.field.degree, self.field.modulus.numer()
        if degree**3 * (self.height_bits() + degree * modulus.height_bits()) > _MINIMAL_WORK:
            raise TooHard
        return fmpq_mat(self.matrix()).minpoly()


# A float here is always infinite.
Extended = Algebraic | float


def compare(a: Extended, b: Extended, budget: Budget) -> int:
    """The sign of a - b, also for members of different fields."""
    if isinstance(a, float) or isinstance(b, float):
        u, v = (number if isinstance(number, float) else 0.0 for number in (a, b))
        return int(u > v) - int(u < v)
    if a.field is b.field or b.is_rational:
        return (a + b * -1).sign()
    if a.is_rational:
        return -compare(b, a, budget)
    bits = 64
    while True:
        budget.check()
        (u, doubt), (v, other_doubt) = a.enclosure(bits), b.enclosure(bits)
        if abs(u - v) > doubt + other_doubt:
            return sign(u - v)
        if (polynomial := a.minimal_polynomial()) == b.minimal_polynomial():
            # Both are its roots, so they are equal unless a point between two roots parts them.
            gaps = samples([polynomial], budget)
            return sign(sum((a + -gap).sign() - (b + -gap).sign() for gap in gaps))
        bits *= 4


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


def guessed(numbers: Sequence[Any], budget: Budget) -> list[Algebraic] | None:
    """Members of one field that seem to be these numbers, which are right to PRECISION bits."""
    plain = [_combination(number, [fmpq(1)]) for number in budget.each(numbers)]
    if all(plain):
        return [RATIONALS(found[0]) for found in plain if found]
    irrational = [number for number, found in zip(numbers, plain, strict=True) if not found]
    for generator in budget.each(_generators(irrational)):
        modulus = _modulus(generator)
        if modulus is None or not (fields := Field.each_of(modulus, budget)):
            return None
        powers = [generator**k for k in range(modulus.degree())]
        written = [_combination(number, powers) for number in budget.each(numbers)]
        if all(written):
            nearest = min(fields, key=lambda field: abs(field.generator.approximation - generator))
            return list(map(nearest, written))
    return None
