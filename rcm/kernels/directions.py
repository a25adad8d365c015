"""Search directions from raw bits.

The bits of step k depend on the seed and on k alone (SplitMix64 as a hash), so a seed means the
same in every release, and changing p changes only which steps take an axis.
"""

from __future__ import annotations

import math

import numpy as np

from rcm.kernels.compiler import Pointer, inlined, inner
from rcm.kernels.feasible import is_near, residual, row_of
from rcm.kernels.memory import Memory
from rcm.kernels.primitives import shifted
from rcm.kernels.vectors import copy, extend_basis, normalize, project_out

NO_AXIS = -1
_GOLDEN = np.uint64(0x9E3779B97F4A7C15)
_FIRST, _SECOND = np.uint64(0xBF58476D1CE4E5B9), np.uint64(0x94D049BB133111EB)
# What each output of a step's stream is for.
_COIN, _AXIS, _FACES, _SPHERE = 0, 1, 2, 3
# How often an adapted direction follows the touched faces, and then lets go of one: that is what
# leads off a face that the minimum is not on.
_FOLLOW_FACES, _RELEASE_FACE = 0.75, 0.33
# A unit direction that a projection leaves shorter than this has lost half its digits.
_NOTHING_LEFT = 1e-8


@inlined
def substream(stream: int, index: int) -> int:
    """Output `index` of SplitMix64 started at `stream`."""
    z = np.uint64(stream) + np.uint64(index + 1) * _GOLDEN
    z = (z ^ (z >> np.uint64(30))) * _FIRST
    z = (z ^ (z >> np.uint64(27))) * _SECOND
    return np.int64(z ^ (z >> np.uint64(31)))  # type: ignore[return-value]


@inlined
def uniform(stream: int, index: int) -> float:
    """In [0, 1)."""
    return (substream(stream, index) >> 11 & (1 << 53) - 1) * 2.0**-53


@inner
def coin(stream: int) -> float:
    """The toss of a step: it takes an axis when this is below p."""
    return uniform(stream, _COIN)


@inner
def axis_share(stream: int) -> float:
    """In [0, 1): how far along the list of axes the step's axis lies."""
    return uniform(stream, _AXIS)


@inner
def set_axis(memory: Memory, axis: int) -> None:
    for i in range(memory.n):
        memory.direction[i] = 1.0 if i == axis else 0.0


@inner
def draw_sphere(stream: int, direction: Pointer, n: int) -> None:
    """Uniform on the sphere: normal deviates by Marsaglia's polar method, normalised."""
    i, index = 0, _SPHERE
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
def _load_hull(memory: Memory) -> int:
    """Start `basis` with the equalities, and return its rank."""
    n = memory.n
    for k in range(memory.hull_count):
        copy(shifted(memory.basis, k * n), shifted(memory.hull, k * (n + 1)), n)
    return memory.hull_count


@inner
def adapt(memory: Memory, x: Pointer, stream: int) -> bool:
    """Turn `direction` into the affine hull and, often, along the flat faces that x touches.

    Says whether there was anything to turn it into.
    """
    n, direction, basis = memory.n, memory.direction, memory.basis
    rank, faces = _load_hull(memory), substream(stream, _FACES)
    if memory.piece_count == 1 and uniform(faces, 0) < _FOLLOW_FACES:
        total = memory.constraint_count
        first = int(uniform(faces, 1) * total)
        release = uniform(faces, 2) < _RELEASE_FACE
        for k in range(total):
            j = (first + k) % total
            constraint, row = memory.constraints[j], row_of(memory, j)
            if not (constraint.is_curved or constraint.is_equality) and rank < n - 1:
                excess, noise = residual(row, x, n)
                if is_near(excess, noise, x, n):
                    rank = rank if release else extend_basis(basis, rank, row, n)
                    release = False
    if not 0 < rank < n:
        return False
    project_out(direction, basis, rank, n)
    if normalize(direction, n) < _NOTHING_LEFT:
        draw_sphere(stream, direction, n)
        project_out(direction, basis, rank, n)
        normalize(direction, n)
    return True


@inner
def draw(memory: Memory, x: Pointer, stream: int, p: float, adapted: bool) -> tuple[int, bool]:
    """The paper's mix, for exploring a region. Returns the axis or NO_AXIS, and if it turned."""
    axis = NO_AXIS
    if coin(stream) < p:
        axis = int(axis_share(stream) * memory.n)
        set_axis(memory, axis)
    else:
        draw_sphere(stream, memory.direction, memory.n)
    return axis, adapted and adapt(memory, x, stream)
