"""Intervals and comparisons for shares of runs."""

from __future__ import annotations

from typing import Any

import numpy as np
from scipy.special import ndtri

from rcm.kernels.batches import Reals

_Z = 1.959963984540054


def wilson(share: Any, count: int) -> Reals:
    """Wilson's 95 % interval, as two rows. Unlike the plain one it is honest at 0 and 1."""
    share = np.asarray(share, dtype=float)
    centre = share + _Z**2 / (2 * count)
    half = _Z * np.sqrt(share * (1 - share) / count + _Z**2 / (4 * count**2))
    low, high = np.array([centre - half, centre + half]) / (1 + _Z**2 / count)
    return np.array([np.clip(low, 0, share), np.clip(high, share, 1)])


def is_behind(scores: Reals, leader: int) -> Any:
    """Which rows are surely lower than the leader's, run by run, at 5 % over all the rows."""
    gaps = scores[leader] - scores
    error = np.sqrt((gaps**2).sum(axis=1))
    return gaps.sum(axis=1) > -ndtri(0.025 / max(1, len(scores) - 1)) * error
