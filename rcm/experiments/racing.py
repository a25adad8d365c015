"""What a setup means for a race: which methods enter it, and with what settings."""

from __future__ import annotations

import re
from functools import partial
from typing import NamedTuple

from rcm.base.errors import InputError
from rcm.method.options import Method
from rcm.method.rules import MIXED, RULES
from rcm.method.stopping import Stop
from rcm.model.problem import Problem
from rcm.model.sense import Words
from rcm.solver.rivals import RIVALS, Tuning
from rcm.storage.setup import Setup
from rcm.studies.race import Entrant, RivalEntrant, RuleEntrant

MOST_METHODS = 5
# The paper's mix with weights, for a race against the same mix without them.
WEIGHTED = "weighted"
_USUAL = ("cyclic", "gradient-descent", "momentum", "slsqp")
# The paper's stall rule suits steps that search a whole line. It would stop a small fixed step
# long before that has converged.
_SHORT_SHARE = 1e-2


class Choice(NamedTuple):
    label: str
    summary: str


def choices(words: Words) -> dict[str, Choice]:
    """Every method that can race, under the name that links use."""
    listed = {
        **{name: (rule.label, rule.summary) for name, rule in RULES.items()},
        WEIGHTED: ("Weighted axes", "The paper's mix, with its axes drawn by the weights."),
        **{name: (rival.label, rival.summary) for name, rival in RIVALS.items()},
    }
    return {
        name: Choice(*(text.format(**words._asdict()) for text in texts))
        for name, texts in listed.items()
    }


def method_names(setup: Setup) -> tuple[list[str], InputError | None]:
    """The methods that can be read from the setup, and what is wrong with the rest, if anything."""
    known = [*RULES, WEIGHTED, *RIVALS]
    typed = list(dict.fromkeys(re.findall(r"[^\s,;]+", setup.methods.lower())))
    names, fault = [name for name in typed if name in known], None
    if unknown := [name for name in typed if name not in known]:
        cause = f"methods must be among {', '.join(known)}, and {unknown[0][:40]!r} is not."
        fault = InputError(cause, "methods")
    elif len(names) > MOST_METHODS:
        cause = f"methods may name {MOST_METHODS} at most, not {len(names)}. The first five race."
        fault = InputError(cause, "methods")
    rule = setup.rule.strip().lower()
    usual = [rule if rule in RULES else MIXED.name, *_USUAL]
    return names[:MOST_METHODS] or list(dict.fromkeys(usual)), fault


def settings_used(setup: Setup) -> set[str]:
    """The fields of the setup that only some methods read, as far as the chosen ones do."""
    used: set[str] = set()
    for name in method_names(setup)[0]:
        if name in RIVALS:
            used.update(RIVALS[name].settings)
            continue
        rule = RULES.get(name, MIXED)
        takes = {"p": rule.takes_p, "weights": rule.takes_weights, "adapted": True}
        takes["seed"] = rule.is_random or setup.adapted
        used.update(field for field, is_taken in takes.items() if is_taken)
    return used


def entrants_of(
    problem: Problem, setup: Setup, step_size: float, most_steps: int
) -> dict[str, Entrant]:
    """`step_size` is used where the setup leaves it open. Bad weights stop only their method."""
    names, steps = method_names(setup)[0], min(setup.max_steps, most_steps)
    stop = Stop.of(steps, setup.tol, setup.patience)
    tuning = Tuning(setup.step_size or step_size, setup.momentum, steps, _SHORT_SHARE * setup.tol)

    def enter(name: str) -> Entrant:
        if name in RIVALS:
            return RivalEntrant(problem, RIVALS[name], tuning)
        rule = RULES.get(name, MIXED)
        is_weighted = name == WEIGHTED or (rule.takes_weights and WEIGHTED not in names)
        weights, refusal = setup.weights if is_weighted else "", ""
        if name == WEIGHTED and not weights.strip():
            refusal = "needs weights: one number for each variable"
        method_with = partial(Method.of, problem, rule=rule.name, p=setup.p, adapted=setup.adapted)
        try:
            method = method_with(weights=weights)
        except InputError as error:
            method, refusal = method_with(), f"cannot run: {error.cause.rstrip('.')}"
        return RuleEntrant(problem, method, stop, refusal)

    return {name: enter(name) for name in names}
