"""The rules that choose a step's direction. A rule is its draw and its record, both in this file.

A draw is a kernel. It writes a direction of length 1 to `memory.direction`, and says which of its
rule's cases that was.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from rcm.kernels.compiler import Pointer, inlined, inner
from rcm.kernels.directions import NO_AXIS, axis_share, draw_sphere, set_axis
from rcm.kernels.memory import OBJECTIVE, Memory, spend
from rcm.kernels.tape import add_hessian, differentiate
from rcm.kernels.vectors import normalize, solve


class Case(NamedTuple):
    """One way in which a direction comes about, and its captions.

    `kind` is one of those that `Step` lists, each of which has its colour in the pictures.
    `along` completes "Along ...", and `why` opens the step in slow mode. The player fills in
    {axis}, {direction}, {toss}, {p}, {share}, {k} and the words of the problem's sense.
    """

    kind: str
    along: str
    why: str


class Turn(NamedTuple):
    """What a draw may depend on, beside the problem and the point."""

    k: int
    stream: int  # The random bits of step k.
    is_heads: bool  # Whether the toss of step k is below p.
    attempt: int  # Counts the axes, for a rule that tries every one.
    weights: Pointer  # The axes' weights, as running sums.


class Drawn(NamedTuple):
    case: int
    axis: int


Draw = Callable[[Memory, Pointer, Turn], Drawn]


@dataclass(frozen=True, eq=False)
class Rule:
    name: str
    label: str
    summary: str
    lines: tuple[str, str]  # The first two of the method's four lines.
    draw: Draw
    cases: tuple[Case, ...]
    outside_theorem: str  # Why Theorem 1 does not cover the rule, or "" if it does.
    is_random: bool = False
    takes_p: bool = False
    weighted_cases: tuple[Case, ...] = ()  # Replace `cases` when the axes have weights.
    tries_every_axis: bool = False  # A step draws n times, and takes the line that ends lowest.
    # With a copy in player/js/method/rules.js: a step there costs about n to this power searches.
    browser_cost: int | None = None

    @property
    def takes_weights(self) -> bool:
        return bool(self.weighted_cases)

    def __reduce__(self) -> tuple[Any, ...]:
        return _numbered, (NUMBERED.index(self),)


# Two cases that any rule may have. They follow the rule's own, and so are counted from the end.
AIMED, NO_LINE = -2, -1
COMMON_CASES = (
    Case("aimed", "your direction {direction}", "You aimed this line."),
    Case("none", "no line", "The gradient is zero here, so it points along no line."),
)


@inner
def _along_axis(memory: Memory, axis: int) -> Drawn:
    set_axis(memory, axis)
    return Drawn(0, axis)


@inner
def _draw_mixed(memory: Memory, x: Pointer, turn: Turn) -> Drawn:
    """Heads, an axis by its weight. Tails, a direction uniform on the sphere."""
    if turn.is_heads:
        axis, mark = 0, axis_share(turn.stream) * turn.weights[memory.n - 1]
        while turn.weights[axis] <= mark:
            axis += 1
        return _along_axis(memory, axis)
    draw_sphere(turn.stream, memory.direction, memory.n)
    return Drawn(1, NO_AXIS)


_TOSSED_AXIS = Case("axis", "the {axis} axis", "The toss {toss} is below p = {p}: an axis.")
_WEIGHTED_AXIS = _TOSSED_AXIS._replace(
    why="The toss {toss} is below p = {p}: an axis. The weights give {axis} a chance of {share}."
)
_TOSSED_SPHERE = Case(
    "random",
    "the random direction {direction}",
    "The toss {toss} is not below p = {p}: a random direction.",
)
MIXED = Rule(
    "mixed",
    "The paper's mix",
    "An axis with probability p, and otherwise a random direction.",
    ("Toss a coin: heads with probability p.", "Heads, take an axis. Tails, a random direction."),
    _draw_mixed,
    (_TOSSED_AXIS, _TOSSED_SPHERE),
    outside_theorem="",
    is_random=True,
    takes_p=True,
    weighted_cases=(_WEIGHTED_AXIS, _TOSSED_SPHERE),
    browser_cost=0,
)


@inner
def _draw_cyclic(memory: Memory, x: Pointer, turn: Turn) -> Drawn:
    return _along_axis(memory, turn.k % memory.n)


CYCLIC = Rule(
    "cyclic",
    "Cyclic axes",
    "Each axis in turn, as in the paper's equation (3).",
    ("Go round the axes in order.", "Take the one whose turn it is."),
    _draw_cyclic,
    (Case("axis", "the {axis} axis", "The axes take turns, and it is the turn of {axis}."),),
    "Theorem 1 needs random directions, and the cyclic rule takes only axes.",
    browser_cost=0,
)


@inner
def _draw_greedy(memory: Memory, x: Pointer, turn: Turn) -> Drawn:
    return _along_axis(memory, turn.attempt)


GREEDY = Rule(
    "greedy",
    "Greedy axes",
    "Every axis is searched, and the one that gains most is taken.",
    ("Try the line search on every axis.", "Take the axis that gains most."),
    _draw_greedy,
    (
        Case(
            "axis", "the {axis} axis", "Every axis was searched, and none ends {lower} than {axis}."
        ),
    ),
    "Theorem 1 needs random directions, and the greedy rule takes only axes.",
    tries_every_axis=True,
    browser_cost=1,
)


@inner
def _load_downhill(memory: Memory, x: Pointer) -> None:
    differentiate(memory, OBJECTIVE, x, memory.direction)
    for i in range(memory.n):
        memory.direction[i] = 0.0 - memory.direction[i]


@inner
def _draw_gradient(memory: Memory, x: Pointer, turn: Turn) -> Drawn:
    _load_downhill(memory, x)
    return Drawn(0 if normalize(memory.direction, memory.n) else NO_LINE, NO_AXIS)


_STEEPEST = Case(
    "gradient",
    "the direction of steepest {descent} {direction}",
    "The gradient gives the line on which f {falls} fastest from here.",
)
GRADIENT = Rule(
    "gradient",
    "Gradient line",
    "The whole line along the gradient.",
    ("Compute the gradient of f.", "Take the line along it."),
    _draw_gradient,
    (_STEEPEST,),
    "Theorem 1 needs random directions, and the gradient rule has none.",
    browser_cost=1,
)


@inner
def _draw_newton(memory: Memory, x: Pointer, turn: Turn) -> Drawn:
    n = memory.n
    _load_downhill(memory, x)
    for i in range(n * n):
        memory.hessian[i] = 0.0
    add_hessian(memory, OBJECTIVE, 1.0, memory.hessian)
    spend(memory, n * n * (n + 3) // 3)
    if solve(memory.hessian, memory.direction, n) and normalize(memory.direction, n):
        return Drawn(1, NO_AXIS)
    return _draw_gradient(memory, x, turn)


NEWTON = Rule(
    "newton",
    "Newton line",
    "The whole line along Newton's direction, or along the gradient where there is none.",
    ("Compute the gradient and the Hessian of f.", "Take the line along Newton's direction."),
    _draw_newton,
    (
        _STEEPEST._replace(why="The Hessian is singular here, so the gradient gives the line."),
        Case(
            "newton",
            "Newton's direction {direction}",
            "Newton's direction points to where the quadratic model of f has zero gradient.",
        ),
    ),
    "Theorem 1 needs random directions, and Newton's rule has none.",
    browser_cost=2,
)


@inner
def _draw_given(memory: Memory, x: Pointer, turn: Turn) -> Drawn:
    """Python has called the function, and left its answer in `direction`."""
    normalize(memory.direction, memory.n)
    return Drawn(0, NO_AXIS)


CUSTOM = Rule(
    "custom",
    "Your own rule",
    "The direction that your function returns.",
    ("Call your function.", "Take the line along its answer."),
    _draw_given,
    (Case("custom", "the direction {direction}", "Your function chose this direction."),),
    "Theorem 1 is about the paper's mix of directions, and says nothing of another function.",
    is_random=True,
)

# The rules that can be asked for by name.
RULES = {rule.name: rule for rule in (MIXED, CYCLIC, GREEDY, GRADIENT, NEWTON)}
NUMBERED = (*RULES.values(), CUSTOM)


def _numbered(number: int) -> Rule:
    return NUMBERED[number]


@inner
def _draw_aimed(memory: Memory, x: Pointer, turn: Turn) -> Drawn:
    """The direction stays as Python gave it, so that one such as (3, 1) is exact."""
    return Drawn(AIMED, NO_AXIS)


def _switch(draws: Sequence[Draw]) -> Callable[[int, Memory, Pointer, Turn], Drawn]:
    """One kernel for all the draws, since a kernel cannot look a function up in a table."""
    first = draws[0]
    if len(draws) == 1:
        return inlined(lambda number, memory, x, turn: first(memory, x, turn))
    others = _switch(draws[1:])

    @inlined
    def switch(number: int, memory: Memory, x: Pointer, turn: Turn) -> Drawn:
        return first(memory, x, turn) if number == 0 else others(number - 1, memory, x, turn)

    return switch


draw_by_number = _switch([*(rule.draw for rule in NUMBERED), _draw_aimed])
AIMED_DRAW = len(NUMBERED)
