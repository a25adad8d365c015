"""Everything that a link or a problem file holds, and the valid values of each field."""

from __future__ import annotations

import math
import re
from dataclasses import dataclass, fields, replace
from typing import Any

from rcm.errors import InputError

VERSION = 1


@dataclass(frozen=True)
class Setup:
    """A stored setup that omits a field means the default, so defaults must never change."""

    title: str = ""
    notes: str = ""
    credit: str = ""
    objective: str = ""
    region: str = ""
    start: str = ""
    p: float = 0.5
    seed: int = 0
    # The run.
    adapted: bool = False
    tol: float = 1e-3
    patience: int = 10
    max_steps: int = 300
    min_steps: int = 0
    step: int = 0
    # The view.
    cone: bool = False
    witness: bool = True
    present: bool = False
    # Tune.
    runs: int = 1000
    budget: int = 50
    accuracy: float = 1e-3
    spread: bool = False
    shown: str = "0, 0.5, 1"
    replay: float = 0.5
    # Probability. An epsilon of 0 means the largest valid one.
    p_high: float = 0.9
    p_low: float = 0.1
    horizon: int = 1
    eta: float = 0.1
    epsilon: float = 0.0
    # Failures.
    case: str = "no-minimum"
    repair: bool = False
    slab: float = 0.5
    within: bool = False
    fall: float = 0.5
    # Benchmark.
    max_n: int = 3
    max_degree: int = 4
    samples: int = 10
    compare: bool = True

    def changed(self, **values: Any) -> Setup:
        return replace(self, **values)


DEFAULT = Setup()
FIELDS = tuple(field.name for field in fields(Setup))
RANGES: dict[str, tuple[float, float]] = {
    **dict.fromkeys(("p", "p_high", "p_low", "replay"), (0.0, 1.0)),
    **dict.fromkeys(("patience", "max_steps", "budget"), (1, 2000)),
    **dict.fromkeys(("min_steps", "step"), (0, 2000)),
    **dict.fromkeys(("tol", "epsilon"), (0.0, 1e100)),
    **dict.fromkeys(("accuracy", "eta"), (1e-100, 1e100)),
    "seed": (0, 2**53 - 1),
    "runs": (10, 20_000),
    "horizon": (1, 20),
    "slab": (0.01, 2.0),
    "fall": (0.05, 0.95),
    "max_n": (1, 5),
    "max_degree": (2, 10),
    "samples": (1, 100),
}
_TRUTH = {"1": True, "true": True, "yes": True, "0": False, "false": False, "no": False}
_LONGEST_NOTE = 20_000


def _number(value: Any) -> float:
    """NaN if it is none."""
    if isinstance(value, str):
        text = value.strip().replace("−", "-")
        if re.fullmatch(r"[-+]?[0-9]{1,30}", text):
            return int(text)
        try:
            return float(text)
        except ValueError:
            return math.nan
    return value if type(value) in (int, float) else math.nan


def checked(name: str, value: Any) -> Any:
    """The value as its field's type, from that type or from text."""
    kind, shown = type(getattr(DEFAULT, name)), repr(value)[:40]
    if kind is str:
        if not isinstance(value, str):
            raise InputError(f"{name} must be text in quotes, not {shown}.", name)
        if name not in ("objective", "region") and len(value) > _LONGEST_NOTE:
            raise InputError(f"{name} passes the limit of {_LONGEST_NOTE:,} characters.", name)
        return value.replace("\r\n", "\n").replace("\r", "\n")
    if kind is bool:
        if str(value).strip().lower() not in _TRUTH:
            raise InputError(f"{name} must be true or false, not {shown}.", name)
        return _TRUTH[str(value).strip().lower()]
    low, high = RANGES[name]
    number = _number(value)
    if not low <= number <= high or (kind is int and number != int(number)):
        what = "a whole number" if kind is int else "a number"
        raise InputError(f"{name} must be {what} from {low:g} to {high:g}, not {shown}.", name)
    return kind(number)


def check_version(value: Any, what: str) -> None:
    number = _number(value)
    if number > VERSION:
        raise InputError(
            f"This {what} has format version {str(value)[:20]}, which is newer than this rcm reads "
            f"({VERSION}). Update rcm.",
            "version",
        )
    if number != VERSION:
        raise InputError(
            f"The {what}'s version must be {VERSION}, not {repr(value)[:20]}.", "version"
        )


def point_text(point: Any) -> str:
    """Text that reads back as exactly this point."""
    return ", ".join(
        repr(float(x) + 0.0).removesuffix(".0") if abs(x) >= 1e-100 else "0" for x in point
    )
