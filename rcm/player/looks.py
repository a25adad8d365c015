"""The theme and the pictures' definitions, as a widget gets them: `Look` in js/widgets/dom.js."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from functools import cache

from rcm.figures import panels, plane
from rcm.figures.picture import Picture
from rcm.figures.race import race_pictures
from rcm.figures.space_pictures import space_pictures, surface_pictures
from rcm.figures.style import Spec, Style
from rcm.figures.swarm import swarm_pictures

Definitions = Callable[[Style], Mapping[str, Picture]]

_PRESENT_SCALE = 1.3


def look(style: Style, *definitions: Definitions) -> Spec:
    """Each of `definitions` gives some pictures by name. A widget is sent only those it draws."""
    pictures = {name: vars(each) for define in definitions for name, each in define(style).items()}
    return {**style.look, "pictures": pictures}


def player_pictures(style: Style) -> dict[str, Picture]:
    beside = (panels.restriction, panels.progress, panels.directions, panels.fan)
    stages = {"map": plane.run_map(style), "curve": plane.run_curve(style)}
    return {**stages, **{panel.__name__: panel(style) for panel in beside}}


@cache
def player_look(style: Style, n: int) -> Spec:
    """With the pictures in space that a problem in n variables has."""
    in_space = {2: [surface_pictures], 3: [space_pictures]}
    return look(style, player_pictures, *in_space.get(n, ()))


def lesson_looks() -> list[list[Spec]]:
    """Every picture, for a file that has no Python to ask. Indexed by presenting, then by dark."""
    everything = [player_pictures, surface_pictures, space_pictures, swarm_pictures, race_pictures]
    return [
        [look(Style(dark, scale), *everything) for dark in (False, True)]
        for scale in (1, _PRESENT_SCALE)
    ]
