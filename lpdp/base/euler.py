"""Walks and trails are sought as multisets of edges. This puts one in order (Hierholzer)."""

from __future__ import annotations

import numpy as np

from lpdp.base.adjacency import Adjacency, adjacency
from lpdp.base.arrays import Array
from lpdp.base.jit import kernel


def euler_trail(n: int, edges: Array, directed: bool, start: int, closed: bool) -> Array:
    """The vertices of a trail from `start` over all the edges, which must allow one.

    A `closed` one does not repeat its first vertex.

    >>> euler_trail(4, np.array([(0, 1), (1, 3), (1, 2), (2, 1)]), True, 0, False)
    array([0, 1, 2, 1, 3])
    """
    vertices = _splice(adjacency(n, edges, directed), len(edges), int(start))
    return vertices[:-1] if closed and len(edges) else vertices


@kernel
def _splice(graph: Adjacency, m: int, start: int) -> Array:
    used, tried = np.zeros(m, np.bool_), np.zeros(len(graph.start), np.int64)
    stack, trail = np.empty(m + 1, np.int64), np.empty(m + 1, np.int64)
    stack[0], height, first = start, 1, m + 1
    while height:
        v = stack[height - 1]
        at = graph.start[v] + tried[v]
        if at == graph.start[v + 1]:
            height, first = height - 1, first - 1
            trail[first] = v
            continue
        tried[v] += 1
        if not used[graph.edges[at]]:
            used[graph.edges[at]] = True
            stack[height], height = graph.neighbours[at], height + 1
    return trail[first:]
