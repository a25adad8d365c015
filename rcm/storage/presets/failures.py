"""The gallery of failures: what each case breaks, and how it is repaired."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from typing import Literal
from urllib.parse import parse_qsl, urlencode

from rcm.base.errors import InputError
from rcm.storage import presets
from rcm.storage.setup import DEFAULT, Scope, Setup, checked

# What a case has of its own. A change of these is an edit of the case.
EDITABLE = Scope.PROBLEM | Scope.RUN | Scope.LENGTH
REPAIR_QUESTION = "One thing has been changed, and the seed is the same. Where will the run end?"


@dataclass(frozen=True)
class Case:
    """`repair` gets the broken setup, with the gallery's own settings in it. Predict shows the
    `question` in place of all other words."""

    label: str
    preset: str
    question: str
    broken: str
    consequence: str
    repair_label: str
    repair: Callable[[Setup], Setup] | None
    repaired: str
    watch: Literal["norm", "gap", "value"] = "gap"
    min_steps: int = 0

    def setup(self, visitors: Setup) -> Setup:
        """The case's problem and run, with the visitor's edits of it, their seed and their view."""
        own = presets.load(self.preset).values(Scope.PROSE | EDITABLE)
        own["seed"] = visitors.seed
        for name, text in parse_qsl(visitors.case_edits, keep_blank_values=True):
            with suppress(InputError):
                own |= {name: checked(name, text)} if name in own else {}
        return visitors.changed(**own, step=visitors.case_step, phase=DEFAULT.phase)

    def edits(self, visitors: Setup, edited: Setup) -> str:
        """The `case_edits` with which `setup` gives the edited problem and run."""
        prepared = self.setup(visitors.changed(case_edits=""))
        values = edited.values(EDITABLE).items()
        return urlencode({name: now for name, now in values if now != getattr(prepared, name)})


def _thicken(setup: Setup) -> Setup:
    if setup.within:
        return setup.changed(adapted=True)
    return setup.changed(region=f"|x1 + x2 + x3| <= {setup.slab / 2:g}", min_steps=600)


CASES = {
    "not-attained": Case(
        "1 No minimum",
        "drifting",
        "f is positive everywhere. Where will the run end?",
        "f must grow far from the origin, or the region must be bounded.",
        "Along the valley x₁x₂ = 1, f gets ever closer to 0 and never reaches it. Every run "
        "follows the valley outwards, so its distance from the origin keeps growing.",
        "Confine the run to a disk",
        lambda setup: setup.changed(region="x1^2 + x2^2 <= 9"),
        "On a closed, bounded region a continuous function always has a minimum. The runs stop "
        "where the valley leaves the disk.",
        watch="norm",
    ),
    "no-volume": Case(
        "2a No volume",
        "example-2",
        "The region is a plane in space. How far will the first step go?",
        "The region must have volume.",
        "A line in space crosses a plane at one point, unless it lies in the plane, which a "
        "random line never does. The only feasible step is λ = 0, so nothing moves.",
        "Give the lines room",
        _thicken,
        "In a slab each line has a short feasible piece: the thinner the slab, the closer its "
        "minimum is to 25/9, and the slower the run. Directions drawn within the plane reach 25/9.",
        watch="value",
        min_steps=40,
    ),
    "on-a-curve": Case(
        "2b On a curve",
        "on-a-circle",
        "The region is only the circle itself. Can a straight step move at all?",
        "The region must have volume.",
        "A line meets the circle in just one other point, so a step hops there or stays put. Near "
        "the minimum, hardly any hop lands lower, and the stall rule stops the run short of it.",
        "Wait for 300 short steps, not 10",
        lambda setup: setup.changed(patience=300, max_steps=2000),
        "On a circle every point can be reached in one hop, so waiting helps. No theorem promises "
        "that: on a curve in space, a line meets no second point at all.",
    ),
    "axes-only": Case(
        "3 Only axes",
        "axes-trapped",
        "With p = 1 every line is an axis. Will the run reach the deeper well?",
        "p must be less than 1.",
        "At the shallow well, both the horizontal and the vertical line are lowest right there. "
        "With p = 1 no other line is ever tried, so the run is trapped for good.",
        "Use p = 0.5",
        lambda setup: setup.changed(p=0.5),
        "Now some lines are slanted, and sooner or later one passes through the deeper well. Any "
        "p < 1 would do; a p close to 1 just waits longer.",
        min_steps=60,
    ),
    "unbounded": Case(
        "4a Unbounded",
        "unbounded",
        "Near the start f looks like a bowl. Will the run settle in it?",
        "A minimum must exist.",
        "Far down the y axis the cubic term beats the squares, and f falls for ever. The first "
        "line that points that way has no lowest point, so the run stops and shows the ray.",
        "Add the wall y ≥ −5",
        lambda setup: setup.changed(region="y >= -5"),
        "The wall cuts off every falling ray. The region is still endless, but f now grows in all "
        "the directions that are left, which is enough for the theorem.",
        watch="value",
    ),
    "parabola": Case(
        "4b Parabola",
        "falling-parabola",
        "f has a lowest point on every straight line. Must it have one in the plane?",
        "A minimum must exist.",
        "f has a lowest point on every straight line, so no step finds an endless ray. Yet along "
        "the parabola y = x² it equals x, and falls without limit. The run follows it for ever.",
        "Add the wall x ≥ −2",
        lambda setup: setup.changed(region="x >= -2"),
        "The wall cuts off the falling arm of the parabola. On the other arm f grows, so the "
        "theorem applies. The minimum is where the parabola meets the wall.",
        watch="value",
    ),
    "lone-dip": Case(
        "4c Lone dip",
        "lone-dip",
        "The only critical point of f is a strict local minimum. Must it be the global one?",
        "A minimum must exist.",
        "The origin is the only critical point, and a strict local minimum. In one variable it "
        "would be global. Here f falls without limit left of x = −1, and a slanted line sees it.",
        "Confine the run to a box",
        lambda setup: setup.changed(region="-3 <= x <= 2; -3 <= y <= 3", patience=60),
        "In the box f has a minimum, at two of the corners. No gradient is zero there: a search "
        "for critical points alone would still report the origin.",
        watch="value",
    ),
    "not-convex": Case(
        "5 Not convex",
        "ring-and-island",
        "The region is in two pieces. Can a step cross the gap, and will this run?",
        "The region must be convex.",
        "Still right: each step is the best on its line, even across the hole, and no run leaves "
        "the region. Wrong: the minimum is on a small island that few lines hit, so runs stall on "
        "the ring. The paper's bisection, which sees one interval, could never get across.",
        "Fill the gaps with a disk",
        lambda setup: setup.changed(region="x^2 + y^2 <= 36"),
        "In a convex region every point sees the minimiser along a straight chord, so no run is "
        "cut off from it.",
    ),
    "narrow-cone": Case(
        "6a Narrow cone",
        "narrow-cone",
        "Every assumption of the theorem holds. Must this run end at the minimum?",
        "None. The theorem promises success in the end, but the stall rule does not wait.",
        "From the near well, only a thin cone of lines reaches lower ground. Ten misses in a row "
        "are likely, and the stall rule reads them as convergence.",
        "Wait for 300 short steps, not 10",
        lambda setup: setup.changed(patience=300, max_steps=1000),
        "If one step escapes with probability q, then 300 all miss with probability (1 − q)³⁰⁰. "
        "Patience makes failure unlikely, but never impossible.",
    ),
    "slanted-face": Case(
        "6b Slanted face",
        "slanted-face",
        "f is convex, and so is the region. Will the run get to the minimum?",
        "None. The theorem promises success in the end, but the stall rule does not wait.",
        "On the face, a line helps only if it points both downhill and into the region. That wedge "
        "holds no axis, and it narrows as the run nears the minimum.",
        "Let directions follow the face",
        lambda setup: setup.changed(adapted=True),
        "A line along the face runs straight through the minimiser, so one such step is enough.",
    ),
    "motzkin": Case(
        "7 Works anyway",
        "motzkin",
        "f stays at 1 along both axes. Will the run drift off along one of them?",
        "f must grow far from the origin; yet nothing goes wrong.",
        "f stays at 1 along both axes, so the theorem is silent. The runs still reach the minima "
        "at (±1, ±1). The assumptions are enough for success, but not needed for it.",
        "Add a box, so that the theorem applies",
        lambda setup: setup.changed(region="-2 <= x <= 2; -2 <= y <= 2"),
        "Now there is a guarantee, and the runs look much the same.",
        min_steps=60,
    ),
}


def lesson() -> list[Setup]:
    """The whole gallery as scenes: each case broken, and then repaired on the same seed."""
    scenes = []
    for case in CASES.values():
        broken = presets.load(case.preset).changed(min_steps=case.min_steps)
        scenes.append(broken.changed(title=case.label, notes=case.consequence))
        if case.repair:
            words = {"title": f"{case.label}: {case.repair_label}", "notes": case.repaired}
            scenes.append(case.repair(broken).changed(**words))
    return scenes


def question_of(setup: Setup) -> str:
    """What Predict asks in place of these notes, if they are a case's."""
    asked = {case.consequence: case.question for case in CASES.values()}
    asked |= {case.repaired: REPAIR_QUESTION for case in CASES.values()}
    return asked.get(setup.notes, "")
