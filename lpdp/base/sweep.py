"""The heaviest paths from one source, carried through a digraph's strong components in order.

A component that has few paths is searched whole, so an acyclic graph takes linear time.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from lpdp.base.adjacency import Adjacency, adjacency
from lpdp.base.arrays import Array, Ints, IntTable, Mask
from lpdp.base.intrinsics import stopped
from lpdp.base.jit import helper, kernel
from lpdp.base.limits import Limits
from lpdp.base.traversals import strong_components

NEVER = -(1 << 63)


class _State(NamedTuple):
    lists: Adjacency
    edges: IntTable
    weights: Ints
    component: Ints
    inflow: Ints  # the best weight with which a vertex is reached from an earlier component
    came: Ints  # and the last arc of that
    best: Ints  # the best weight of any path to a vertex
    entered: Ints  # and where that enters its component
    trail: Ints  # the search's arcs, as places in `lists`
    on_trail: Mask


class Sweep:
    """After `run`, `best` has the weight of the best path to each `known` vertex, or `NEVER`."""

    def __init__(self, n: int, edges: Array, weights: Array) -> None:
        lists = adjacency(n, edges, directed=True)
        component = strong_components(lists)
        self._members = adjacency(n, np.column_stack((component, np.arange(n))), directed=True)
        self._values = inflow, came, best, entered, trail = np.empty((5, n + 1), np.int64)
        state = inflow, came, best, entered, trail, np.zeros(n, np.bool_)
        self._sweep, self.best, self.came = (
            _State(lists, edges, weights, component, *state),
            best[:n],
            came[:n],
        )

    def run(self, source: int, limits: Limits, effort: int = 0, hard: Array | None = None) -> Sweep:
        """Searching a component may take `effort` steps for each of its vertices.

        No vertex is known in or after a component that needs more, or that has a `hard` vertex.
        """
        self._values[:], self._source = NEVER, source
        self._sweep.inflow[source] = 0
        unknown = np.zeros(len(self.best), np.bool_) if hard is None else hard.copy()
        _carry(self._sweep, self._members, unknown, effort, limits.flag)
        self.known = ~unknown
        return self

    def to(self, vertex: int) -> Array:
        """The vertices of the best path, last to first."""
        return _trace(self._sweep, self._source, vertex)


@helper
def _search(sweep: _State, entry: int, goal: int, steps: int) -> int:
    """Try every path from `entry` within its component. Returns the steps left, or less than 0.

    With a `goal` it stops at the best path to that instead, and returns its number of arcs.
    """
    lists, trail = sweep.lists, sweep.trail
    v, depth, weight, fresh = entry, 0, sweep.inflow[entry], True
    while depth >= 0:
        if fresh:
            sweep.on_trail[v], trail[depth] = True, lists.start[v] - 1
            if v == goal and weight == sweep.best[v]:
                return depth
            if weight > sweep.best[v]:
                sweep.best[v], sweep.entered[v] = weight, entry
        trail[depth], steps, fresh = trail[depth] + 1, steps - 1, False
        if trail[depth] == lists.start[v + 1] or steps < 0:
            sweep.on_trail[v], depth = False, depth - 1
            if depth >= 0:
                e = lists.edges[trail[depth]]
                v, weight = sweep.edges[e, 0], weight - sweep.weights[e]
            continue
        u = lists.neighbours[trail[depth]]
        if sweep.component[u] == sweep.component[v] and not sweep.on_trail[u]:
            weight += sweep.weights[lists.edges[trail[depth]]]
            v, depth, fresh = u, depth + 1, True
    return steps


@kernel
def _carry(sweep: _State, members: Adjacency, unknown: Mask, effort: int, flag: Ints) -> None:
    """Marks the vertices in and after a component that is hard, or that has a marked vertex."""
    lists = sweep.lists
    for c in range(len(unknown) - 1, -1, -1):
        first, end = members.start[c], members.start[c + 1]
        hard, steps = False, effort * min(end - first, 1000)
        for i in range(first, end):
            hard |= unknown[members.neighbours[i]]
        for i in range(first, end):
            v = members.neighbours[i]
            if end - first == 1:
                sweep.best[v], sweep.entered[v] = sweep.inflow[v], v
            elif not hard and sweep.inflow[v] != NEVER:
                steps = -1 if stopped(flag, 100) else _search(sweep, v, -1, steps)
                hard = steps < 0
        for i in range(first, end):
            v = members.neighbours[i]
            unknown[v] = hard
            for j in range(lists.start[v], lists.start[v + 1]):
                u, e = lists.neighbours[j], lists.edges[j]
                if hard:
                    unknown[u] = True
                elif sweep.component[u] != c and sweep.best[v] != NEVER:
                    weight = sweep.best[v] + sweep.weights[e]
                    if weight > sweep.inflow[u]:
                        sweep.inflow[u], sweep.came[u] = weight, e


@kernel
def _trace(sweep: _State, source: int, vertex: int) -> Array:
    path, length = np.empty(len(sweep.component), np.int64), 0
    while True:
        entry = sweep.entered[vertex]
        for depth in range(_search(sweep, entry, vertex, 1 << 62) - 1, -1, -1):
            path[length], length = sweep.lists.neighbours[sweep.trail[depth]], length + 1
        path[length], length = entry, length + 1
        if entry == source:
            for i in range(length):
                sweep.on_trail[path[i]] = False
            return path[:length]
        vertex = sweep.edges[sweep.came[entry], 0]
