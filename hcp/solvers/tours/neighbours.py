"""Near vertices under vertex prices, found without looking at every pair.

Coordinates go into a k-d tree (Bentley). Borůvka's method on top of it gives a least spanning
tree of the complete graph, which is what keeps the Held–Karp bound valid on large instances.
The last vertex, the special one of a 1-tree, stays outside the tree.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from hcp.solvers.tours import tuning
from hcp.solvers.tours.distances import (
    EUCLIDEAN,
    GEO,
    GEOM,
    HAVERSINE,
    MISSING,
    RADII,
    SPARSE,
    Distances,
    distance,
    span,
    to_box,
)
from hcp.solvers.tours.symmetric import SymmetricTsp
from lpdp.base.arrays import Array, Floats, FloatTable, Ints
from lpdp.base.intrinsics import stopped
from lpdp.base.jit import inlined, kernel
from lpdp.base.limits import Limits
from lpdp.base.union_find import components


class _Tree(NamedTuple):
    """Node 1 is the root and node i has children 2i and 2i + 1. The leaves share out `order`."""

    order: Ints
    start: Ints  # where each leaf begins in `order`, and where the last one ends
    points: FloatTable  # (n - 1, axes)
    low: FloatTable  # (nodes, axes): the corners of each node's box
    high: FloatTable


class _Wanted(NamedTuple):
    """Each vertex seeks a `number` of nearest vertices that lie in other groups than its own."""

    prices: Floats
    groups: Ints
    node_prices: Floats  # the least in each node
    node_groups: Ints  # the group that fills a node, or -1
    number: int
    shared: bool  # only the nearest pair of each group matters


class Neighbours:
    """Answers questions about all edges of a problem, each weighed with its ends' prices added."""

    def __init__(self, problem: SymmetricTsp, limits: Limits) -> None:
        self._problem = problem
        self._tree = _tree_of(problem.distances, limits)
        self._inner_fixed = problem.fixed[problem.fixed[:, 1] < problem.n - 1]

    def nearest(self, prices: Array, count: int, limits: Limits) -> Array:
        """The edges from each vertex to its `count` nearest."""
        last = self._problem.n - 1
        inner, _ = self._search(prices, np.arange(last), count, False, limits)
        return np.concatenate((inner, self._spokes(prices, count)))

    def spanning(self, prices: Array, limits: Limits, generous: bool = False) -> Array:
        """Edges that hold a least 1-tree, together with the fixed ones.

        If `generous`, they also link every two clusters that face each other, at every scale.
        """
        found = [self._inner_fixed]
        while True:
            count, groups = components(self._problem.n - 1, np.concatenate(found))
            if count == 1:
                break
            edges, keys = self._search(prices, groups, 1, not generous, limits)
            if len(edges) == 0:
                break
            edges = edges[np.argsort(keys)]
            own, other = groups[edges].T
            _, lightest = np.unique(own * count + generous * other, return_index=True)
            found.append(edges[lightest])
        return np.concatenate((*found, self._spokes(prices, 2)))

    def _spokes(self, prices: Array, count: int) -> Array:
        last = self._problem.n - 1
        edges = np.column_stack((np.arange(last), np.full(last, last)))
        weights = self._problem.weights(edges)
        keys = np.where(weights >= MISSING, np.inf, weights + prices[:last])
        return edges[np.argsort(keys)[:count]]

    def _search(
        self, prices: Array, groups: Array, count: int, shared: bool, limits: Limits
    ) -> tuple[Array, Array]:
        tree = self._tree
        least, most = (_per_node(tree, groups, pick) for pick in (np.minimum, np.maximum))
        filling = np.where(least == most, least, -1)
        wanted = _Wanted(
            prices, groups, _per_node(tree, prices, np.minimum), filling, count, shared
        )
        heads, keys = _search(self._problem.distances, tree, wanted, limits.flag)
        limits.check()
        tails, places = np.nonzero(heads >= 0)
        return np.column_stack((tails, heads[tails, places])), keys[tails, places] + prices[tails]


