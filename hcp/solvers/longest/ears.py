"""Improves a path by *ears*: detours through unused vertices that outweigh what they replace.

One pass walks along the path and grows a depth-first tree into the unused vertices wherever it
can, by Warnsdorf's rule. The tree's best way back to the path is the ear. A vertex is searched
about once, so a pass takes linear time. The first path is an ear from the source to the target.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from hcp.solvers.longest import tuning
from hcp.solvers.longest.sorted_graph import SortedGraph, places_of
from lpdp.base.arrays import Array, Ints
from lpdp.base.jit import helper, kernel
from lpdp.base.traversals import across
from lpdp.instance import WEIGHT_LIMIT, Path

_FREE, _TAKEN = -1, -2  # the places of vertices that are not on the path


class _Forest(NamedTuple):
    places: Ints
    sums: Ints  # the path's weight up to each place
    room: Ints  # the free neighbours of each vertex
    entry: Ints  # the edge from its parent
    depth: Ints  # the weight from its root
    arc: Ints  # how far its neighbours have been tried
    tree: Ints  # the vertices of the current tree


class _Pass(NamedTuple):
    size: int  # the most vertices in one tree
    skipped: int  # the path's first vertices, from which no tree grows
    second: int  # the child that a root must take first, or -1
    seed: int


def first_path(graph: SortedGraph, source: int, target: int, second: int, seed: int) -> Path:
    """A path through `second` if that is not -1. Every edge must lie on some s–t path."""
    ends, sums = np.array([source, target]), np.array([0, -WEIGHT_LIMIT])  # any ear beats this
    return _run(graph, ends, np.zeros(1, np.int64), sums, _Pass(len(graph.stop), 0, second, seed))


def insert_ears(graph: SortedGraph, path: Path, size: int, skipped: int, seed: int) -> Path:
    sums = np.concatenate(([0], graph.weights[path.edges].cumsum()))
    return _run(graph, path.vertices, path.edges, sums, _Pass(size, skipped, -1, seed))


def _run(graph: SortedGraph, vertices: Array, edges: Array, sums: Array, how: _Pass) -> Path:
    n, room = len(graph.stop), graph.stop - graph.lists.start[:-1]
    forest = _Forest(places_of(n, vertices), sums, room, *np.empty((4, n), np.int64))
    vertices, edges = _sweep(graph, forest, vertices, edges, how)
    return Path(vertices, edges, int(graph.weights[edges].sum()))


@helper
def _count(graph: SortedGraph, room: Array, v: int, change: int) -> None:
    for i in range(graph.lists.start[v], graph.stop[v]):
        room[graph.lists.neighbours[i]] += change


@helper
def _next_arc(graph: SortedGraph, forest: _Forest, v: int) -> int:
    """The arc to v's next child, or -1. The first has the fewest ways on, but has some."""
    if forest.arc[v] < 0:
        forest.arc[v] = graph.lists.start[v]
        best, fewest = -1, np.inf
        for i in range(graph.lists.start[v], graph.lists.start[v + 1]):
            u = graph.lists.neighbours[i]
            if forest.places[u] == _FREE and forest.room[u] > 0:
                ways = forest.room[u] + np.random.random()
                if ways < fewest:
                    best, fewest = i, ways
        if best >= 0:
            return best
    while forest.arc[v] < graph.lists.start[v + 1]:
        if forest.places[graph.lists.neighbours[forest.arc[v]]] == _FREE:
            return forest.arc[v]
        forest.arc[v] += 1
    return -1


@helper
def _way_back(graph: SortedGraph, forest: _Forest, v: int, here: int) -> tuple[int, int]:
    """The gain of the best ear that goes from v to the path beyond `here`, and its last arc."""
    gain, back = 0, -1
    for i in range(graph.lists.start[v], graph.lists.start[v + 1]):
        there = forest.places[graph.lists.neighbours[i]]
        if there > here:
            ear = forest.depth[v] + graph.weights[graph.lists.edges[i]]
            if ear - (forest.sums[there] - forest.sums[here]) > gain:
                gain, back = ear - (forest.sums[there] - forest.sums[here]), i
    return gain, back


@helper
def _grow(graph: SortedGraph, forest: _Forest, root: int, how: _Pass) -> tuple[int, int, int]:
    """Grow a tree under one child of `root`.

    Returns its size, then the best ear's last inner vertex and the arc from there to the path.
    """
    count, best, last, back, arc = 0, 0, root, -1, -1
    v, forest.depth[root], forest.arc[root] = root, 0, -1
    for i in range(graph.lists.start[root], graph.lists.start[root + 1]):
        if graph.lists.neighbours[i] == how.second and forest.places[how.second] == _FREE:
            arc = i
    while True:
        gain, closing = _way_back(graph, forest, v, forest.places[root])
        if gain > best:
            best, last, back = gain, v, closing
        while arc < 0 and count < how.size and (v != root or count == 0):
            arc = _next_arc(graph, forest, v)
            if arc < 0 and v == root:
                break
            if arc < 0:
                v = across(graph.edges, forest.entry[v], v)
        if arc < 0:
            return count, last, back
        u, e = graph.lists.neighbours[arc], graph.lists.edges[arc]
        forest.places[u], forest.entry[u], forest.arc[u] = _TAKEN, e, -1
        forest.depth[u] = forest.depth[v] + graph.weights[e]
        _count(graph, forest.room, u, -1)
        forest.tree[count], v, arc, count = u, u, -1, count + 1


@kernel
def _sweep(
    graph: SortedGraph, forest: _Forest, vertices: Ints, edges: Ints, how: _Pass
) -> tuple[Array, Array]:
    """Copy the path, taking the best ear wherever one gains."""
    np.random.seed(how.seed)
    for v in vertices:
        _count(graph, forest.room, v, -1)
    new_vertices, new_edges = np.empty(len(graph.stop), np.int64), np.empty_like(graph.stop)
    here = length = 0
    while here < len(edges):
        root = new_vertices[length] = vertices[here]
        count, last, back = _grow(graph, forest, root, how) if here >= how.skipped else (0, 0, -1)
        if back < 0:
            new_edges[length], here, length = edges[here], here + 1, length + 1
            continue
        inner, v = 0, last
        while v != root:
            v, inner = across(graph.edges, forest.entry[v], v), inner + 1
        new_edges[length + inner] = graph.lists.edges[back]
        for i in range(length + inner, length, -1):  # the ear, from its end back to the root
            new_vertices[i], new_edges[i - 1], forest.places[last] = last, forest.entry[last], here
            last = across(graph.edges, forest.entry[last], last)
        for v in forest.tree[: count if count <= tuning.WASTE * (inner + 1) else 0]:
            if forest.places[v] == _TAKEN:
                forest.places[v] = _FREE
                _count(graph, forest.room, v, 1)
        here, length = forest.places[graph.lists.neighbours[back]], length + inner + 1
    new_vertices[length] = vertices[here]
    return new_vertices[: length + 1], new_edges[:length]
