"""The plane of starts that a map of a problem in three or more variables shows."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from rcm.base.errors import InputError
from rcm.kernels.batches import Reals
from rcm.language.printing import unicode_name
from rcm.model.problem import Problem


class Slice(NamedTuple):
    """The variables `shown` vary, and the others keep their values in `through`."""

    shown: tuple[int, ...]
    through: Reals

    @property
    def held(self) -> list[int]:
        return [axis for axis in range(len(self.through)) if axis not in self.shown]

    def lift(self, nodes: Reals) -> Reals:
        """The whole points that have these values of the variables shown."""
        points = np.tile(self.through, (*nodes.shape[:-1], 1))
        points[..., self.shown] = nodes
        return points

    def distances(self, points: Reals) -> Reals:
        return np.asarray(np.linalg.norm((points - self.through)[:, self.held], axis=1))


def read_slice(text: str, problem: Problem, start: Reals) -> Slice:
    """From "z = 0.5", in three variables. Otherwise the first two vary, through the start."""
    if problem.n != 3 or not text.strip():
        return Slice(tuple(range(min(problem.n, 2))), start)
    name, _, typed = (part.strip() for part in text.replace("−", "-").partition("="))
    try:
        held, value = (
            [*map(unicode_name, problem.variables)].index(unicode_name(name)),
            float(typed),
        )
    except ValueError:
        held, value = 0, np.nan
    if not np.isfinite(value):
        raise InputError(
            f"A slice holds one variable at a number, as in {problem.variables[2]} = 0.5.", "slice"
        )
    shown = tuple(axis for axis in range(3) if axis != held)
    return Slice(shown, np.where(np.arange(3) == held, value, start))
