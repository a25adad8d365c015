"""The record and its actions, with no browser."""

import pytest

from rcm.base.errors import InputError
from rcm.experiments.playing import problem_of
from rcm.storage import presets
from rcm.storage.setup import Setup
from rcm.ui.history import MOST_ACTIONS, History, Record
from rcm.ui.text import literal

THREE = "x^2 + y^2 + z^2"


def opened(name="four-wells"):
    return History(Record(presets.load(name), name, "first"))


def typing(history, **texts):
    history.change(texts)
    history.read_typed(problem_of)


@pytest.mark.parametrize("blank", ["", " "])
def test_a_typing_error_once_mended_costs_nothing(blank):
    history = opened()
    history.gesture("steered step", {"aimed": "1, 0"}, "second")
    before = history.record
    with pytest.raises(InputError):
        typing(history, objective=before.setup.objective + ")")
    assert history.setup.objective.endswith(")")
    typing(history, objective=before.setup.objective + blank)
    assert (history.setup.aimed, *history.record[1:]) == ("1, 0", "four-wells", "second")
    assert history.actions[0].name == "steered step"


def test_undo_takes_back_bad_text_first_and_leaves_the_screen_alone():
    history = opened()
    history.change({"p": 0.2})
    history.change({"predict": True})
    history.change({"region": "x <="})
    assert [action.name for action in history.undoable] == ["p", "typing"]
    history.undo()
    assert history.setup == presets.load("four-wells").changed(p=0.2, predict=True)
    history.undo()
    assert history.setup == presets.load("four-wells").changed(predict=True)


def test_undoing_a_switch_keeps_the_step():
    history = opened()
    history.change({"cone": True})
    history.change({"step": 4})
    history.undo()
    assert (history.setup.cone, history.setup.step) == (False, 4)


@pytest.mark.parametrize(
    ("edit", "texts", "start"),
    [
        ({}, {"objective": THREE}, ""),
        ({"start": "1, 1"}, {"objective": THREE}, ""),
        ({}, {"region": "x <= 0"}, "0, 1"),
        ({"start": "1, 1", "auto_start": False}, {"objective": THREE}, "1, 1"),
    ],
)
def test_only_a_start_that_the_app_filled_in_gives_way_to_a_new_problem(edit, texts, start):
    history = opened()
    history.change(edit)
    typing(history, objective="x^2 + y^2")
    typing(history, **texts)
    assert history.setup.start == start


def test_only_a_step_that_was_opened_makes_the_run_go_on():
    history = History()
    history.open("", Record(Setup(objective="x^2", step=40), "", "first"))
    history.reach_step(40)
    assert history.setup.min_steps == 0
    history.reach_step(12)
    assert history.setup.min_steps == 40
    history.gesture("p", {"p": 0.1, "step": 40}, "second")
    history.reach_step(12)
    assert history.setup.min_steps == 0


def test_the_history_keeps_its_latest_actions():
    history = opened()
    for seed in range(1000, 1001 + MOST_ACTIONS):
        history.change({"seed": seed})
    for _ in range(MOST_ACTIONS + 5):
        history.undo()
    assert history.setup.seed == 1000


@pytest.mark.parametrize("sign", ["->", "<-", "<->", "--", "<=", ">=", "~="])
def test_a_sign_that_streamlit_would_rewrite_is_held_apart(sign):
    shown = literal(f"a {sign} b").replace("\\", "")
    assert f" {sign} " not in shown
    assert shown.replace("\u2060", "") == f"a {sign} b"
