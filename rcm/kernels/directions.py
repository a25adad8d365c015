"""Search directions from raw bits.

The bits of step k depend on the seed and on k alone (SplitMix64 as a hash), so a seed means the
same in every release, and changing p changes only which steps take an axis.
"""

from __future__ import annotations

import math

import numpy as np

from rcm.kernels.compiler import Pointer, inner, plain, shifted
from rcm.kernels.feasible import is_near, residual
from rcm.kernels.memory import LINEAR, Memory
from rcm.kernels.vectors import copy, extend_basis, normalize, project_out

NO_AXIS = -1
_GOLDEN = np.uint64(0x9E3779B97F4A7C15)
_FIRST, _SECOND = np.uint64(0xBF58476D1CE4E5B9), np.uint64(0x94D049BB133111EB)
_COIN, _AXIS, _FACES, _SPHERE = 0, 1, 2, 3


@inner
def substream(stream: int, index: int) -> int:
    """Output `index` of SplitMix64 started at `stream`."""
    z = np.uint64(stream) + np.uint64(index + 1) * _GOLDEN
    z = (z ^ (z >> np.uint64(30))) * _FIRST
    z = (z ^ (z >> np.uint64(27))) * _SECOND
    return np.int64(z ^ (z >> np.uint64(31)))  # type: ignore[return-value]


@inner
def uniform(stream: int, index: int) -> float:
    """In [0, 1)."""
    return (substream(stream, index) >> 11 & (1 << 53) - 1) * 2.0**-53


@inner
def coin(stream: int) -> float:
    """The toss of a step: it takes an axis when this is below p."""
    return uniform(stream, plain(_COIN))


@inner
def draw_sphere(stream: int, direction: Pointer, n: int) -> None:
    """Uniform on the sphere: normal deviates by Marsaglia's polar method, normalised."""
    i, index = 0, plain(_SPHERE)
    while i < n:
        u, v = 2.0 * uniform(stream, index) - 1.0, 2.0 * uniform(stream, index + 1) - 1.0
        index += 2
        square = u * u + v * v
        if not 0.0 < square < 1.0 or u == 0.0:
            continue
        if n == 2:
            length = math.sqrt(square)
            direction[0], direction[1] = u / length, v / length
            return
        scale = math.sqrt(-2.0 * math.log(square) / square)
        direction[i] = u * scale
        if i + 1 < n:
            direction[i + 1] = v * scale
        i += 2
    normalize(direction, n)


@inner
def load_hull(memory: Memory) -> int:
    """Start `basis` with the equalities, and return its rank."""
    n = memory.n
    for k in range(memory.hull_count):
        copy(shifted(memory.basis, k * n), shifted(memory.hull, k * (n + 1)), n)
    return memory.hull_count


@inner
def _adapt(memory: Memory, x: Pointer, stream: int) -> int:
    """Turn `direction` into the affine hull and, three times in four, along the touched faces."""
    n, direction, basis = memory.n, memory.direction, memory.basis
    rank, faces = load_hull(memory), substream(stream, plain(_FACES))
    if memory.piece_count == 1 and uniform(faces, plain(0)) < 0.75:
        total = memory.pieces[1]
        first = int(uniform(faces, plain(1)) * total)
        # Letting go of one face now and then is what leads off a face that the minimum is not on.
        release = uniform(faces, plain(2)) < 0.33
        for k in range(total):
            j = (first + k) % total
            row = shifted(memory.rows, j * (n + 1))
            if memory.kinds[j] == LINEAR and rank < n - 1:
                excess, noise = residual(row, x, n)
                if is_near(excess, noise, x, n):
                    rank = rank if release else extend_basis(basis, rank, row, n)
                    release = False
    if 0 < rank < n:
        project_out(direction, basis, rank, n)
        if normalize(direction, n) < 1e-8:
            draw_sphere(stream, direction, n)
            project_out(direction, basis, rank, n)
            normalize(direction, n)
    return rank if rank < n else 0


@inner
def draw(memory: Memory, x: Pointer, stream: int, p: float, adapted: bool) -> tuple[int, int]:
    """Set `direction`. Returns the axis or NO_AXIS, and how many flats it was turned into."""
    n, direction, axis = memory.n, memory.direction, NO_AXIS
    if coin(stream) < p:
        axis = int(uniform(stream, plain(_AXIS)) * n)
        for i in range(n):
            direction[i] = 1.0 if i == axis else 0.0
    else:
        draw_sphere(stream, direction, n)
    return axis, _adapt(memory, x, stream) if adapted else 0
