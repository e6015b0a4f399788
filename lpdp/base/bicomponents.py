"""Biconnected components, or *bicomponents*, by one depth-first search (Hopcroft and Tarjan)."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from lpdp.base.adjacency import Adjacency, adjacency
from lpdp.base.arrays import Array, Ints, IntTable
from lpdp.base.jit import kernel


class Bicomponents(NamedTuple):
    """Bicomponents, bridges included. Each comes after all that hang below it."""

    of_edge: Ints  # -1 for a loop
    of_vertex: Ints  # the one that holds a vertex other than as its head; -1 for a search's root
    heads: Ints  # each bicomponent's vertex nearest to the root: a cut vertex, or the root itself
    depths: Ints  # of each vertex in the search


def bicomponents(n: int, edges: Array, root: int = 0) -> Bicomponents:
    """Decompose a graph, which may be disconnected and have parallel edges, starting at `root`.

    >>> bicomponents(4, np.array([(0, 1), (1, 2), (2, 0), (2, 3)]))[:3]
    (array([1, 1, 1, 0]), array([-1,  1,  1,  0]), array([2, 0]))
    """
    return _search(adjacency(n, edges), edges, root)


@kernel
def _search(graph: Adjacency, edges: IntTable, root: int) -> Bicomponents:
    n = len(graph.start) - 1
    rank, low = np.zeros(n, np.int64), np.zeros(n, np.int64)  # ranks count from 1
    parent, depths, tried = np.full(n, -1), np.zeros(n, np.int64), np.zeros(n, np.int64)
    of_vertex, heads, waiting = np.full(n, -1), np.empty(n, np.int64), np.empty(n, np.int64)
    seen = count = height = 0
    for first in range(n):
        v = (root + first) % n
        if rank[v]:
            continue
        rank[v] = low[v] = seen = seen + 1
        while v >= 0:
            if graph.start[v] + tried[v] < graph.start[v + 1]:
                u = graph.neighbours[graph.start[v] + tried[v]]
                tried[v] += 1
                if rank[u]:
                    low[v] = min(low[v], rank[u])
                else:
                    rank[u] = low[u] = seen = seen + 1
                    parent[u], depths[u], waiting[height], v = v, depths[v] + 1, u, u
                    height += 1
                continue
            child, v = v, parent[v]
            if v >= 0 and low[child] < rank[v]:
                low[v] = min(low[v], low[child])
            elif v >= 0:
                while of_vertex[child] < 0:
                    height -= 1
                    of_vertex[waiting[height]] = count
                heads[count] = v
                count += 1
    of_edge = np.full(len(edges), -1)
    for e in range(len(edges)):
        u, v = edges[e, 0], edges[e, 1]
        if u != v:
            of_edge[e] = of_vertex[u if rank[u] > rank[v] else v]
    return Bicomponents(of_edge, of_vertex, heads[:count], depths)
