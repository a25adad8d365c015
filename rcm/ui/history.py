"""All that one visitor sees, as one record, and the actions that led to it."""

from __future__ import annotations

import secrets
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from rcm.base.errors import InputError
from rcm.experiments.playing import start_of
from rcm.model.problem import Problem
from rcm.storage import presets
from rcm.storage.setup import DEFAULT, Scope, Setup, names_in, point_text

MOST_ACTIONS = 100
# Undo passes over these: it would otherwise give a prediction away, or take back each step.
LOOKING = Scope.VIEW | Scope.SCREEN
_DEFINING = Scope.PROBLEM | Scope.RUN
_ACTION_NAMES = {"objective": "polynomial", "run_seed": "choice of run", "tol": "stall rule"}


class Record(NamedTuple):
    """A visit is a stay in one run. The browser knows the step of each, and tells it on demand."""

    setup: Setup = DEFAULT
    preset: str = ""
    visit: str = ""


class Action(NamedTuple):
    name: str
    before: Record


def new_visit() -> str:
    return secrets.token_hex(6)


def _name_of(values: Mapping[str, Any]) -> str:
    first = next(iter(values))
    return _ACTION_NAMES.get(first, first.replace("_", " "))


def following(setup: Setup, values: Mapping[str, Any]) -> Setup:
    """The setup with these values, less whatever they make meaningless."""
    moved = {name for name, value in values.items() if value != getattr(setup, name)}
    void = []
    if "p" in values:
        void += ["advised"]
    if "seed" in values or moved & {"objective", "region", "start"}:
        void += ["run_seed"]
    if moved & {"objective", "region", "start"}:
        # Steps were aimed from one point of one picture.
        void += ["aimed"]
    if moved.intersection(names_in(_DEFINING)):
        void += ["step", "phase", "race_step", "min_steps", "case", "case_edits"]
    if "case" in moved:
        void += ["case_edits", "case_step"]
    if moved & {"objective", "region", "case"}:
        void += ["level_held", "level_at", "curve_t"]
    implied = {name: getattr(DEFAULT, name) for name in void}
    if "start" in moved:
        implied["auto_start"] = True  # The Start field says otherwise of what is typed in it.
    return setup.changed(**{**implied, **values})


def _has_auto_start(record: Record) -> bool:
    setup, preset, _ = record
    return setup.auto_start or (bool(preset) and setup.start == presets.load(preset).start)


def _after(record: Record, setup: Setup) -> Record:
    """Another run is another visit, and another problem takes leave of its preset."""
    visit = record.visit if setup.key(_DEFINING) == record.setup.key(_DEFINING) else new_visit()
    after = Record(setup, record.preset, visit)
    if not after.preset or presets.matches(after.preset, setup):
        return after
    lesson = presets.load(after.preset)
    stale = {
        name: getattr(DEFAULT, name)
        for name in (*names_in(Scope.PROSE), "epsilon")
        if getattr(setup, name) == getattr(lesson, name)
    }
    return Record(setup.changed(**stale, auto_start=_has_auto_start(after)), "", visit)


@dataclass
class History:
    record: Record = field(default_factory=Record)
    # Text of the problem that has not been read yet, or cannot be. It is no action until it can,
    # so a typing error costs nothing.
    typed: dict[str, str] = field(default_factory=dict)
    actions: list[Action] = field(default_factory=list)
    # Until the visitor has chosen something, each page opens on the preset that suits it.
    has_chosen: bool = False
    opened_visit: str = ""

    @property
    def setup(self) -> Setup:
        return self.record.setup.changed(**self.typed)

    @property
    def undoable(self) -> list[Action]:
        return self.actions + [Action("typing", self.record)] * bool(self.typed)

    def _take(self, name: str, record: Record) -> None:
        """An action with no name is not kept."""
        if name:
            self.actions = [*self.actions, Action(name, self.record)][-MOST_ACTIONS:]
            self.has_chosen = True
        self.record = record

    def change(self, values: Mapping[str, Any]) -> None:
        if values.keys() <= set(names_in(Scope.PROBLEM)):
            self.typed |= values
            return
        before = self.record.setup
        after = following(before, values)
        is_looking = after.key(~LOOKING) == before.key(~LOOKING)
        self._take("" if is_looking else _name_of(values), _after(self.record, after))

    def gesture(self, name: str, values: Mapping[str, Any], visit: str) -> None:
        """The browser has shown this already, and has named its visit."""
        after = _after(self.record, following(self.record.setup, values))
        self._take(name, after._replace(visit=visit))

    def open(self, name: str, record: Record) -> None:
        self.typed, self.opened_visit = {}, record.visit
        self._take(name, record)

    def read_typed(self, read: Callable[[Setup], Problem]) -> None:
        """Makes the typed text an action, or raises InputError and leaves it as it is."""
        before = self.record.setup
        values = {name: text for name, text in self.typed.items() if text != getattr(before, name)}
        if not values:
            self.typed = {}
            return
        try:
            old = read(before)
        except InputError:
            old = None
        had_switch = old and old.asks_both and "objective" in values
        if had_switch and not read(before.changed(**values | {"sense": ""})).asks_both:
            # The switch between the two senses belongs to text that asks for both.
            values.setdefault("sense", "")
        problem = read(before.changed(**values))
        if problem == old:
            after = _after(self.record, before.changed(**values))._replace(visit=self.record.visit)
        else:
            after = _after(self.record, following(before, values))
        if _has_auto_start(after) and (start := start_of(problem, before.start)).fault:
            text = point_text(start.point) if start.is_nearest else ""
            after = after._replace(setup=after.setup.changed(start=text, auto_start=True))
        self.typed = {}
        self._take(_name_of(values), after)

    def reach_step(self, length: int) -> None:
        """A link or a file may name a step past the stall, and its run then goes on that far."""
        setup, _, visit = self.record
        if visit == self.opened_visit and setup.step > length:
            self.record = self.record._replace(setup=setup.changed(min_steps=setup.step))

    def undo(self) -> None:
        if self.typed:
            self.typed = {}
        elif self.actions:
            now, before = self.record, self.actions.pop().before
            kept = LOOKING if before.visit == now.visit else Scope.SCREEN
            self.record = before._replace(setup=before.setup.taking(kept, now.setup))
