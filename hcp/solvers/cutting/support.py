"""The graph of a fractional solution, as the separators see it: undirected and simple."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from lpdp.base.adjacency import Adjacency, adjacency
from lpdp.base.arrays import Array, Floats, Ints, IntTable
from lpdp.base.jit import kernel

NOISE = 1e-6  # smaller differences in a solution's values are taken for rounding errors


class Support(NamedTuple):
    """The edges that a solution uses, with their values `x` and the vertices' values `y`."""

    lists: Adjacency
    edges: IntTable
    x: Floats
    y: Floats
    root: int

    def degrees(self) -> Array:
        return np.bincount(self.edges.ravel(), np.repeat(self.x, 2), len(self.y)).astype(float)


class Groups(NamedTuple):
    """What the vertices of a shrunk graph stand for.

    Vertex v stands for `members[start[v]:start[v + 1]]`. It has the y of `witnesses[v]`, which is
    the largest among them.
    """

    start: Ints
    members: Ints
    witnesses: Ints


def support_of(edges: Array, x: Array, y: Array, root: int) -> Support:
    """Build the support of a solution. Loops are dropped, and parallel edges are added up."""
    edges, x = _merged(len(y), np.ascontiguousarray(edges), x)
    return Support(adjacency(len(y), edges), edges, x, y, root)


def shrunk(support: Support, count: int, labels: Array) -> tuple[Support, Groups]:
    """The graph in which the vertices of each label, 0 to `count` - 1, are one."""
    groups = Groups(*_grouped(count, labels, support.y))
    y, root = support.y[groups.witnesses], int(labels[support.root])
    return support_of(labels[support.edges], support.x, y, root), groups


@kernel
def _merged(n: int, edges: IntTable, x: Floats) -> tuple[Array, Array]:
    last, before = np.full(n, -1), np.empty(len(x), np.int64)  # the edges of each lower end
    for e in range(len(x)):
        if x[e] > NOISE and edges[e, 0] != edges[e, 1]:
            u = min(edges[e, 0], edges[e, 1])
            last[u], before[e] = e, last[u]
    ends, totals = np.empty((len(x), 2), np.int64), np.zeros(len(x))
    place, m = np.full(n, -1), 0
    for u in range(n):
        e, first = last[u], m
        while e >= 0:
            v = max(edges[e, 0], edges[e, 1])
            if place[v] < first:
                ends[m, 0], ends[m, 1], place[v], m = u, v, m, m + 1
            totals[place[v]] += x[e]
            e = before[e]
    return ends[:m], totals[:m]


@kernel
def _grouped(count: int, labels: Ints, y: Floats) -> tuple[Array, Array, Array]:
    start, witnesses = np.zeros(count + 2, np.int64), np.full(count, -1)
    for v in range(len(labels)):
        start[labels[v] + 2] += 1
        if witnesses[labels[v]] < 0 or y[v] > y[witnesses[labels[v]]]:
            witnesses[labels[v]] = v
    for g in range(2, count + 2):
        start[g] += start[g - 1]
    members = np.empty(len(labels), np.int64)
    for v in range(len(labels)):
        members[start[labels[v] + 1]] = v
        start[labels[v] + 1] += 1
    return start[:-1], members, witnesses
