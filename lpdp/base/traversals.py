"""Walks along chosen edges, and breadth-first search."""

from __future__ import annotations

import numpy as np

from lpdp.base.adjacency import Adjacency
from lpdp.base.arrays import Array, Ints, IntTable
from lpdp.base.jit import inlined, kernel


@inlined
def across(edges: Array, e: int, v: int) -> int:
    """The other end of v's edge e."""
    return edges[e, 0] + edges[e, 1] - v


@kernel
def walk(n: int, edges: IntTable, chosen: Ints, first: int) -> tuple[Array, Array]:
    """Follow the edges with the indices `chosen`, a path or a cycle, from the vertex `first`.

    Returns the vertices and the edges in order. A cycle's first vertex is not repeated.
    """
    one = np.zeros(n, np.int64)  # one of each vertex's edges, plus 1
    both = np.zeros(n, np.int64)  # the sum of those
    for e in chosen:
        for side in range(2):
            one[edges[e, side]] = e + 1
            both[edges[e, side]] += e + 1
    vertices = np.empty(len(chosen) + 1, np.int64)
    order = np.empty(len(chosen), np.int64)
    v, e, steps = first, one[first] - 1, 0
    vertices[0] = v
    while e >= 0 and steps < len(chosen):
        order[steps] = e
        steps += 1
        v = across(edges, e, v)
        if v == first:
            return vertices[:steps], order[:steps]
        vertices[steps] = v
        e = both[v] - e - 2
    return vertices[: steps + 1], order[:steps]


def edges_along(
    n: int, edges: Array, vertices: Array, directed: bool = False, closed: bool = True
) -> Array:
    """Marks the edges that a cycle or path takes, in a graph without parallel ones."""
    after, (u, v) = np.full(n, -1), edges.T
    after[vertices] = np.append(vertices[1:], vertices[0] if closed else -1)
    return after[u] == v if directed else (after[u] == v) | (after[v] == u)


@kernel
def levels(graph: Adjacency, root: int) -> Array:
    """The number of steps from `root` to each vertex, or -1."""
    steps, queue = np.full(len(graph.start) - 1, -1), np.empty(len(graph.start), np.int64)
    steps[root], queue[0], head, reached = 0, root, 0, 1
    while head < reached:
        u, head = queue[head], head + 1
        for i in range(graph.start[u], graph.start[u + 1]):
            v = graph.neighbours[i]
            if steps[v] < 0:
                steps[v], queue[reached], reached = steps[u] + 1, v, reached + 1
    return steps


def ball(graph: Adjacency, centre: list[int], size: int) -> list[int]:
    """The first vertices in breadth-first order from some. It suits a few dozen."""
    found, seen = list(centre), set(centre)
    for v in found:
        for u in graph.neighbours[graph.start[v] : graph.start[v + 1]][:size].tolist():
            if u not in seen and len(found) < size:
                found.append(u)
                seen.add(u)
    return found


@kernel
def strong_components(graph: Adjacency) -> Ints:
    """Each vertex's, in a directed graph (Tarjan). No arc leads to a higher number."""
    n = len(graph.start) - 1
    component, low, rank = np.full(n, -1), np.zeros(n, np.int64), np.zeros(n, np.int64)
    parent, tried, waiting = np.full(n, -1), np.zeros(n, np.int64), np.empty(n, np.int64)
    seen = count = height = 0
    for root in range(n):
        v = root if rank[root] == 0 else -1
        while v >= 0:
            if rank[v] == 0:
                rank[v] = low[v] = seen = seen + 1
                waiting[height], height = v, height + 1
            if graph.start[v] + tried[v] < graph.start[v + 1]:
                u = graph.neighbours[graph.start[v] + tried[v]]
                if rank[u] == 0:
                    parent[u], v = v, u  # the arc is looked at again on the way back
                    continue
                low[v] = min(low[v], low[u]) if component[u] < 0 else low[v]
                tried[v] += 1
                continue
            if low[v] == rank[v]:
                while component[v] < 0:
                    height -= 1
                    component[waiting[height]] = count
                count += 1
            v = parent[v]
    return component


@kernel
def renumber(n: int, edges: IntTable) -> tuple[Array, Array]:
    """Number the vertices that these edges meet from 0: the edges, and the old numbers in order."""
    number, names, count = np.zeros(n, np.int64), np.empty(n, np.int64), 0
    for e in range(len(edges)):
        number[edges[e, 0]] = number[edges[e, 1]] = 1
    for v in range(n):
        if number[v]:
            number[v], names[count] = count, v
            count += 1
    renamed = np.empty((len(edges), 2), np.int64)
    for e in range(len(edges)):
        renamed[e, 0], renamed[e, 1] = number[edges[e, 0]], number[edges[e, 1]]
    return renamed, names[:count]
