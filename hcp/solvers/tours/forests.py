"""What Kruskal's method builds: 1-trees, and greedy tours."""

from __future__ import annotations

import math

import numpy as np

from hcp.solvers.tours.distances import MISSING, SPARSE, Distances, distance
from lpdp.base.arrays import Array, Ints, IntTable
from lpdp.base.intrinsics import stopped
from lpdp.base.jit import kernel
from lpdp.base.union_find import unite


@kernel
def one_tree(n: int, edges: IntTable, order: Ints) -> tuple[Array, Array, Array]:
    """A tree on all vertices but the last, and two edges at the last, taken in this order.

    The last vertex comes second in its edges. Returns the chosen edges, and the forest with the
    rank in `order` at which each vertex got its parent; the last vertex has its second edge's.
    """
    sets, parent, rank = np.full(n, -1), np.full(n, -1), np.full(n, len(order))
    chosen = np.empty(n, np.int64)
    found = spokes = 0
    for i in range(len(order)):
        u, v = edges[order[i], 0], edges[order[i], 1]
        if v == n - 1:
            spokes += 1
            joined = v if spokes <= 2 else -1
        else:
            joined = unite(sets, u, v)
        if joined >= 0:
            parent[joined], rank[joined], chosen[found] = sets[joined], i, order[i]
            found += 1
            if found == n:
                break
    return chosen[:found], parent, rank


@kernel
def displaced(edges: IntTable, parent: Ints, rank: Ints) -> Array:
    """For each edge, the rank of the edge that it would push out of the 1-tree."""
    ranks = np.empty(len(edges), np.int64)
    for e in range(len(edges)):
        u, v = edges[e, 0], edges[e, 1]
        ranks[e] = rank[v]
        while u != v and edges[e, 1] != len(parent) - 1:
            if rank[u] > rank[v]:
                u, v = v, u
            ranks[e], u = rank[u], parent[u]
    return ranks


@kernel
def greedy_paths(n: int, edges: IntTable) -> Array:
    """Take each edge in turn that keeps a set of paths."""
    sets, degree = np.full(n, -1), np.zeros(n, np.int64)
    taken, count = np.empty((n, 2), np.int64), 0
    for e in range(len(edges)):
        u, v = edges[e, 0], edges[e, 1]
        if degree[u] < 2 and degree[v] < 2 and unite(sets, u, v) >= 0:
            degree[u], degree[v] = degree[u] + 1, degree[v] + 1
            taken[count, 0], taken[count, 1] = u, v
            count += 1
    return taken[:count]


def greedy_tour(d: Distances, edges: IntTable, flag: Ints) -> Array:
    """Take the greedy paths of these edges, then go from path to nearest path.

    Once `flag` says to stop, any path within reach is taken for the nearest.
    """
    return _join_paths(d, greedy_paths(d.n, edges), flag)


@kernel
def _join_paths(d: Distances, edges: IntTable, flag: Ints) -> Array:
    n = d.n
    degree, around = np.zeros(n, np.int64), np.zeros(n, np.int64)
    for e in range(len(edges)):
        u, v = edges[e, 0], edges[e, 1]
        degree[u], degree[v] = degree[u] + 1, degree[v] + 1
        around[u], around[v] = around[u] + v, around[v] + u
    ends, waiting = np.empty(n, np.int64), 0
    for v in range(n):
        if degree[v] < 2:
            ends[waiting] = v
            waiting += 1
    tour, visited = np.empty(n, np.int64), np.zeros(n, np.bool_)
    v, before, first = ends[0], 0, 0
    for place in range(n):
        tour[place], visited[v] = v, True
        degree[v] -= 1
        if degree[v] >= 0:
            before, v = v, around[v] - before
            degree[v] -= 1
            continue
        nearest, least = v, math.inf
        for i in range(first, waiting):
            if visited[ends[i]]:
                ends[i] = ends[first]
                first += 1
                continue
            weight = distance(d, v, ends[i])
            if weight < least:
                nearest, least = ends[i], weight
            if stopped(flag, 5) and (least < MISSING or d.kind == SPARSE):
                break
        v, before = nearest, 0
    return tour
