"""Problems that teach something. Each is an ordinary problem file in this folder."""

from __future__ import annotations

from functools import cache
from importlib.resources import files

from rcm.storage.files import read_file
from rcm.storage.setup import Setup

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
    "race-wells",
    "race-valley",
    "race-axes",
    "unbounded",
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
