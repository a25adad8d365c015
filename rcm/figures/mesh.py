"""Surfaces in space as triangles, for still figures. The player has js/geometry/mesh.js."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from rcm.kernels.batches import Reals

# The values and the gradients of a function, at each row of points.
Measure = Callable[[Reals], tuple[Reals, Reals]]


class Mesh(NamedTuple):
    """`triangles` and `edges` hold rows of `points`. Edges are where the surface was cut."""

    points: Reals
    triangles: Any
    edges: Any = np.empty((0, 2), int)

    @property
    def lines(self) -> Reals:
        """The edges, with a row of NaN after each."""
        gaps = np.full((len(self.edges), 1, 3), np.nan)
        return np.concatenate([self.points[self.edges], gaps], axis=1).reshape(-1, 3)

    def trimmed(self) -> Mesh:
        used = np.unique(np.r_[self.triangles.ravel(), self.edges.ravel()])
        renumbered = (np.searchsorted(used, rows) for rows in (self.triangles, self.edges))
        return Mesh(self.points[used], *renumbered)

    def clipped(self, values: Reals, with_rim: bool = True) -> Mesh:
        """The part where the values, one a point, are at most zero."""
        inside, count = values <= 0, len(values)
        if inside.all():
            return self
        counts = inside[self.triangles].sum(axis=1)
        crossed = self.triangles[counts % 3 > 0]
        # Turn each triangle until its first corner is inside, and its last outside.
        turns = np.argmax(inside[crossed] & ~np.roll(inside[crossed], 1, axis=1), axis=1)
        a, b, c = np.take_along_axis(crossed, (turns[:, None] + np.arange(3)) % 3, axis=1).T
        edges = self.edges[inside[self.edges].any(axis=1)]
        near, far = np.where(inside[edges[:, :1]], edges, edges[:, ::-1]).T
        lows = np.r_[np.where(inside[b], b, a), a, near]
        highs = np.r_[np.where(inside[b], c, b), c, far]
        pairs, numbers = np.unique(lows * count + highs, return_inverse=True)
        low, high = np.divmod(pairs, count)
        # An edge that lies wholly inside keeps its far end.
        drops = np.where(inside[high], 1.0, values[low] - values[high])
        shares = np.where(inside[high], 1.0, values[low] / drops)[:, None]
        crossings = self.points[low] + shares * (self.points[high] - self.points[low])
        leaving, entering, ends = np.split(count + numbers, [len(a), 2 * len(a)])
        parts = [
            self.triangles[counts == 3],
            np.c_[a, leaving, entering],
            np.c_[a, b, leaving][inside[b]],
        ]
        rims = [np.c_[near, ends], *[np.c_[leaving, entering]] * with_rim]
        return Mesh(
            np.vstack([self.points, crossings]), np.vstack(parts), np.vstack(rims)
        ).trimmed()

    def contour(self, values: Reals) -> Mesh:
        """The curve where the values are zero, as edges alone."""
        cut = Mesh(self.points, self.triangles).clipped(values)
        return cut._replace(triangles=cut.triangles[:0]).trimmed()


def zero_surface(measure: Measure, nodes: Reals) -> Mesh:
    """Where a function changes sign on a cubic lattice, by surface nets: a vertex in each cell that
    the surface crosses, and two triangles around each edge that it cuts. A Newton step then puts
    each vertex on the surface."""
    size = len(nodes)
    field = measure(nodes.reshape(-1, 3))[0].reshape(nodes.shape[:-1])
    inside, rings, crossings = field <= 0, [], []
    for axis, unit in enumerate(np.eye(3, dtype=int)):
        cut = np.argwhere(np.diff(inside, axis=axis))
        cut = cut[(np.delete(cut, axis, axis=1) % (size - 1) > 0).all(axis=1)]
        a, b = tuple(cut.T), tuple((cut + unit).T)
        share = np.nan_to_num(field[a] / (field[a] - field[b]), nan=0.5)[:, None]
        crossings.append(nodes[a] + share * (nodes[b] - nodes[a]))
        u, v = np.roll(unit, 1), np.roll(unit, 2)
        ring = (cut[:, None] - [0 * u, u, u + v, v]) @ [size**2, size, 1]
        rings.append(np.where(inside[a][:, None], ring, ring[:, ::-1]))
    cells, corners = np.unique(np.vstack(rings).ravel(), return_inverse=True)
    points, quads = np.zeros((len(cells), 3)), corners.reshape(-1, 4)
    np.add.at(points, quads, np.vstack(crossings)[:, None])
    points /= np.bincount(corners, minlength=len(cells))[:, None]
    cell = nodes[1, 1, 1] - nodes[0, 0, 0]
    values, gradients = measure(points)
    slopes = gradients * cell
    with np.errstate(all="ignore"):
        moves = np.nan_to_num(slopes * (values / (slopes**2).sum(axis=1))[:, None])
    # Where the surface pinches, Newton's step is no guide, and so is kept within the cell.
    points -= cell * moves.clip(-0.5, 0.5)
    return Mesh(points, np.vstack([quads[:, :3], quads[:, [0, 2, 3]]]))
