"""Biconnected components (Hopcroft and Tarjan), and the one *bicomponent* that s–t paths use.

With an edge added between its ends, a path becomes a cycle, and a cycle lies in one component.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from lpdp.base.adjacency import Adjacency, adjacency
from lpdp.base.arrays import Array, Ints, IntTable
from lpdp.base.jit import kernel
from lpdp.base.traversals import levels
from lpdp.instance import Instance, Refuted
from lpdp.tables.arcs import usable_arcs
from reductions.shrunk import Shrunk, compact


class Bicomponents(NamedTuple):
    """Bicomponents, bridges included. Each comes after all that hang below it."""

    of_edge: Ints  # -1 for a loop
    of_vertex: (
        Ints  # the one bicomponent that holds it other than as its head; -1 for a search's root
    )
    heads: Ints  # each bicomponent's vertex nearest to the root: a cut vertex, or the root itself
    depths: Ints  # of each vertex in the search


def bicomponents(n: int, edges: Array, root: int = 0) -> Bicomponents:
    """Decompose a graph, which may be disconnected and have parallel edges, starting at `root`.

    >>> bicomponents(4, np.array([(0, 1), (1, 2), (2, 0), (2, 3)]))[:3]
    (array([1, 1, 1, 0]), array([-1,  1,  1,  0]), array([2, 0]))
    """
    return _search(adjacency(n, edges), edges, root)


def st_component(instance: Instance) -> Shrunk:
    """Keep the edges that lie on some s–t path. May raise `Refuted`.

    If they are arcs, that is NP-hard to tell, and some others stay too.
    """
    inside = _on_walks(instance) if instance.directed else np.ones(len(instance.edges), np.bool_)
    edges = instance.edges[inside] if instance.directed else instance.edges
    closed = np.concatenate((edges, [(instance.source, instance.target)]))
    of_edge = bicomponents(instance.n, closed, instance.source).of_edge
    inside[inside] = of_edge[:-1] == of_edge[-1]
    kept = np.flatnonzero(inside)
    if (instance.forced & ~inside).any():
        raise Refuted("a forced edge lies on no path")
    edges = instance.edges.take(kept, axis=0)
    smaller = compact(instance, edges, instance.weights[kept], instance.forced[kept])
    return Shrunk(instance, smaller, np.where(inside, inside.cumsum() - 1, -1))


def _on_walks(instance: Instance) -> Array:
    """A mask of the usable arcs that lie on a walk from the source to the target."""
    usable = usable_arcs(instance)
    arcs, (tails, heads) = instance.edges[usable], instance.edges.T
    reached = levels(adjacency(instance.n, arcs, directed=True), instance.source) >= 0
    reaching = levels(adjacency(instance.n, arcs[:, ::-1], directed=True), instance.target) >= 0
    return usable & reached[tails] & reaching[heads]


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
