"""An upper bound from the tree of cut vertices, and the best place to start a path.

Without its two ends, a path runs along one chain of bicomponents. In each it collects at
most half of every vertex's two heaviest edges, and has at most one edge fewer than the bicomponent
has vertices.
"""

from __future__ import annotations

import numpy as np

from lpdp.base.arrays import Array, Ints, IntTable
from lpdp.base.bicomponents import Bicomponents, bicomponents
from lpdp.base.jit import helper, kernel
from lpdp.instance import WEIGHT_LIMIT, Instance

_NEVER = -WEIGHT_LIMIT


def heaviest_chain(instance: Instance) -> tuple[int, int]:
    """The bound, and the source's neighbour where that chain begins, or -1."""
    n, edges, weights = instance.n, instance.edges, instance.weights
    # For each end and vertex: the best weight between the two, and the way's first vertex.
    reach = np.full((2, n), _NEVER)
    inner = np.ones(len(edges), np.bool_)
    for side, end in enumerate((instance.source, instance.target)):
        meets = (edges[:, 0] == end) | (edges[:, 1] == end)
        np.maximum.at(reach[side], edges[meets].sum(axis=1) - end, weights[meets])
        inner &= ~meets
    direct = int(reach[0, instance.target])
    found = bicomponents(n, edges[inner])
    values = _bicomponent_bounds(found, edges[inner], weights[inner])
    return max((direct, -1), _best_chain(found, np.argsort(found.of_vertex), values, reach))


@kernel
def _bicomponent_bounds(found: Bicomponents, edges: IntTable, weights: Ints) -> Array:
    n, count = len(found.of_vertex), len(found.heads)
    top = np.zeros((n + count, 2), np.int64)  # of each vertex in its bicomponent, then of each head
    heaviest = np.full(count, _NEVER)
    for e in range(len(edges)):
        b, weight = found.of_edge[e], weights[e]
        heaviest[b] = max(heaviest[b], weight)
        for side in range(2):
            v = n + b if edges[e, side] == found.heads[b] else edges[e, side]
            top[v, 0], top[v, 1] = max(top[v, 0], weight), max(top[v, 1], min(top[v, 0], weight))
    halves, steps = np.zeros(count, np.int64), np.zeros(count, np.int64)
    for v in range(n + count):
        b = found.of_vertex[v] if v < n else v - n
        if b >= 0:
            halves[b] += top[v, 0] + top[v, 1]
            steps[b] += v < n
    for b in range(count):
        if heaviest[b] > 0:
            heaviest[b] = steps[b] * min(heaviest[b], halves[b] // steps[b] + 1)
            heaviest[b] = min(heaviest[b], halves[b] // 2)
    return heaviest


@helper
def _joined(one: int, other: int) -> int:
    return _NEVER if min(one, other) == _NEVER else one + other


@kernel
def _best_chain(
    found: Bicomponents, members: Ints, values: Ints, reach: IntTable
) -> tuple[int, int]:
    n, best, begin = len(members), _NEVER, -1
    origin = np.arange(n)  # where the way from the source to each vertex enters
    for v in range(n):
        if _joined(reach[0, v], reach[1, v]) > best:
            best, begin = reach[0, v] + reach[1, v], v
    at = 0
    while at < n and found.of_vertex[members[at]] < 0:
        at += 1
    for b in range(len(values)):
        inward, outward, entry, v = _NEVER, _NEVER, -1, -1
        while v != found.heads[b]:
            v = found.heads[b]
            if at < n and found.of_vertex[members[at]] == b:
                v, at = members[at], at + 1
            if _joined(inward, reach[1, v]) > best:
                best, begin = inward + reach[1, v], entry
            if _joined(reach[0, v], outward) > best:
                best, begin = reach[0, v] + outward, origin[v]
            if v != found.heads[b]:
                if _joined(reach[0, v], values[b]) > inward:
                    inward, entry = reach[0, v] + values[b], origin[v]
                outward = max(outward, _joined(reach[1, v], values[b]))
        if inward > reach[0, v]:
            reach[0, v], origin[v] = inward, entry
        reach[1, v] = max(reach[1, v], outward)
    return best, begin
