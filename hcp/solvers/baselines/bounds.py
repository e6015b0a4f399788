"""A quick upper bound for the methods that have none of their own when they stop early."""

from __future__ import annotations

import numpy as np

from lpdp.base.arrays import Array, Ints, IntTable
from lpdp.base.jit import kernel
from lpdp.base.union_find import label_sets, unite


def reach_bounds(n: int, edges: Array, weights: Array, ends: list[int]) -> Array:
    """For each vertex, the most that a path in its component can weigh.

    It is -1 where the component lacks one of `ends`, the vertices at which the path must end.
    A path weighs no more than a maximum spanning forest, nor than half of every vertex's two
    heaviest edges.
    """
    sets, forest, first, second = _heaviest(n, edges, weights, np.argsort(-weights))
    _, component = label_sets(sets)
    second[ends] = 0
    totals = np.zeros((2, n), np.int64)
    np.add.at(totals[0], component, forest)
    np.add.at(totals[1], component, first + second)
    bounds = np.minimum(totals[0], totals[1] // 2)[component]
    for end in ends:
        bounds[component != component[end]] = -1
    return bounds


@kernel
def _heaviest(
    n: int, edges: IntTable, weights: Ints, order: Ints
) -> tuple[Array, Array, Array, Array]:
    """Return for each vertex its set, its share of the forest's weight, and two heaviest edges."""
    sets = np.full(n, -1)
    forest, first, second = np.zeros(n, np.int64), np.zeros(n, np.int64), np.zeros(n, np.int64)
    for e in order:
        weight = max(weights[e], 0)
        if unite(sets, edges[e, 0], edges[e, 1]) >= 0:
            forest[edges[e, 0]] += weight
        for side in range(2):
            v = edges[e, side]
            second[v] = max(second[v], min(first[v], weight))
            first[v] = max(first[v], weight)
    return sets, forest, first, second
