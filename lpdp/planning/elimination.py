"""Hierarchies from elimination orders, and our own order: least fill first, within given stages."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from lpdp.base.adjacency import Adjacency
from lpdp.base.arrays import Array, Ints, IntTable
from lpdp.base.heap import ITEM, Heap, empty_heap, push, remove, update
from lpdp.base.intrinsics import stopped
from lpdp.base.jit import helper, inlined, kernel
from lpdp.base.limits import Limits
from lpdp.base.union_find import absorb, find
from lpdp.tables.rows import SLOTS, bits_for, bucket_of

_MAX_DEGREE = SLOTS + 8  # eliminating more neighbours than this cannot lead to a usable hierarchy
_DONE, _TOO_WIDE, _NO_ROOM = range(3)
_DEGREE, _FILL, _HEAD, _BASE = range(4)
_NEIGHBOUR, _NEXT = range(2)
_ARCS, _BITS = range(2)


class _Filled(NamedTuple):
    """The graph with its fill edges, and a heap of the vertices still in it."""

    vertices: IntTable  # columns as above
    arcs: IntTable  # linked lists
    present: Ints  # an open hash set of edges
    heap: Heap
    counts: Ints  # arcs in use, and bits of the hash set


@inlined
def _find(graph: _Filled, u: int, v: int) -> int:
    """Where this edge is in the hash set, or where it would go."""
    key = (min(u, v) << 32) + max(u, v)
    at = bucket_of(key, graph.counts[_BITS])
    while graph.present[at] != 0 and graph.present[at] != key:
        at = (at + 1) & (len(graph.present) - 1)
    return at


@inlined
def _key(graph: _Filled, v: int) -> int:
    """Stage first, then fill, then the tie-breaker."""
    return graph.vertices[v, _BASE] + (min(graph.vertices[v, _FILL], 1 << 15) << 16)


@helper
def _connect(graph: _Filled, u: int, v: int) -> None:
    """Add an edge if it is new, keeping every fill exact. The caller updates u and v."""
    vertices, arcs, at = graph.vertices, graph.arcs, _find(graph, u, v)
    if graph.present[at]:
        return
    if vertices[u, _DEGREE] > vertices[v, _DEGREE]:
        u, v = v, u
    common, arc, previous = 0, vertices[u, _HEAD], -1
    while arc >= 0:
        w = arcs[arc, _NEIGHBOUR]
        if graph.heap.places[w] < 0 and previous >= 0:
            arcs[previous, _NEXT] = arcs[arc, _NEXT]
        else:
            previous = arc
            if graph.heap.places[w] >= 0 and graph.present[_find(graph, w, v)]:
                common += 1
                vertices[w, _FILL] -= 1
                if graph.heap.size[0]:
                    update(graph.heap, w, _key(graph, w))
        arc = arcs[arc, _NEXT]
    graph.present[at] = (min(u, v) << 32) + max(u, v)
    for _ in range(2):
        arc = graph.counts[_ARCS]
        arcs[arc, _NEIGHBOUR], arcs[arc, _NEXT], vertices[u, _HEAD] = v, vertices[u, _HEAD], arc
        graph.counts[_ARCS] += 1
        vertices[u, _FILL] += vertices[u, _DEGREE] - common
        vertices[u, _DEGREE] += 1
        u, v = v, u


@kernel
def _eliminate(graph: _Filled, edges: IntTable, order: Ints, widest: int, flag: Ints) -> int:
    vertices, heap, around = graph.vertices, graph.heap, np.empty(_MAX_DEGREE, np.int64)
    graph.counts[_BITS] = bits_for(len(graph.present))
    for e in range(len(edges)):
        if stopped(flag, 100):
            return _TOO_WIDE
        _connect(graph, edges[e, 0], edges[e, 1])
    for v in range(len(order)):
        push(heap, v, _key(graph, v))
    for position in range(len(order)):
        v = order[position] = heap.entries[0, ITEM]
        degree = vertices[v, _DEGREE]
        if degree > widest or stopped(flag, 400 + 70 * degree * degree):
            return _TOO_WIDE
        if graph.counts[_ARCS] + degree * degree > len(graph.arcs):
            return _NO_ROOM
        found, arc = 0, vertices[v, _HEAD]
        while arc >= 0:
            if heap.places[graph.arcs[arc, _NEIGHBOUR]] >= 0:
                around[found] = graph.arcs[arc, _NEIGHBOUR]
                found += 1
            arc = graph.arcs[arc, _NEXT]
        for i in range(degree):
            for j in range(i):
                _connect(graph, around[i], around[j])
        remove(heap, v)
        for i in range(degree):
            vertices[around[i], _FILL] -= vertices[around[i], _DEGREE] - degree
            vertices[around[i], _DEGREE] -= 1
            update(heap, around[i], _key(graph, around[i]))
    return _DONE


def least_fill_order(
    edges: Array, stages: Array, seed: int, limits: Limits, widest: float = math.inf
) -> Array | None:
    """Eliminate stage by stage, and within a stage by least fill, with ties broken at random.

    None if the graph is far too wide, if a vertex has more than `widest` neighbours when its turn
    comes, or if `limits` are stopped.
    """
    n = len(stages)
    if len(edges) > SLOTS * n:
        return None
    ties = ((np.arange(n) + (seed << 24) + 1) * 0x2545F4914F6CDD1D) ** 2 >> 48 & 0xFFFF
    room = 1 << (4 * len(edges) + _MAX_DEGREE**2).bit_length()
    while True:
        limits.reserve(0, room + 3 * n, peak=24)
        vertices = np.zeros((n, 4), np.int64)
        vertices[:, _HEAD], vertices[:, _BASE] = -1, (stages << 32) + ties
        graph = _Filled(
            vertices,
            np.empty((room, 2), np.int64),
            np.zeros(room, np.int64),
            empty_heap(n),
            np.zeros(2, np.int64),
        )
        order = np.empty(n, np.int64)
        status = _eliminate(graph, edges, order, int(min(widest, _MAX_DEGREE)), limits.flag)
        if status != _NO_ROOM:
            return order if status == _DONE else None
        room *= 4


@kernel
def tree_of(graph: Adjacency, order: Ints) -> Array:
    """Join, for each vertex in turn, its new edges and then the blocks that it borders."""
    n, m = len(order), len(graph.edges) // 2
    children = np.empty((m - 1, 2), np.int64)
    sets, block, done = np.full(n, -1), np.full(n, -1), np.zeros(n, np.int64)
    joins, whole = 0, -1
    for v in order:
        done[v] = 1
        for bordering in range(2):
            for i in range(graph.start[v], graph.start[v + 1]):
                u, part = graph.neighbours[i], -1
                if not bordering and not done[u]:
                    part = graph.edges[i]
                elif bordering and done[u] and find(sets, u) != v:
                    part = block[find(sets, u)]
                    absorb(sets, v, find(sets, u))
                if part >= 0 and block[v] >= 0:
                    children[joins, 0], children[joins, 1] = block[v], part
                    part = m + joins
                    joins += 1
                if part >= 0:
                    block[v] = part
    for v in order:
        if sets[v] < 0 and block[v] >= 0:
            if whole >= 0:
                children[joins, 0], children[joins, 1] = whole, block[v]
                joins += 1
            whole = block[v] if whole < 0 else m + joins - 1
    return children
