"""A quick lower bound for points: each has two edges in a tour, at best its two lightest."""

from __future__ import annotations

import numpy as np

from hcp.solvers.tours.symmetric import SymmetricTsp
from lpdp.base.arrays import Array


def degree_bound(problem: SymmetricTsp, edges: Array) -> int:
    """A bound on the path that a tour leaves without its last vertex. No weight may be negative.

    `edges` are distinct, lightest first, and hold each vertex's two lightest within that path.
    """
    last = problem.n - 1
    edges = edges[edges[:, 1] < last]
    ends, halves = edges.ravel(), np.arange(edges.size)
    first, second = np.full((2, last), edges.size)
    np.minimum.at(first, ends, halves)
    halves[first] = edges.size
    np.minimum.at(second, ends, halves)
    lightest, others = (problem.weights(edges[half // 2]) for half in (first, second))
    return int(lightest.sum() + np.sort(others)[:-2].sum()) // 2  # the path's ends take one each
