"""The pairs of positions at which arrays hold equal values."""

from __future__ import annotations

import numpy as np

from lpdp.base.arrays import Array


def equal_pairs(left: Array, right: Array) -> Array:
    """Every (i, j) with `left[i] == right[j]`.

    >>> equal_pairs(np.array([7, 8]), np.array([8, 9, 8])).tolist()
    [[1, 0], [1, 2]]
    """
    order = np.argsort(right, kind="stable")
    first = right[order].searchsorted(left)
    counts = right[order].searchsorted(left, "right") - first
    places = np.arange(counts.sum()) + np.repeat(first - counts.cumsum() + counts, counts)
    return np.column_stack((np.repeat(np.arange(len(left)), counts), order[places]))


def cliques(groups: Array) -> Array:
    """Every two positions of one group."""
    pairs = equal_pairs(groups, groups)
    return pairs[pairs[:, 0] < pairs[:, 1]]