def _tree_of(d: Distances, limits: Limits) -> _Tree:
    """Split at the median of the longest side. Without usable coordinates there is one leaf."""
    n, spatial = d.n - 1, d.kind >= GEO
    points = d.points[:n] if spatial else np.zeros((n, 3))
    if d.kind in (GEO, GEOM, HAVERSINE):
        north, east, _ = (points if d.kind == GEO else np.radians(points)).T
        sphere = np.cos(north) * np.cos(east), np.cos(north) * np.sin(east), np.sin(north)
        points = RADII[d.kind - GEO] * np.column_stack(sphere)
    order, start = np.arange(n), np.array([0, n])
    while spatial and n > tuning.LEAF_SIZE * (leaves := len(start) - 1):
        limits.check()
        placed, leaf = points.take(order, axis=0), np.repeat(np.arange(leaves), np.diff(start))
        low = np.minimum.reduceat(placed, start[:-1])
        sides = np.maximum.reduceat(placed, start[:-1]) - low
        axes, longest = sides.argmax(axis=1), sides.max(axis=1)
        along = placed[np.arange(n), axes[leaf]] - low[np.arange(leaves), axes][leaf]
        order = order[np.argsort(2 * leaf + along / np.where(longest > 0, longest, 1)[leaf])]
        start = np.arange(2 * leaves + 1) * n // (2 * leaves)
    tree = _Tree(order, start, points, points, points)
    low, high = (_per_node(tree, points, pick) for pick in (np.minimum, np.maximum))
    return tree._replace(low=low, high=high)


def _per_node(tree: _Tree, values: Array, pick: np.ufunc) -> Array:
    levels = [pick.reduceat(values[tree.order], tree.start[:-1])]
    while len(levels[0]) > 1:
        levels.insert(0, pick(levels[0][::2], levels[0][1::2]))
    return np.concatenate((levels[0], *levels))


@inlined
def _reach(d: Distances, tree: _Tree, u: int, node: int) -> float:
    """No vertex in the node is nearer to u than this."""
    p, low, high = tree.points, tree.low, tree.high
    if d.kind >= EUCLIDEAN:
        return np.rint(to_box(d, u, low, high, node) * d.factor)
    x = max(0.0, low[node, 0] - p[u, 0], p[u, 0] - high[node, 0])
    y = max(0.0, low[node, 1] - p[u, 1], p[u, 1] - high[node, 1])
    z = max(0.0, low[node, 2] - p[u, 2], p[u, 2] - high[node, 2])
    if GEO <= d.kind <= HAVERSINE:  # an arc is no shorter than its chord
        chord = math.sqrt(x * x + y * y + z * z)
        if d.kind == HAVERSINE:
            return max(0.0, (chord - 1e-10) * d.factor - 1)
        return max(1.0, chord - 1e-3)  # these round up
    return np.rint(span(d.kind, x, y, z) * d.factor)


@inlined
def _insert(heads: Array, keys: Array, u: int, v: int, key: float) -> None:
    """Put v among u's nearest, in order, in place of the furthest."""
    i = keys.shape[1] - 1
    while i > 0 and keys[u, i - 1] > key:
        heads[u, i], keys[u, i] = heads[u, i - 1], keys[u, i - 1]
        i -= 1
    heads[u, i], keys[u, i] = v, key


@kernel
def _search(d: Distances, tree: _Tree, wanted: _Wanted, flag: Ints) -> tuple[Array, Array]:
    """Each vertex's nearest, or -1, and their weights plus their own prices."""
    n, leaves, prices, groups = d.n - 1, len(tree.start) - 1, wanted.prices, wanted.groups
    heads, keys = np.full((n, wanted.number), -1), np.full((n, wanted.number), np.inf)
    records = np.full(n, np.inf)  # the nearest pair of each group so far
    nodes, reaches = np.empty(64, np.int64), np.empty(64)
    for u in tree.order:
        limit = records[groups[u]] - prices[u] if wanted.shared else np.inf
        nodes[0], reaches[0], waiting = 1, -np.inf, 1
        while waiting > 0 and not stopped(flag, 60):
            waiting -= 1
            node = nodes[waiting]
            if reaches[waiting] >= limit or wanted.node_groups[node] == groups[u]:
                continue
            if node < leaves:
                left = _reach(d, tree, u, 2 * node) + wanted.node_prices[2 * node]
                right = _reach(d, tree, u, 2 * node + 1) + wanted.node_prices[2 * node + 1]
                nodes[waiting], reaches[waiting] = 2 * node + (left <= right), max(left, right)
                nodes[waiting + 1], reaches[waiting + 1] = nodes[waiting] ^ 1, min(left, right)
                waiting += 2
                continue
            start, row = (d.lists.start, u) if d.kind == SPARSE else (tree.start, node - leaves)
            for i in range(start[row], start[row + 1]):
                v = d.lists.neighbours[i] if d.kind == SPARSE else tree.order[i]
                if v < n and groups[v] != groups[u]:
                    weight = distance(d, u, v)
                    if weight < MISSING and weight + prices[v] < limit:
                        _insert(heads, keys, u, v, weight + prices[v])
                        limit = min(limit, keys[u, wanted.number - 1])
        records[groups[u]] = min(records[groups[u]], keys[u, 0] + prices[u])
    return heads, keys
