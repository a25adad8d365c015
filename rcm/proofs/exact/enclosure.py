"""The values of a formula on many boxes at once, in floats that allow for all rounding.

On each box the formula is enclosed between two parallel planes. Their distance shrinks with the
square of the box's size, and nothing is multiplied out, so any degree will do.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from rcm.kernels.batches import Reals
from rcm.kernels.compiler import EPS
from rcm.model import expansion
from rcm.model.budget import Budget
from rcm.model.polynomial import Polynomial

# More than any one operation here rounds by, as a share of its operands; and than it underflows.
_ROUNDING, _UNDERFLOW = 32 * EPS, 1e-300


class Enclosure:
    """For each of many boxes, two enclosures of a formula, each of which may be the tighter.

    With t in [-1, 1]^n for the place in the box, the formula is within `error` of
    centre + slopes.t. It also lies between `low` and `high`. NaN means that nothing is known.
    """

    def __init__(self, centre: Any, slopes: Any, error: Any, low: Any, high: Any) -> None:
        self.centre, self.slopes, self.error = centre, slopes, error + _UNDERFLOW
        self.radius = np.abs(slopes).sum(axis=0) + self.error
        self.size = np.abs(centre) + self.radius
        reach = self.radius + _ROUNDING * self.size
        self.low = np.fmax(low - _ROUNDING * np.abs(low) - _UNDERFLOW, centre - reach)
        self.high = np.fmin(high + _ROUNDING * np.abs(high) + _UNDERFLOW, centre + reach)
        self._powers: dict[int, Enclosure] = {}

    @classmethod
    def of_number(cls, value: Any) -> Enclosure:
        """Of whatever rounds to this float, or to each of these."""
        return cls(value, np.zeros((1, 1)), _ROUNDING * np.abs(value), value, value)

    def __add__(self, other: Enclosure) -> Enclosure:
        error = self.error + other.error + _ROUNDING * (self.size + other.size)
        ends = self.low + other.low, self.high + other.high
        return Enclosure(self.centre + other.centre, self.slopes + other.slopes, error, *ends)

    def __mul__(self, other: Enclosure) -> Enclosure:
        slopes = self.centre * other.slopes + other.centre * self.slopes
        error = np.abs(self.centre) * other.error + np.abs(other.centre) * self.error
        error = error + self.radius * other.radius + _ROUNDING * (self.size * other.size)
        corners = np.array([a * b for a in (self.low, self.high) for b in (other.low, other.high)])
        return Enclosure(self.centre * other.centre, slopes, error, corners.min(0), corners.max(0))

    def _squared(self) -> Enclosure:
        # The square of the part that varies lies between 0 and twice this.
        half = self.radius**2 / 2
        error = 2 * np.abs(self.centre) * self.error + half + _ROUNDING * self.size**2
        low = np.maximum(np.maximum(self.low, -self.high), 0.0) ** 2
        high = np.maximum(-self.low, self.high) ** 2
        return Enclosure(self.centre**2 + half, 2 * self.centre * self.slopes, error, low, high)

    def __pow__(self, k: int) -> Enclosure:
        if k > 1 and k not in self._powers:
            self._powers[k] = self ** (k - 1) * self if k % 2 else (self ** (k // 2))._squared()
        return self._powers.get(k, self)


@dataclass(frozen=True)
class Scaled:
    """top / w^power, for a small w > 0. It has the sign of `top`, which stays finite far out."""

    top: Enclosure
    power: int
    w: Enclosure

    def _over(self, power: int) -> Enclosure:
        return self.top * self.w ** (power - self.power) if power > self.power else self.top

    def __add__(self, other: Scaled) -> Scaled:
        power = max(self.power, other.power)
        return Scaled(self._over(power) + other._over(power), power, self.w)

    def __mul__(self, other: Scaled) -> Scaled:
        return Scaled(self.top * other.top, self.power + other.power, self.w)

    def __pow__(self, k: int) -> Scaled:
        return Scaled(self.top**k, self.power * k, self.w)


def coordinates(low: Reals, high: Reals) -> list[Enclosure]:
    """Each variable, on the boxes whose corners are the columns."""
    axes, errors = np.eye(len(low))[:, :, None], _ROUNDING * (np.abs(low) + np.abs(high))
    return [
        Enclosure((a + b) / 2, axis * (b - a) / 2, error, a, b)
        for a, b, axis, error in zip(low, high, axes, errors, strict=True)
    ]


def enclosed(
    polynomial: Polynomial,
    point: Sequence[Any],
    budget: Budget,
    number: Callable[[float], Any] = Enclosure.of_number,
) -> Any:
    """At a point of `Enclosure`s; or of `Scaled` numbers, if `number` makes those."""
    values = dict(zip(polynomial.variables, point, strict=True))
    return expansion.evaluate(
        polynomial.root, values, lambda node: number(float(node.value)), budget
    )
