"""The player on a page: its data goes down, and its gestures come back as changes of the setup."""

from __future__ import annotations

from typing import Any

from rcm.base.errors import InputError
from rcm.player.assets import to_json
from rcm.player.data import player_data
from rcm.player.drawn import region_text
from rcm.storage.setup import Scope, Setup, checked, point_text
from rcm.ui import shell, state
from rcm.ui.study import Study
from rcm.ui.widget import show_widget

# What the player sends just as the setup holds it.
_FIELDS = {"p": "p", "seed": "seed", "minSteps": "min_steps"}


def _with_shape(setup: Setup, shape: dict[str, Any]) -> dict[str, str]:
    problem = Study(setup).problem
    fields = {"region": region_text(problem.variables, shape)}
    try:
        is_apart = Study(setup.changed(region="")).problem.region.is_whole_space
    except InputError:
        is_apart = False
    if not is_apart:
        # Constraints that were pasted with the objective would go on cutting the new region.
        fields |= {"objective": str(problem).partition("\nsubject to\n")[0], "parameters": ""}
    return fields


def changes_for(setup: Setup, news: dict[str, Any]) -> dict[str, Any]:
    """The fields of the setup that one gesture changes. See `Experiment.settle` in the browser."""
    fields = {_FIELDS[name]: value for name, value in news.items() if name in _FIELDS}
    # The player says itself when a gesture drops the aimed steps, or changes the seed.
    fields |= {"aimed": setup.aimed, **({} if "seed" in news else {"run_seed": setup.run_seed})}
    if "start" in news:
        fields["start"] = point_text(Study(setup).problem.point(news["start"]))
    if "aimed" in news:
        fields["aimed"] = "; ".join(map(point_text, news["aimed"]))
    if "shape" in news:
        fields |= _with_shape(setup, news["shape"])
    if "values" in news:
        problem = Study(setup.changed(**fields)).problem
        wanted = {name: news["values"].get(name, now) for name, now in problem.parameters.items()}
        moved = {name: value for name, value in wanted.items() if value != problem.parameters[name]}
        fields |= problem.texts_with(moved)._asdict()
    return {name: checked(name, value) for name, value in fields.items()}


def _take(gesture: dict[str, Any]) -> None:
    current = state.session()
    setup = state.shown().setup if current.case else current.history.record.setup
    state.gesture(str(gesture["name"]), changes_for(setup, gesture["news"]), str(gesture["visit"]))


def player_json(setup: Setup, study: Study, is_solved: bool = True) -> str:
    """Without `is_solved` it leaves out f* and the witnesses, and so need not wait for them."""
    style = shell.style()

    def build() -> str:
        best = study.known if is_solved else None
        witnesses = study.diagnosis.obstacles if is_solved and setup.witness else ()
        run = study.run(setup)
        return to_json(player_data(setup, run, best, style, witnesses, study.most_steps))

    scopes = Scope.RUN | Scope.LENGTH | Scope.PICTURE
    key = (
        "player",
        setup.key(scopes),
        setup.predict,
        setup.slice,
        style,
        is_solved and study.outline,
    )
    return study.keep(key, build)


def show_player(setup: Setup, study: Study, is_solved: bool) -> None:
    show_widget("explore", player_json(setup, study, is_solved), {"gesture": _take}, key="player")


def show_case(broken: Setup, shown: Setup) -> None:
    """The player on Failures, where `shown` is the `broken` setup or its repair."""

    def take(gesture: dict[str, Any]) -> None:
        _take(gesture)
        # The repair would at once overrule a setting that it makes itself.
        touched = changes_for(shown, gesture["news"]).keys() - {"min_steps"}
        if any(getattr(shown, name) != getattr(broken, name) for name in touched):
            state.change(repair=False)

    name = broken.case if state.session().case else ""
    data = f'{{"prepared": {to_json(name)}, "player": {player_json(shown, Study(shown))}}}'
    show_widget("failures", data, {"gesture": take}, key="player")
