"""Gives results their pictures. Each view loads its code only when it is wanted."""

from __future__ import annotations

from typing import Any

from rcm.method.result import VIEWS, Result


def _figure(result: Result) -> Any:
    from rcm.figures.notebook import result_figure

    return result_figure(result)


def _player(result: Result) -> Any:
    from rcm.player.export import notebook_player

    return notebook_player(result)


def install() -> None:
    VIEWS.update(figure=_figure, player=_player)
