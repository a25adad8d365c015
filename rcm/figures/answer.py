"""The optimum as a student would write it down: exact where that was checked, else in decimals."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from rcm.figures.style import number
from rcm.proofs.closed_form import ClosedForm, ClosedForms
from rcm.solver.conditions import Conditions
from rcm.solver.optimum import Optimum

# A coordinate below this share of the largest is what the polish left of a zero.
_ZERO = 1e-13


class Amount(NamedTuple):
    value: float
    exact: str | None

    def text(self, digits: int = 7) -> str:
        return self.exact.replace("-", "−") if self.exact else number(self.value, digits)

    def in_full(self, digits: int = 7) -> str:
        """The closed form with its decimal, unless the two are the same."""
        decimal = number(self.value, digits)
        sign = "=" if float(f"{self.value:.{digits}g}") == self.value else "≈"
        return decimal if self.text(digits) == decimal else f"{self.text(digits)} {sign} {decimal}"


class Binding(NamedTuple):
    """An active constraint. Its multiplier is None where none exists."""

    constraint: str
    multiplier: Amount | None


class Place(NamedTuple):
    coordinates: tuple[Amount, ...]
    active: tuple[Binding, ...]
    note: str

    def text(self, digits: int = 7, most: int | None = None) -> str:
        shown = [entry.text(digits) for entry in self.coordinates[:most]]
        return f"({', '.join(shown + ['…'] * (len(shown) < len(self.coordinates)))})"


class Answer(NamedTuple):
    value: Amount
    places: tuple[Place, ...]

    def record(self) -> list[dict[str, Any]]:
        """The places for JSON."""
        return [
            {
                "x": [entry.value for entry in place.coordinates],
                "exact": [entry.exact for entry in place.coordinates],
                "active": [
                    {
                        "constraint": constraint,
                        "multiplier": multiplier and multiplier.value,
                        "exact": multiplier and multiplier.exact,
                    }
                    for constraint, multiplier in place.active
                ],
                "note": place.note,
            }
            for place in self.places
        ]


def _amount(value: float, form: ClosedForm | None) -> Amount:
    return Amount(form.value, form.text) if form else Amount(float(value), None)


def _place(at: Conditions, forms: ClosedForms | None) -> Place:
    x = np.where(np.abs(at.x) <= _ZERO * np.abs(at.x).max(), 0.0, at.x)
    exact_point = forms.point if forms else [None] * len(x)
    exact_multipliers = forms.multipliers if forms else [None] * len(at.active)
    active = (
        Binding(each.text, None if each.multiplier is None else _amount(each.multiplier, form))
        for each, form in zip(at.active, exact_multipliers, strict=True)
    )
    return Place(tuple(map(_amount, x, exact_point)), tuple(active), at.note)


def answer(best: Optimum) -> Answer:
    value = next((forms.value for forms in best.closed_forms if forms), None)
    if best.claims.minimum and best.typed_infimum:
        value = best.typed_infimum.closed_form
    places = map(_place, best.conditions, best.closed_forms)
    return Answer(_amount(best.fun, value), tuple(places))
