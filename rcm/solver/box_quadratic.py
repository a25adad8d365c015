"""Quadratics over a box in many variables. They have very many local minima, but an axis step has
a formula, so whole populations can take the method's steps at once."""

from __future__ import annotations

import numpy as np

from rcm.kernels.batches import Reals
from rcm.model.polisher import LIGHT_DAMPING, Finds, Polisher
from rcm.model.polynomial import Polynomial

# With fewer variables, polishing every start is as quick.
_MANY = 12
_POPULATION, _SWEEPS, _POLISHED = 128, 5, 6
# Generations without a lower value before the search stops, and the most in all.
_PATIENCE, _GENERATIONS = 3, 20
# A lower value counts if it is lower by this share.
_GAIN = 1e-6


def is_box_quadratic(objective: Polynomial, polisher: Polisher) -> bool:
    is_boxed = polisher.is_box and bool(np.isfinite(polisher.high - polisher.low).all())
    return polisher.piece.n >= _MANY and is_boxed and objective.root.degree <= 2


def _sweep(points: Reals, slopes: Reals, hessian: Reals) -> None:
    """The exact line search on each axis of [-1, 1]^n in turn. Each column is a point."""
    for i, curvature in enumerate(hessian.diagonal().tolist()):
        slope = slopes[i] + hessian[i] @ points - curvature * points[i]
        points[i] = np.clip(-slope / curvature, -1, 1) if curvature > 0 else -np.copysign(1, slope)


def search_box(polisher: Polisher, seed: int) -> Finds:
    """Each generation redraws some coordinates of the lowest points so far, and descends again."""
    centre, half = (polisher.low + polisher.high) / 2, (polisher.high - polisher.low) / 2
    slopes = polisher.engine.gradients(centre)[1][0] * half
    hessian = polisher.engine.hessian(centre) * np.outer(half, half)
    generator, shape = np.random.Generator(np.random.PCG64(seed)), (len(centre), _POPULATION)
    elite, least, idle = np.empty((len(centre), 0)), np.inf, 0
    for _ in range(_GENERATIONS):
        points = generator.uniform(-1, 1, shape)
        if elite.size:
            parents = elite[:, generator.integers(elite.shape[1], size=_POPULATION)]
            points = np.where(
                generator.random(shape) < generator.random(_POPULATION), parents, points
            )
        for _ in range(_SWEEPS):
            _sweep(points, slopes, hessian)
        points = np.unique(np.hstack([elite, points]), axis=1)
        values = slopes @ points + (points * (hessian @ points)).sum(axis=0) / 2
        order = np.argsort(values)
        # One point for each corner, so that slowly settling copies do not crowd out the others.
        corners = np.unique(np.round(points[:, order]), axis=1, return_index=True)[1]
        elite = points[:, order[np.sort(corners)[:_POLISHED]]]
        idle = 0 if values.min() < least - _GAIN * abs(values.min()) else idle + 1
        least = values.min()
        if idle == _PATIENCE:
            break
    return Finds.merged(polisher.settle(centre + half * elite.T, damping=LIGHT_DAMPING))
