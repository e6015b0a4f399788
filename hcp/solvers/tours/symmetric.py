"""What all tour searches solve: a closed tour of an undirected graph, in whole weights."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from hcp.solvers.tours import distances as metrics
from hcp.solvers.tours.distances import MISSING, SPARSE, TABLE, Distances, weights_of
from lpdp.base.arrays import Array
from lpdp.base.limits import TooWide
from lpdp.base.work import spend
from reductions.reduction import Reduction
from reductions.whole_weights import Scaled

#: Up to this many vertices all weights are stored.
TABLE_VERTICES = 2048


@dataclass(frozen=True, eq=False)
class SymmetricTsp:
    """A symmetric problem on at least three vertices, and the way back to the user's."""

    distances: Distances
    fixed: Array  # (k, 2) distinct edges, lower vertex first
    units: Scaled  # how the weights were scaled; its `values` are not kept
    floor: int  # no edge is lighter
    directed: bool
    way_back: Reduction[Any, Array, Array]  # to the problem as the user gave it
    offset: int = 0  # what every tour weighs, in units, besides its edges here

    @property
    def n(self) -> int:
        return self.distances.n

    @property
    def spatial(self) -> bool:
        """Whether weights are computed from points on demand.

        The points are then numbered along a space-filling curve.
        """
        return self.distances.kind >= metrics.GEO

    @cached_property
    def partners(self) -> Array:
        """An (n, 2) array of the vertices that fixed edges join each vertex to, padded with -1."""
        partners = np.full((self.n, 2), -1)
        tails, heads = self.fixed.ravel(), self.fixed[:, ::-1].ravel()
        partners[tails, 0] = heads
        other = partners[tails, 0] != heads
        partners[tails[other], 1] = heads[other]
        return partners

    def is_fixed(self, edges: Array) -> Array:
        tails, heads = edges.T
        return (self.partners[:, 0][tails] == heads) | (self.partners[:, 1][tails] == heads)

    def weights(self, edges: Array) -> Array:
        spend(5e-6 + 1e-8 * len(edges))
        return weights_of(self.distances, np.ascontiguousarray(edges))

    def length(self, tour: Array) -> int | float:
        """A tour's weight; infinite if it uses a missing edge."""
        weights = self.weights(tour_edges(tour))
        return math.inf if weights.max() >= MISSING else int(weights.sum())

    def edge_count(self) -> int:
        d = self.distances
        if d.kind == TABLE and d.n <= TABLE_VERTICES:
            return int(np.count_nonzero(d.matrix < MISSING) - d.n) // 2
        return len(d.weights) if d.kind == SPARSE else d.n * (d.n - 1) // 2

    def edges(self) -> Array:
        """Every edge, lower vertex first and in order."""
        d = self.distances
        if d.kind == SPARSE:
            edges = np.column_stack((d.lists.tails(), d.lists.neighbours))
            return edges[edges[:, 0] < edges[:, 1]]
        if d.kind == TABLE and d.n <= TABLE_VERTICES:
            return np.ascontiguousarray(np.argwhere(np.triu(d.matrix < MISSING, 1)))
        raise TooWide("a complete graph of this size is too large for exact dynamic programming")

    def union(self, *edge_lists: Array) -> Array:
        """The distinct edges of these lists that exist, lower vertex first and in order."""
        edges = distinct_edges(self.n, np.concatenate(edge_lists))
        return edges[self.weights(edges) < MISSING]

    def among(self, edges: Array, others: Array) -> Array:
        """Which of the edges are in the other list. Both have the lower vertex first."""
        return np.isin(edges @ [self.n, 1], others @ [self.n, 1])

    def restricted(self, vertices: Array, fixed: Array) -> SymmetricTsp:
        """Restrict a spatial problem to these vertices, which are in increasing order.

        They are numbered anew, and the new problem's `way_back` must not be used.
        """
        d, n = self.distances, len(vertices)
        points = d.points[vertices[vertices != d.depot]]
        d = d._replace(n=n, depot=n - 1 if len(points) < n else -1, points=points)
        return replace(self, distances=d, fixed=distinct_edges(n, fixed))


def tour_edges(tour: Array) -> Array:
    return np.column_stack((tour, np.roll(tour, -1)))


def distinct_edges(n: int, edges: Array) -> Array:
    """Each of these edges once, lower vertex first and in order."""
    keys = np.sort(np.minimum(*edges.T) * n + np.maximum(*edges.T))
    return np.column_stack(np.divmod(keys[np.diff(keys, prepend=-1) > 0], n))
