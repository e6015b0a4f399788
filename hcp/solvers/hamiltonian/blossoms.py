"""Completes a 2-factor, or proves that there is none.

Tutte's construction makes this a perfect matching, which Edmonds's blossom algorithm finds. A
vertex has one node for each free edge that it needs, and an edge has one node at each end. The
edge is left out where its two nodes match each other.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from lpdp.base.adjacency import Adjacency, adjacency
from lpdp.base.arrays import Array, Ints
from lpdp.base.intrinsics import stopped
from lpdp.base.jit import helper, kernel
from lpdp.base.limits import Limits
from lpdp.base.union_find import absorb, find
from lpdp.instance import Refuted
from reductions.problems.pieces import Piece

_NEW, _EVEN, _ODD = range(3)


class _Forest(NamedTuple):
    mate: Ints
    label: Ints
    parent: Ints
    base: Ints  # union-find over blossoms
    stamp: Ints
    queue: Ints
    counters: Ints  # the length of the queue, and the last stamp


def complete(piece: Piece, chosen: Array, limits: Limits) -> Array:
    """`chosen` holds the forced edges, and at most two at each vertex. May raise `Refuted`."""
    free = np.flatnonzero(~piece.forced)
    needs = 2 - np.bincount(piece.edges[piece.forced].ravel(), minlength=piece.n)
    ends, tips = piece.edges[free].ravel(), np.arange(2 * len(free))
    first = len(tips) + np.cumsum(needs) - needs
    second = needs[ends] == 2
    links = np.concatenate(
        (
            np.column_stack((tips, first[ends])),
            np.column_stack((tips[second], first[ends[second]] + 1)),
            tips.reshape(-1, 2),
        )
    )
    nodes = len(tips) + int(needs.sum())
    mate = np.concatenate((tips ^ 1, np.full(nodes - len(tips), -1)))
    used = tips[chosen[free].repeat(2)]
    used = used[np.argsort(ends[used])]
    mate[used] = first[ends[used]] + (np.diff(ends[used], prepend=-1) == 0)
    mate[mate[used]] = used
    label, parent, stamp, queue = (np.zeros(nodes, np.int64) for _ in range(4))
    forest = _Forest(mate, label, parent, np.full(nodes, -1), stamp, queue, np.zeros(2, np.int64))
    perfect = _match_all(adjacency(nodes, links), forest, limits.flag)
    limits.check()
    if not perfect:
        raise Refuted("there is no 2-factor")
    chosen = piece.forced.copy()
    chosen[free] = mate[: len(tips) : 2] >= len(tips)
    return chosen


@helper
def _make_even(forest: _Forest, v: int) -> None:
    forest.label[v] = _EVEN
    forest.queue[forest.counters[0]] = v
    forest.counters[0] += 1


@helper
def _contract(forest: _Forest, u: int, v: int) -> None:
    """Shrink the blossom that the edge between two even nodes closes."""
    forest.counters[1] += 1
    top, other = find(forest.base, u), find(forest.base, v)
    while top < 0 or forest.stamp[top] != forest.counters[1]:
        if top >= 0:
            forest.stamp[top] = forest.counters[1]
            top = -1 if forest.mate[top] < 0 else find(forest.base, forest.parent[forest.mate[top]])
        top, other = other, top
    for x, y in ((u, v), (v, u)):
        while find(forest.base, x) != top:
            forest.parent[x], y = y, forest.mate[x]
            if forest.label[y] == _ODD:
                _make_even(forest, y)
            for node in (x, y):
                if forest.base[node] < 0 and node != top:
                    absorb(forest.base, top, node)
            x = forest.parent[y]


@helper
def _augment(graph: Adjacency, forest: _Forest, root: int) -> bool:
    head = 0
    _make_even(forest, root)
    while head < forest.counters[0]:
        u = forest.queue[head]
        head += 1
        for i in range(graph.start[u], graph.start[u + 1]):
            v = graph.neighbours[i]
            if forest.label[v] == _EVEN and find(forest.base, u) != find(forest.base, v):
                _contract(forest, u, v)
            elif forest.label[v] == _NEW:
                forest.parent[v] = u
                if forest.mate[v] < 0:
                    while v >= 0:
                        u = forest.parent[v]
                        forest.mate[v], forest.mate[u], v = u, v, forest.mate[u]
                    return True
                forest.label[v] = _ODD
                _make_even(forest, forest.mate[v])
    return False


@kernel
def _match_all(graph: Adjacency, forest: _Forest, flag: Ints) -> bool:
    for root in range(len(forest.mate)):
        if forest.mate[root] >= 0:
            continue
        if stopped(flag, 300) or not _augment(graph, forest, root):
            return False
        for i in range(forest.counters[0]):
            # An odd node's mate, before or after the augmentation, is in the queue.
            for v in (forest.queue[i], forest.mate[forest.queue[i]]):
                forest.label[v], forest.base[v] = _NEW, -1
        forest.counters[0] = 0
    return True
