"""Samples of directions, for means over the sphere: spread evenly, or aimed at a small target."""

from __future__ import annotations

import numpy as np
from scipy.special import ndtri

from rcm.kernels.batches import Reals

_SOBOL_DIMENSIONS = 2000
# Keeps the normal quantiles of a sample finite.
_OFF_THE_ENDS = 1e-12
_GOLDEN_ANGLE = np.pi * (3 - np.sqrt(5))


def direction_sequences(n: int, ps: Reals, count: int, scrambling: int) -> Reals:
    """`count` sequences of the method's directions, spread evenly over their distribution.

    `ps` has the p of each step.
    """
    from scipy.stats import qmc  # Slow to load, and only this needs it.

    steps, width = len(ps), 1 if n <= 2 else n
    generator = np.random.Generator(np.random.PCG64(scrambling))
    even = min(steps * width, _SOBOL_DIMENSIONS)
    sobol = qmc.Sobol(even, rng=generator).random(count) if even else np.empty((count, 0))
    samples = np.hstack([sobol, generator.random((count, steps * width - even))])
    samples = samples.reshape(count, steps, width)
    # The first number of a step tosses the coin, and what is left of it picks the direction.
    toss, p = samples[..., 0].copy(), np.broadcast_to(ps, (count, steps))
    samples[..., 0] = (toss - p) / np.where(p < 1, 1 - p, 1)
    if n <= 2:
        lines = np.concatenate([np.cos(np.pi * samples), np.sin(np.pi * samples)], axis=2)
    else:
        lines = ndtri(np.clip(samples, _OFF_THE_ENDS, 1 - _OFF_THE_ENDS))
    lines = lines / np.linalg.norm(lines, axis=2, keepdims=True) if n > 1 else np.ones_like(samples)
    on_axis = toss < p
    lines[on_axis] = np.eye(n)[(toss[on_axis] / p[on_axis] * n).astype(int).clip(max=n - 1)]
    return lines


def even_lines(n: int, count: int) -> Reals:
    """Lines through the origin that share the sphere equally. `count` is a power of two."""
    shares = (np.arange(count) + 0.5) / count
    if n == 2:
        return np.column_stack([np.cos(np.pi * shares), np.sin(np.pi * shares)])
    if n == 3:
        # A sunflower on the upper half: bands of equal height have equal area.
        angles, radii = _GOLDEN_ANGLE * np.arange(count), np.sqrt(1 - shares**2)
        return np.column_stack([radii * np.cos(angles), radii * np.sin(angles), shares])
    return direction_sequences(n, np.zeros(1), count if n > 1 else 1, 0)[:, 0]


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
