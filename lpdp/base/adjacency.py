"""Edge lists as adjacency arrays."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from lpdp.base.arrays import Array, Ints, IntTable
from lpdp.base.jit import kernel
from lpdp.base.work import spend


class Adjacency(NamedTuple):
    """Vertex v meets `neighbours[i]` over edge `edges[i]`, for i in `start[v]:start[v + 1]`."""

    start: Ints
    neighbours: Ints
    edges: Ints

    def tails(self) -> Array:
        """The vertex whose list holds each entry."""
        return np.repeat(np.arange(len(self.start) - 1), np.diff(self.start))


def adjacency(n: int, edges: Array, directed: bool = False) -> Adjacency:
    """The lists of (m, 2) edges, each in their order. An arc is listed at its tail alone."""
    listed = edges[:, 0] if directed else edges
    if edges.shape[1:] != (2,) or (len(edges) and not 0 <= listed.min() <= listed.max() < n):
        raise ValueError(f"edges must be pairs of vertices below {n}")
    spend(2e-5 + 2e-8 * (n + len(edges)))  # with the traversal that follows
    start, ends = np.zeros(n + 2, np.int64), 1 if directed else 2
    neighbours, through = np.empty((2, ends * len(edges)), np.int64)
    _fill(np.ascontiguousarray(edges, np.int64), ends, Adjacency(start, neighbours, through))
    return Adjacency(start[:-1], neighbours, through)


@kernel
def _fill(edges: IntTable, ends: int, graph: Adjacency) -> None:
    start = graph.start
    for e in range(len(edges)):
        for side in range(ends):
            start[edges[e, side] + 2] += 1
    for v in range(2, len(start)):
        start[v] += start[v - 1]
    for e in range(len(edges)):
        for side in range(ends):
            at = start[edges[e, side] + 1]
            graph.neighbours[at], graph.edges[at] = edges[e, 1 - side], e
            start[edges[e, side] + 1] += 1
