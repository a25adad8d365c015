"""Basin maps as js/widgets/basins.js shows them: a colour for each cell, a key, and what to see."""

from __future__ import annotations

from collections.abc import Mapping
from string import ascii_uppercase
from typing import Any

import numpy as np

from rcm.figures.style import Style, number
from rcm.player.field import field_data
from rcm.player.race import counted, lane_label, listed, prose
from rcm.studies.basins import BasinMap
from rcm.studies.landscape import AWAY, SHORT, UNKNOWN, Landscape
from rcm.studies.race import Entrant

_MOST_LETTERS = 8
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


def _key(landscape: Landscape, used: Any) -> list[dict[str, Any]]:
    """An entry for each minimum, in the order of their numbers. The best have letters."""
    problem, values = landscape.problem, landscape.values
    words, is_global = problem.sense.words, landscape.is_global(values)
    shown = [k for k in np.argsort(values, kind="stable") if is_global[k] or k in used]
    values = np.where(np.abs(values) < _NEGLIGIBLE * landscape.accuracy, 0.0, values)
    letters = dict(zip(shown[:_MOST_LETTERS], ascii_uppercase, strict=False))
    return [
        {
            "point": x,
            "letter": letters.get(k, ""),
            "isGlobal": is_global[k],
            "text": f"{'global' if is_global[k] else 'local'} {words.minimum}, "
            f"f = {number(problem.sense.turn(values[k]))}",
        }
        for k, x in enumerate(landscape.minima)
    ]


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
    panels, shares, used = [], {}, set()
    for name, entrant in entrants.items():
        panel: dict[str, Any] = {
            "label": lane_label(name, entrant),
            "note": entrant.refusal or "costs too much to run from many starts",
        }
        if found := maps.get(name):
            places = found.places(landscape)
            wins, is_known = (
                np.isin(places, np.flatnonzero(winners)),
                (places != UNKNOWN).all(axis=1),
            )
            used.update(places[:, 0].tolist())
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
                "places": places[:, 0],
                "chances": np.where(is_known, wins.mean(axis=1), np.nan) if by_chance else None,
            }
        panels.append(panel)
    others = {
        "short": (SHORT, f"short of any {words.minimum}"),
        "away": (AWAY, "off to infinity"),
        "unknown": (UNKNOWN, "cut off by the cap on work"),
    }
    return {
        "look": style.look,
        "field": field_data(landscape.problem),
        "frame": landscape.frame,
        "panels": panels,
        "minima": _key(landscape, used),
        "others": [
            {"name": name, "code": code, "text": text}
            for name, (code, text) in others.items()
            if code in used
        ],
        "chanceText": f"chance of the global {words.minimum}" if by_chance else "",
        "sentence": prose(_sentence(shares, landscape)),
    }
