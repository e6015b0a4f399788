"""Improves a path in a directed graph: a stretch of it gives way to a detour that is no lighter.

A pass walks along the path. From each vertex it grows a depth-first tree into the unused ones, and
takes the tree's best way back to the rest of the path, which it keeps as a stack.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from hcp.solvers.longest import tuning
from lpdp.base.adjacency import Adjacency, adjacency
from lpdp.base.arrays import Array, Ints, IntTable
from lpdp.base.intrinsics import stopped
from lpdp.base.jit import helper, kernel
from lpdp.base.limits import Limits
from lpdp.base.random import draw, uniform
from lpdp.instance import WEIGHT_LIMIT, Instance, Path

_FREE, _BEHIND, _AHEAD = range(3)


class _Arcs(NamedTuple):
    lists: Adjacency  # heavy arcs first
    edges: IntTable
    weights: Ints


class _Pass(NamedTuple):
    state: Ints
    rest: Ints  # of a vertex ahead: the weight from it to the end
    onward: Ints  # and its arc
    tree: Ints  # the last tree that a vertex was in, and there:
    entry: Ints  # its arc from its parent
    depth: Ints  # the weight from the root
    tried: Ints  # the number of its arcs that were looked at
    turn: Ints  # and where in its list that began


class Detours:
    """Improves paths of an instance whose arcs all lie on walks from its source to its target."""

    def __init__(self, instance: Instance, weights: Array, rng: np.random.Generator) -> None:
        self._instance, self._rng, self._ways = instance, rng, []
        order = rng.permutation(len(weights))
        order = order[np.argsort(-weights[order], kind="stable")]
        for edges in instance.edges, instance.edges[:, ::-1].copy():
            lists = adjacency(instance.n, edges[order], directed=True)
            self._ways.append(_Arcs(lists._replace(edges=order[lists.edges]), edges, weights))

    def first_path(self) -> Path:
        """The best detour around an imagined arc from the source to the target."""
        ends, never = np.array([self._instance.source, self._instance.target]), -WEIGHT_LIMIT
        endless = Limits()
        return self._pass(
            0, ends, np.zeros(1, np.int64), np.array([never, 0]), 1 << 40, endless.flag
        )

    def improve(self, path: Path, flag: Array) -> Path:
        """Improve the path by one pass along it in each direction."""
        for way in (1, 0):
            vertices, edges = path.vertices[::-1].copy(), path.edges[::-1].copy()
            rest = np.append(self._ways[0].weights[path.edges].cumsum()[::-1], 0)
            path = self._pass(way, vertices, edges, rest, 0, flag)
        return path

    def _pass(
        self, way: int, vertices: Array, edges: Array, rest: Array, size: int, flag: Array
    ) -> Path:
        arcs, work = self._ways[way], _Pass(*np.zeros((8, self._instance.n), np.int64))
        work.state[vertices], work.rest[vertices], work.onward[vertices[:-1]] = _AHEAD, rest, edges
        state = self._rng.integers(1 << 62, size=1)
        edges = _sweep(arcs, work, vertices[0], vertices[-1], size, state, flag)
        vertices = np.append(vertices[0], arcs.edges[edges, 1])
        return Path(vertices, edges, int(arcs.weights[edges].sum()))


@helper
def _best_return(arcs: _Arcs, work: _Pass, root: int, size: int, state: Array) -> int:
    """The arc that ends the best detour from `root`, in a tree that looks at `size` arcs or so."""
    lists, v, best, most, ties = arcs.lists, root, work.onward[root], work.rest[root], 1
    work.depth[root], work.tried[root], work.turn[root] = 0, 0, 0
    choosy, fresh = draw(state, 2), True
    while True:
        first, degree = lists.start[v], lists.start[v + 1] - lists.start[v]
        if fresh:
            size, work.tried[v], fresh = size - degree, 0, False
            work.turn[v] = int(degree * uniform(state) ** (8 if choosy else 1))
            for i in range(first, first + degree):
                u, e = lists.neighbours[i], lists.edges[i]
                total = work.depth[v] + arcs.weights[e] + work.rest[u]
                if work.state[u] == _AHEAD and total >= most:
                    ties = 1 if total > most else ties + 1
                    best, most = e if draw(state, ties) == 0 else best, total
        if size < 0 and v != root:
            return best
        if work.tried[v] == degree:
            if v == root:
                return best
            v = arcs.edges[work.entry[v], 0]
            continue
        i, work.tried[v] = first + (work.turn[v] + work.tried[v]) % degree, work.tried[v] + 1
        u, e = lists.neighbours[i], lists.edges[i]
        if work.state[u] == _FREE and work.tree[u] != root + 1:
            work.tree[u], work.entry[u], work.depth[u] = (
                root + 1,
                e,
                work.depth[v] + arcs.weights[e],
            )
            v, fresh = u, True


@kernel
def _sweep(
    arcs: _Arcs, work: _Pass, source: int, target: int, first_size: int, state: Ints, flag: Ints
) -> Array:
    """The arcs of the new path. With a `first_size`, the source's arc is only imagined."""
    path, length, u = np.empty(len(work.state), np.int64), 0, source
    while u != target:
        work.state[u] = _BEHIND
        size = max(first_size, int(tuning.LEAST_DETOUR / (1.0 - uniform(state) + 1e-7)))
        e = (
            work.onward[u]
            if stopped(flag, 20 * min(size, len(arcs.edges)))
            else _best_return(arcs, work, u, size, state)
        )
        v = target if first_size else arcs.edges[work.onward[u], 1]
        while v != arcs.edges[e, 1]:
            work.state[v], v = _FREE, arcs.edges[work.onward[v], 1]
        while arcs.edges[e, 0] != u:
            v = arcs.edges[e, 0]
            work.state[v], work.onward[v] = _AHEAD, e
            work.rest[v], e = work.rest[arcs.edges[e, 1]] + arcs.weights[e], work.entry[v]
        path[length], length, u, first_size = e, length + 1, arcs.edges[e, 1], 0
    return path[:length]
