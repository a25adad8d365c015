"""Importance sampling of directions, for targets that a uniform sample would seldom hit."""

from __future__ import annotations

import numpy as np

from rcm.kernels.batches import Reals


def aimed_lines(
    uniform: Reals, offsets: Reals, widths: Reals, aimed_share: float
) -> tuple[Reals, Reals]:
    """Directions, and weights that add up to 1 and make their mean that of uniform directions.

    The share `aimed_share` of the unit vectors `uniform` is gathered into bundles: one around each
    row of `offsets`, about its entry of `widths` radians wide. Leading axes give many samples.

    A bundle is the uniform distribution squeezed towards its aim. Its density over the uniform one
    is width · (sin² + width² cos²)^(-n/2), of the angle to the aim.
    """
    (count, n), bundles = uniform.shape, widths.shape[-1]
    size = int(aimed_share * count) // max(1, bundles)
    first_axis = np.eye(n)[0]
    distances = np.linalg.norm(offsets, axis=-1, keepdims=True)
    aims = np.where(distances > 0, offsets / np.where(distances > 0, distances, 1), first_axis)
    directions = np.array(np.broadcast_to(uniform, (*widths.shape[:-1], count, n)))
    for k in range(bundles):
        part, aim = directions[..., k * size : (k + 1) * size, :], aims[..., k, None, :]
        part[..., 1:] *= widths[..., k, None, None]
        # A reflection takes the first axis to the aim. So every target meets the same pattern of
        # lines, and the sample's error changes slowly with the point instead of leaving streaks.
        mirror = aim + np.copysign(first_axis, aim[..., :1])
        part -= mirror * (part @ mirror.swapaxes(-1, -2)) / np.abs(mirror[..., :1])
        part /= np.sqrt(np.einsum("...i,...i", part, part))[..., None]
    squared_cosines = np.minimum((aims @ directions.swapaxes(-1, -2)) ** 2, 1)
    spread = 1 - squared_cosines + widths[..., None] ** 2 * squared_cosines
    density = np.full(directions.shape[:-1], float(count - size * bundles))
    if size:
        with np.errstate(over="ignore"):  # In many variables a density may overflow, to weight 0.
            density += size * (widths[..., None] * spread ** (-n / 2)).sum(axis=-2)
    return directions, 1 / density / (1 / density).sum(axis=-1, keepdims=True)
