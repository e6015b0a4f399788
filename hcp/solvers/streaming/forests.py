"""The paper's procedure SpanningTree: take edges as they come, under a rising limit on degrees."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from hcp.solvers.streaming.edge_file import EdgeFile
from lpdp import Limits
from lpdp.base.arrays import Array, Floats, Ints, IntTable
from lpdp.base.jit import kernel
from lpdp.base.union_find import unite


class Forest(NamedTuple):
    """A growing forest. Its edges and their weights are the first `size[0]` rows.

    `degree` and the union-find array `sets` have an entry for each vertex.
    """

    size: Ints
    edges: IntTable
    weights: Floats
    degree: Ints
    sets: Ints

    def chosen(self) -> tuple[Array, Array]:
        return self.edges[: self.size[0]], self.weights[: self.size[0]]


def empty_forest(n: int) -> Forest:
    edges = np.empty((n, 2), np.int64)
    return Forest(np.zeros(1, np.int64), edges, np.empty(n), np.zeros(n, np.int64), np.full(n, -1))


def span(
    forests: list[Forest],
    file: EdgeFile,
    degrees: Sequence[int],
    rng: np.random.Generator,
    limits: Limits,
) -> None:
    """Grow the forests from the same passes, one for each degree limit and one without.

    In the first pass each forest skips a uniformly random number of edges. The paper draws these
    offsets independently; here they are evenly spaced, since close ones give nearly equal forests.
    """
    offsets = (rng.integers(file.m) + np.arange(len(forests)) * file.m // len(forests)) % file.m
    full = file.n - len(file.bounds)
    for degree in (*degrees, file.n):
        if all(forest.size[0] == full for forest in forests):
            return
        for first, edges, weights in file.read(limits, offsets.min()):
            for forest, skip in zip(forests, np.maximum(offsets - first, 0), strict=True):
                offer(forest, edges[skip:], weights[skip:], min(int(degree), file.n))
            if all(forest.size[0] == full for forest in forests):
                return
        offsets[:] = 0


@kernel
def offer(forest: Forest, edges: IntTable, weights: Floats, limit: int) -> None:
    """Add each edge that closes no cycle and takes no degree above `limit`."""
    for e in range(len(edges)):
        u, v = edges[e, 0], edges[e, 1]
        if max(forest.degree[u], forest.degree[v]) < limit and unite(forest.sets, u, v) >= 0:
            at = forest.size[0]
            forest.edges[at, 0], forest.edges[at, 1], forest.weights[at] = u, v, weights[e]
            forest.size[0] += 1
            forest.degree[u] += 1
            forest.degree[v] += 1
