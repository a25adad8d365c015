"""Basin maps as js/widgets/basins.js shows them: a colour for each cell, a key, and what to see."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from itertools import cycle
from string import ascii_uppercase
from typing import Any

import numpy as np

from rcm.figures.picture import through
from rcm.figures.race import basins_picture
from rcm.figures.style import Spec, Style, number
from rcm.player.field import field_data
from rcm.player.looks import look
from rcm.player.race import counted, lane_label, listed, prose
from rcm.studies.basins import CHANCE_SEEDS, BasinMap
from rcm.studies.landscape import AWAY, SHORT, UNKNOWN, Landscape
from rcm.studies.race import Entrant

_MOST_LETTERS = 8
# Every global minimum has the colour of the optimum. Several differ in its strength.
_GLOBAL_OPACITIES = (0.8, 0.42, 1, 0.6)
# A minimum's value below this share of the accuracy is a zero, but for rounding.
_NEGLIGIBLE = 1e-9


def _percent(share: float) -> str:
    """Never rounded to all or to none."""
    return f"{share if share in (0, 1) else np.clip(share, 0.01, 0.99):.0%}"


def _sentence(shares: Mapping[str, float], landscape: Landscape) -> str:
    words = landscape.problem.sense.words
    if landscape.lowest is None:
        return f"No global {words.minimum} was found, so a run ends at a local one at best."
    if not any(shares.values()):
        return f"No run reaches the global {words.minimum}."
    texts = {label: _percent(share) for label, share in shares.items()}
    most, least = _percent(max(shares.values())), _percent(min(shares.values()))
    leaders, last = ([k for k, text in texts.items() if text == end] for end in (most, least))
    who = ["Every method"] if len(leaders) == len(shares) > 2 else leaders
    lead = (
        f"{listed(who)} reach{'es' * (len(who) == 1)} the global {words.minimum} in {most} of runs"
    )
    return f"{lead}." if most == least else f"{lead}; {listed(last)} in {least}."


def _letters(landscape: Landscape, used: Collection[int]) -> dict[int, str]:
    """For the best of the minima that are global, or that some run ends at."""
    is_global = landscape.is_global(landscape.values)
    shown = [k for k in np.argsort(landscape.values, kind="stable") if is_global[k] or k in used]
    return dict(zip(map(int, shown[:_MOST_LETTERS]), ascii_uppercase, strict=False))


def _shade(colour: str, text: str, in_key: bool) -> dict[str, Any]:
    return {"colour": colour, "text": text, "inKey": in_key}


def _place_shades(landscape: Landscape, used: Collection[int], style: Style) -> dict[int, Any]:
    """For the number of each minimum, the lettered ones first, and for each other place's code."""
    problem, values, letters = landscape.problem, landscape.values, _letters(landscape, used)
    words, is_global = problem.sense.words, landscape.is_global(values)
    values = np.where(np.abs(values) < _NEGLIGIBLE * landscape.accuracy, 0.0, values)
    colours = {
        "global": cycle([style.colour("optimum", opacity) for opacity in _GLOBAL_OPACITIES]),
        "local": cycle([style.colour(f"basin-{k}") for k in (1, 2, 3, 4)]),
    }
    shades = {}
    for k in dict.fromkeys([*letters, *range(len(values))]):
        kind = "global" if is_global[k] else "local"
        letter = f"{letters[k]}: " if k in letters else ""
        text = f"{letter}{kind} {words.minimum}, f = {number(problem.sense.turn(values[k]))}"
        shades[k] = _shade(next(colours[kind]), text, k in letters)
    for code, colour, text in (
        (SHORT, "grid", f"short of any {words.minimum}"),
        (AWAY, "muted", "off to infinity"),
        (UNKNOWN, "paper", "cut off by the cap on work"),
    ):
        shades[code] = _shade(style.colour(colour), text, code in used)
    return shades


def _chance_shades(minimum: str, style: Style) -> list[dict[str, Any]]:
    """For each number of a start's runs that may arrive."""
    return [
        _shade(
            style.colour("optimum", 0.12 + 0.68 * chance) if chance else style.colour("grid"),
            f"{chance:.0%}" + f" chance of the global {minimum}" * (chance == 1),
            chance in (0, 0.25, 0.5, 0.75, 1),
        )
        for chance in np.linspace(0, 1, CHANCE_SEEDS + 1).tolist()
    ]


def _minima_fills(landscape: Landscape, used: Collection[int]) -> dict[str, Spec]:
    letters = _letters(landscape, used)
    points = landscape.minima[list(letters)]
    is_global = landscape.is_global(landscape.values[list(letters)])
    is_right = points[:, 0] > landscape.frame[:, 0].mean()
    return {
        "global": through(points[is_global]),
        "local": through(points[~is_global]),
        "letters": through(
            points,
            text=[f"  {letter}  " for letter in letters.values()],
            textposition=np.where(is_right, "middle left", "middle right"),
        ),
    }


def basins_data(
    landscape: Landscape,
    entrants: Mapping[str, Entrant],
    maps: Mapping[str, BasinMap | None],
    by_chance: bool,
    style: Style,
) -> dict[str, Any]:
    """`maps` has the map of each entrant that has no refusal."""
    ends = [found.points[:, 0] for found in maps.values() if found]
    landscape = landscape.with_minima_from(np.vstack([np.empty((0, 2)), *ends]))
    words, winners = landscape.problem.sense.words, landscape.is_global(landscape.values)
    ends_at = {name: found.places(landscape) for name, found in maps.items() if found}
    used = {place for places in ends_at.values() for place in places[:, 0].tolist()}
    place_shades = _place_shades(landscape, used, style)
    numbers, shades = {place: k for k, place in enumerate(place_shades)}, [*place_shades.values()]
    if by_chance:
        shades = [{**shade, "inKey": False} for shade in shades]
        shades += _chance_shades(words.minimum, style)
    panels, shares = [], {}
    for name, entrant in entrants.items():
        panel: dict[str, Any] = {
            "label": lane_label(name, entrant),
            "note": entrant.refusal or "costs too much to run from many starts",
        }
        if found := maps.get(name):
            places = ends_at[name]
            wins, is_known = (
                np.isin(places, np.flatnonzero(winners)),
                (places != UNKNOWN).all(axis=1),
            )
            own = np.array([numbers[place] for place in places[:, 0]])
            chances = len(numbers) + np.round(CHANCE_SEEDS * wins.mean(axis=1)).astype(int)
            starts, seeds = places.shape
            panel["note"] = counted(starts, "start") + f" × {seeds}" * (seeds > 1)
            if landscape.lowest is not None and is_known.any():
                shares[entrant.label] = float(wins[is_known].mean())
                panel["note"] = f"{_percent(shares[entrant.label])} of {panel['note']}"
            panel |= {
                "side": found.grid.side,
                "cells": found.grid.cells,
                "starts": found.grid.starts,
                "seeds": seeds * entrant.is_random,
                "shades": np.where(is_known & by_chance, chances, own),
            }
        panels.append(panel)
    picture = basins_picture(style, [shade["colour"] for shade in shades])
    return {
        "look": look(style, lambda _: {"basins": picture}),
        "field": field_data(landscape.problem),
        "frame": landscape.frame,
        "panels": panels,
        "fills": _minima_fills(landscape, used),
        "shades": shades,
        "byChance": by_chance,
        "sentence": prose(_sentence(shares, landscape)),
    }
