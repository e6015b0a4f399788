"""The graph that a walk is sought in, with shortest paths by Dijkstra's search.

A search ends once it has met enough of what it seeks.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from lpdp.base.adjacency import Adjacency, adjacency
from lpdp.base.arrays import Array, Ints, IntTable
from lpdp.base.heap import ITEM, Heap, empty_heap, push, remove, update
from lpdp.base.intrinsics import stopped
from lpdp.base.jit import helper, inlined, kernel
from lpdp.base.limits import Limits
from lpdp.base.threads import team
from lpdp.instance import Refuted

FAR = 1 << 61  # longer distances count as this, and no edge is longer
UNREACHED = 1 << 62
UNWANTED = -1


class Search(NamedTuple):
    """The state of one search. The next one clears only what this one has touched."""

    distance: Ints
    previous: Ints  # the vertex from which each was reached, or -1
    arrival: Ints  # the edge by which each was reached
    touched: Ints
    settled: Ints  # in the order of distance
    sizes: Ints  # of `touched` and of `settled`
    heap: Heap

    def reached(self) -> Array:
        return self.settled[: self.sizes[1]]


class Walk(NamedTuple):
    """A walk that joins the stops, in this order, by shortest paths."""

    order: Ints
    passes: Ints  # how often it takes each edge


@dataclass(frozen=True, eq=False)
class Roads:
    """A simple graph with whole weights, none negative."""

    n: int
    edges: Array
    weights: Array
    directed: bool

    @cached_property
    def lists(self) -> Adjacency:
        return adjacency(self.n, self.edges, self.directed)

    @cached_property
    def _lengths(self) -> Array:
        return self.weights[self.lists.edges]

    def length(self, passes: Array) -> int:
        """The length of a walk that takes each edge as often as `passes` says."""
        used = np.flatnonzero(passes)
        return sum(np.repeat(self.weights[used], passes[used]).tolist())

    def search(self, sources: Array, wanted: Array | None = None, count: int = -1) -> Search:
        """Search from all the sources at once.

        The search ends when it has settled `count` of the vertices whose `wanted` is 0. By default
        it settles all that it can reach.
        """
        search = self._search()
        wanted = np.zeros(self.n, np.int64) if wanted is None else wanted
        _search(self.lists, self._lengths, search, np.array(sources, np.int64), wanted, count)
        return search

    def table(self, stops: Array, limits: Limits) -> Array:
        """The distances between every two of these distinct vertices."""
        table, wanted = np.empty((len(stops), len(stops)), np.int64), np.full(self.n, UNWANTED)
        wanted[stops] = 0
        lists, lengths, stops = self.lists, self._lengths, np.ascontiguousarray(stops)

        def fill(first: int) -> None:
            rows = np.arange(first, len(stops), limits.threads)
            _fill(lists, lengths, self._search(), stops, wanted, rows, table, limits.flag)

        with team(limits) as workers:
            workers.map(fill, range(limits.threads))
        limits.check()
        return table

    def visit(self, start: int, turns: Array, limits: Limits) -> Walk:
        """Walk from `start` through some vertices, always on to the nearest whose turn it is.

        `turns` holds a number for each vertex, or `UNWANTED`, and lower numbers come first. Raises
        `Refuted` if a vertex is out of reach.
        """
        wanted, agenda = turns.copy(), np.sort(turns[turns != UNWANTED])
        walk = Walk(np.full(len(agenda) + 1, start), np.zeros(len(self.edges), np.int64))
        done = _visit(self.lists, self._lengths, self._search(), wanted, agenda, walk, limits.flag)
        if done < len(agenda):
            limits.check()
            missed = np.flatnonzero(wanted == agenda[done])[0]
            reason = "there is no way from the first of these stops to the second: {}"
            raise Refuted(reason, [walk.order[done], missed])
        return walk

    def follow(self, order: Array, closed: bool, limits: Limits | None = None) -> Walk:
        """Join these stops, in this order, by shortest paths.

        Without `limits` this cannot be stopped, which suits the last walk of a search.
        """
        turns = np.full(self.n, UNWANTED)
        turns[order[1:]] = np.arange(1, len(order))
        if closed:
            turns[order[0]] = len(order)
        return self.visit(order[0], turns, limits or Limits())._replace(order=order)

    def _search(self) -> Search:
        previous, arrival, touched, settled = np.empty((4, self.n), np.int64)
        distance, sizes = np.full(self.n, UNREACHED), np.zeros(2, np.int64)
        return Search(distance, previous, arrival, touched, settled, sizes, empty_heap(self.n))


def legs(table: Array, order: Array, closed: bool) -> int:
    """The length of a tour or route, by a table of distances."""
    return sum(table[order, np.roll(order, -1)][: len(order) - (not closed)].tolist())


@inlined
def _reach(search: Search, v: int, distance: int, previous: int, edge: int) -> None:
    if search.distance[v] == UNREACHED:
        search.touched[search.sizes[0]] = v
        search.sizes[0] += 1
        push(search.heap, v, distance)
    else:
        update(search.heap, v, distance)
    search.distance[v], search.previous[v], search.arrival[v] = distance, previous, edge


@helper
def _grow(
    graph: Adjacency,
    lengths: Array,
    search: Search,
    sources: Array,
    wanted: Array,
    turn: int,
    count: int,
) -> int:
    """Settle `count` vertices of this turn, and return the last; -1 if there are fewer."""
    for i in range(search.sizes[0]):
        search.distance[search.touched[i]] = UNREACHED
    search.sizes[0] = search.sizes[1] = search.heap.size[0] = 0
    for v in sources:
        _reach(search, v, 0, -1, -1)
    while search.heap.size[0]:
        u = search.heap.entries[0, ITEM]
        remove(search.heap, u)
        search.settled[search.sizes[1]] = u
        search.sizes[1] += 1
        if wanted[u] == turn:
            count -= 1
            if count == 0:
                return u
        here = search.distance[u]
        for i in range(graph.start[u], graph.start[u + 1]):
            there = min(here + lengths[i], FAR)
            if there < search.distance[graph.neighbours[i]]:
                _reach(search, graph.neighbours[i], there, u, graph.edges[i])
    return -1


@kernel
def _search(
    graph: Adjacency, lengths: Ints, search: Search, sources: Ints, wanted: Ints, count: int
) -> None:
    _grow(graph, lengths, search, sources, wanted, 0, count)


@kernel
def _fill(
    graph: Adjacency,
    lengths: Ints,
    search: Search,
    stops: Ints,
    wanted: Ints,
    rows: Ints,
    table: IntTable,
    flag: Ints,
) -> None:
    for i in rows:
        if stopped(flag, 150 * search.sizes[1]):
            return
        _grow(graph, lengths, search, stops[i : i + 1], wanted, 0, len(stops))
        for j in range(len(stops)):
            table[i, j] = search.distance[stops[j]]


@kernel
def _visit(
    graph: Adjacency,
    lengths: Ints,
    search: Search,
    wanted: Ints,
    agenda: Ints,
    walk: Walk,
    flag: Ints,
) -> int:
    """Fill in the walk that `Roads.visit` describes, and return the number of legs walked."""
    for leg in range(len(agenda)):
        v = _grow(graph, lengths, search, walk.order[leg : leg + 1], wanted, agenda[leg], 1)
        if v < 0 or stopped(flag, 150 * search.sizes[1]):
            return leg
        walk.order[leg + 1], wanted[v] = v, UNWANTED
        while search.previous[v] >= 0:
            walk.passes[search.arrival[v]] += 1
            v = search.previous[v]
    return len(agenda)
