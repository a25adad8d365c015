"""A rule with its options, checked: everything but the seed that decides a run's directions."""

from __future__ import annotations

import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from rcm.base.errors import InputError
from rcm.base.lazy import cached_property
from rcm.kernels.batches import Reals
from rcm.kernels.engine import WHOLE_LINE
from rcm.method.ramp import P, Ramp, checked_p, last_p, ramp_numbers
from rcm.method.rules import COMMON_CASES, CUSTOM, NUMBERED, RULES, Case, Rule
from rcm.method.step import Plan
from rcm.model.problem import Problem
from rcm.model.region import MembershipRegion

RuleFunction = Callable[[Reals, int, np.random.Generator], ArrayLike]
Numbers = ArrayLike | str | None


@dataclass(frozen=True, eq=False)
class Method:
    """`aimed` has the directions of the first steps, and `function` is that of a user's rule."""

    rule: Rule
    p: P
    n: int
    weights: Reals | None = None
    adapted: bool = False
    aimed: tuple[Reals, ...] = ()
    function: RuleFunction | None = None

    @classmethod
    def of(
        cls,
        problem: Problem,
        *,
        rule: str | RuleFunction = "mixed",
        p: P = 0.5,
        weights: Numbers = None,
        adapted: bool = False,
        aimed: Numbers = None,
    ) -> Method:
        record = CUSTOM if callable(rule) else _named(rule)
        return cls(
            record,
            checked_p(p),
            problem.n,
            None if _is_blank(weights) else _weights(problem, record, weights),
            bool(adapted),
            () if _is_blank(aimed) else _aimed(problem, aimed),
            rule if callable(rule) else None,
        )

    @property
    def label(self) -> str:
        label = self.rule.label if self.weights is None else "Weighted axes"
        return label + ", adapted" * self.adapted

    @property
    def cases(self) -> tuple[Case, ...]:
        """One for each kind of direction that a step can have."""
        own = self.rule.cases if self.weights is None else self.rule.weighted_cases
        return (*own, *COMMON_CASES)

    @cached_property
    def running_weights(self) -> Reals:
        """Scaled so that equal weights are whole numbers, and draw as no weights do."""
        if self.weights is None:
            return np.arange(1.0, self.n + 1)
        return np.cumsum(self.weights / self.weights.max())

    @cached_property
    def plan(self) -> Plan:
        limits = np.array([WHOLE_LINE] * (self.n if self.rule.tries_every_axis else 1))
        number = NUMBERED.index(self.rule)
        return Plan(number, ramp_numbers(self.p), self.adapted, self.running_weights, limits)

    @property
    def axis_shares(self) -> Reals:
        """Each axis's chance, in a step that takes an axis by a toss."""
        running = self.running_weights
        return np.diff(running, prepend=0.0) / running[-1]

    @property
    def outside_theorem(self) -> str:
        """Why Theorem 1 does not cover these directions, or "" if it does.

        Its proof needs only that every step has some chance of a direction uniform on the sphere.
        Weights, even of zero, leave that chance, and so do adapting and a few aimed steps.
        After a ramp, the run is the paper's method with a fixed p, from wherever it has got to.
        """
        if self.rule.takes_p and last_p(self.p) == 1:
            if isinstance(self.p, Ramp):
                return (
                    f"Theorem 1 needs p < 1: this ramp ends at p = 1, so after step {self.p.steps} "
                    "every step takes an axis."
                )
            return "Theorem 1 needs p < 1: with p = 1, every step takes an axis."
        return self.rule.outside_theorem

    def is_compiled_on(self, problem: Problem, first_step: int = 0) -> bool:
        """Whether the steps from this one on need nothing of Python, such as a user's function."""
        has_function = self.function is not None or isinstance(problem.region, MembershipRegion)
        return not has_function and first_step >= len(self.aimed)


def _is_blank(given: Numbers) -> bool:
    return given is None or (isinstance(given, str) and not given.strip())


def _named(name: Any) -> Rule:
    if not isinstance(name, str) or name.strip().lower() not in RULES:
        names = ", ".join(f'"{known}"' for known in RULES)
        raise InputError(
            f"rule must be one of {names}, or in Python a function, not {repr(name)[:40]}.", "rule"
        )
    return RULES[name.strip().lower()]


def read_vector(problem: Problem, given: Any, field: str, subject: str) -> Reals:
    """One finite number for each variable, not all zero. `subject` begins the message."""
    try:
        vector = problem.point(given)
    except InputError:
        vector = np.zeros(problem.n)
    if not vector.any():
        names = ", ".join(problem.variables[:6]) + ", …" * (problem.n > 6)
        shown = given.tolist() if isinstance(given, np.ndarray) else given
        raise InputError(
            f"{subject} one finite number for each variable ({names}), and not all zero. "
            f"It was {repr(shown)[:60]}.",
            field,
        )
    return vector


def _weights(problem: Problem, rule: Rule, given: Any) -> Reals:
    if not rule.takes_weights:
        raise InputError(
            f'weights must be left out for the rule "{rule.name}", which draws no axis by chance.',
            "weights",
        )
    weights = read_vector(problem, given, "weights", "weights must be")
    if weights.min() < 0:
        raise InputError(f"weights must be zero or more, not {weights.min():g}.", "weights")
    return weights


def _aimed(problem: Problem, given: Any) -> tuple[Reals, ...]:
    if isinstance(given, str):
        given = [row for row in re.split("[;\n]", given) if row.strip()]
    if not np.iterable(given):
        raise InputError(f"aimed must be a list of directions, not {repr(given)[:40]}.", "aimed")
    return tuple(
        read_vector(problem, row, "aimed", f"aimed must give step {k + 1}")
        for k, row in enumerate(given)
    )
