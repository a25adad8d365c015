"""Checks on the arguments that many public functions share."""

from __future__ import annotations

import math
import numbers
import secrets
from typing import Any

import numpy as np

from rcm.base.errors import InputError

Rng = int | np.integer[Any] | np.random.Generator | np.random.SeedSequence | None

# Seeds that rcm makes stay below 2^53, so that a browser or a spreadsheet holds them exactly.
SEED_LIMIT = 2**53


def seed_from(rng: Rng) -> int:
    """An integer seed that replays the run. Only raw bits are taken from NumPy."""
    if rng is None:
        return secrets.randbelow(SEED_LIMIT)
    if isinstance(rng, np.random.Generator):
        return int(rng.bit_generator.random_raw()) % SEED_LIMIT
    if isinstance(rng, np.random.SeedSequence):
        return int(rng.generate_state(1, np.uint64)[0]) % SEED_LIMIT
    seed = whole_number("rng", rng, 0)
    return seed if seed < 2**63 else seed_from(np.random.SeedSequence(seed))


def whole_number(name: str, value: Any, least: int) -> int:
    # The built-in type comes first, here and below: asking an abstract one is slow.
    if (
        isinstance(value, bool)
        or not isinstance(value, (int, numbers.Integral))
        or int(value) < least
    ):
        raise InputError(f"{name} must be a whole number of at least {least}, not {value!r}.", name)
    return int(value)


def probability(value: Any) -> float:
    if not isinstance(value, (float, numbers.Real)) or not 0 <= float(value) <= 1:
        raise InputError(f"p must be a number from 0 to 1, not {value!r}.", "p")
    return float(value)


def positive(name: str, value: Any, allow_zero: bool = False) -> float:
    is_finite = isinstance(value, (float, numbers.Real)) and math.isfinite(value)
    if not is_finite or value < 0 or not (value or allow_zero):
        kind = "zero or more" if allow_zero else "more than zero"
        raise InputError(f"{name} must be a finite number, {kind}, not {value!r}.", name)
    return float(value)
