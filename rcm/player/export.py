"""One HTML file that runs the method with no server: `LessonData` in js/widgets/lesson.js."""

from __future__ import annotations

import html
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

from rcm.base.errors import InputError
from rcm.experiments.playing import play, problem_of, start_of
from rcm.figures.answer import answer
from rcm.figures.formula_text import readable
from rcm.figures.style import Style
from rcm.method.playback import Playback
from rcm.method.result import Result
from rcm.model.problem import Problem
from rcm.model.region import MembershipRegion
from rcm.player import assets
from rcm.player.data import player_data
from rcm.player.looks import lesson_looks
from rcm.player.race import race_of
from rcm.player.swarm import swarm_data
from rcm.proofs.diagnose import ANSWERS, Diagnosis, diagnose
from rcm.solver import wording
from rcm.solver.minimize import optimize
from rcm.solver.optimum import Optimum
from rcm.storage import presets
from rcm.storage.presets.failures import question_of
from rcm.storage.setup import MOST_STEPS, Scope, Setup
from rcm.storage.writing import write_whole

_VIEWS = ("run", "swarm", "race")
_LONGEST_FORMULA = 400
_MARKS = {True: "✓", False: "✗", None: "?"}
_FRAME_PIXELS = 760
# The policy lets the page load nothing but what it holds.
_PAGE = """<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; \
script-src 'unsafe-inline' blob:; style-src 'unsafe-inline'; img-src data: blob:">
<title>{title}</title>
<style>
body {{ margin: 0; font-family: "Source Sans Pro", system-ui, sans-serif; }}
{styles}
</style>
<div id="lesson"><noscript>This page needs JavaScript.</noscript></div>
{script}
</html>
"""


class Scene(NamedTuple):
    """A setup and what Python knows of it. A membership function allows no diagnosis."""

    setup: Setup
    run: Playback
    best: Optimum
    diagnosis: Diagnosis | None

    @classmethod
    def around(cls, setup: Setup, run: Playback) -> Scene:
        is_opaque = isinstance(run.problem.region, MembershipRegion)
        best = optimize(run.problem, rng=0, certify=not is_opaque)
        return cls(setup, run, best, None if is_opaque else diagnose(run.problem))


def _statement(problem: Problem) -> dict[str, str]:
    """Parameters appear by name: their values are on the sliders."""
    objective, _, region = str(problem).partition("\nsubject to\n")
    formula = objective.splitlines()[-1].partition(" = ")[2]
    return {
        "objective": f"{problem.sense.words.minimise} f = {readable(formula, _LONGEST_FORMULA)}",
        "region": f"subject to {readable(region, _LONGEST_FORMULA)}" if region else "",
    }


def _f_star(best: Optimum) -> str:
    if not best.success:
        return "{}: {}.".format(*wording.no_optimum(best))
    how_sure = wording.certainty(best) if "certified" in best else "the best found; not certified"
    value, places = answer(best)
    others = " and elsewhere" if len(places) > 1 else ""
    return f"f* = {value.in_full()} at {places[0].text(4, 6)}{others}, {how_sure}."


def _badge(diagnosis: Diagnosis) -> dict[str, Any]:
    holds = diagnosis.guaranteed
    return {
        "holds": holds,
        "label": f"{_MARKS[holds]} The theorem applies: {ANSWERS[holds]}",
        "reasons": str(diagnosis),
    }


def _scene_data(scene: Scene) -> dict[str, Any]:
    setup, run, best, diagnosis = scene
    problem, method, style = run.problem, run.method, Style()
    rule = method.function or method.rule.name
    witnesses = diagnosis.obstacles if diagnosis and setup.witness else ()
    views = {"run": player_data(setup, run, best, style, witnesses)}
    if diagnosis and method.function is None:
        views["swarm"] = swarm_data(setup, problem, method, run.start, run.seed, best, style)
    if setup.methods or setup.view == "race":
        views["race"] = race_of(problem, best, setup, style)
    return {
        "title": setup.title,
        "notes": presets.described(setup).notes,
        "tellsEnding": presets.tells_ending(setup) or bool(question_of(setup)),
        "question": question_of(setup),
        "stored": {**setup.values(Scope.VIEW | Scope.SCREEN), "visit": "", "actions": []},
        "credit": setup.credit and f"Problem: {setup.credit}",
        **_statement(problem),
        "fStar": _f_star(best),
        "badges": [_badge(diagnosis.at(p, rule=rule)) for p in (0.5, 1) if diagnosis],
        "view": setup.view if setup.view in views else "run",
        "views": views,
    }


def live_page(scenes: Sequence[Scene]) -> str:
    """The whole file. Titles and notes travel as data, and are shown as text."""
    data = {
        "scenes": [_scene_data(scene) for scene in scenes],
        "looks": lesson_looks(),
    }
    title = scenes[0].setup.title if len(scenes) == 1 else f"A lesson in {len(scenes)} scenes"
    return _PAGE.format(
        title=html.escape(title or "Random coordinate minimisation"),
        styles=assets.styles(),
        script=assets.inline_script("lesson", assets.to_json(data), "lesson"),
    )


def _scene_of(setup: Setup) -> Scene:
    if setup.view not in ("", *_VIEWS):
        raise InputError(
            f"view must be one of {', '.join(_VIEWS)}, not {setup.view[:40]!r}.", "view"
        )
    problem = problem_of(setup)
    start = start_of(problem, setup.start)
    if start.fault:
        raise start.fault
    # The step must exist, even if it lies past the stall.
    setup = setup.changed(min_steps=max(setup.min_steps, setup.step))
    return Scene.around(setup, play(problem, start.point, setup))


def live_file(setups: Sequence[Setup]) -> str:
    """A page with one scene for each setup, in order."""
    if not setups:
        raise InputError("There is nothing to export: give at least one problem.", "file")
    scenes = []
    for count, setup in enumerate(setups, start=1):
        try:
            scenes.append(_scene_of(setup))
        except InputError as error:
            title = f" ({setup.title[:60]})" if setup.title else ""
            raise InputError(f"Scene {count}{title}: {error}", error.field) from None
    return live_page(scenes)


@dataclass(frozen=True, repr=False)
class Player:
    """A live page. A notebook shows it, and `save` writes it to a file."""

    html: str

    def _repr_html_(self) -> str:
        # A frame keeps the notebook's styles and keys apart from the player's.
        return (
            f'<iframe title="The player" srcdoc="{html.escape(self.html)}" '
            f'style="width: 100%; height: {_FRAME_PIXELS}px; border: none"></iframe>'
        )

    def __repr__(self) -> str:
        return '<Player: show it in a notebook, or call .save("run.html")>'

    def save(self, path: str | Path) -> None:
        write_whole(Path(path), self.html)


def notebook_player(result: Result) -> Player:
    """The player for a result of `descend`."""
    if len(result.get("lengths", ())) > MOST_STEPS:
        raise InputError(
            f"The player holds at most {MOST_STEPS:,} steps, and this run has {result.nit:,}. "
            "Give descend a lower max_steps, or call figure().",
            "max_steps",
        )
    return Player(live_page([Scene.around(Setup(), result.playback())]))
