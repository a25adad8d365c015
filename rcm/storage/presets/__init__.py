"""Problems that teach something. Each is an ordinary problem file in this folder."""

from __future__ import annotations

from functools import cache
from importlib.resources import files

from rcm.storage.files import read_file
from rcm.storage.setup import Scope, Setup

# In the order of the menu. Links hold these names, so none may be removed. Other files follow.
_MENU = (
    "four-wells",
    "example-1",
    "example-2",
    "example-3",
    "himmelblau",
    "six-hump-camel",
    "goldstein-price",
    "rosenbrock-disk",
    "concave-polygon",
    "tilted-valley",
    "active-constraint",
    "quartic-ball",
    "concave-polytope",
    "one-variable",
    "five-variables",
    "axes-win",
    "axes-trapped",
    "mix-wins",
    "turning-valley",
    "race-wells",
    "race-valley",
    "race-axes",
    "drifting",
    "unbounded",
    "falling-parabola",
    "lone-dip",
    "ring-and-island",
    "narrow-cone",
    "slanted-face",
    "on-a-circle",
    "motzkin",
)
_FILES = {path.name[:-5] for path in files(__name__).iterdir() if path.name.endswith(".toml")}
NAMES = (*_MENU, *sorted(_FILES.difference(_MENU)))
FIRST = NAMES[0]


@cache
def load(name: str) -> Setup:
    return read_file(files(__name__).joinpath(f"{name}.toml").read_bytes())[0]


def matches(name: str, setup: Setup) -> bool:
    """Whether the setup still has the preset's polynomial and region. Parameters may move."""
    preset = load(name)
    return (setup.objective.split(), setup.region.split(), setup.sense) == (
        preset.objective.split(),
        preset.region.split(),
        preset.sense,
    )


def _with(name: str, text: str) -> str | None:
    """The preset that has this text as its title or its notes."""
    return next((preset for preset in NAMES if getattr(load(preset), name) == text), None)


def tells_ending(setup: Setup) -> bool:
    """Whether its words are a preset's, which say how the run ends."""
    return bool(_with("notes", setup.notes) if setup.notes else _with("title", setup.title))


def described(setup: Setup) -> Setup:
    """Without a preset's notes, if they are about another run."""
    name = _with("notes", setup.notes)
    is_stale = name and not (
        matches(name, setup) and setup.key(Scope.RUN) == load(name).key(Scope.RUN)
    )
    return setup.changed(notes="") if is_stale else setup
