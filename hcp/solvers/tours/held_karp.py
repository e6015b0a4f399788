"""The Held–Karp bound, by an ascent on the prices of the vertices.

Every tour is a 1-tree, and a price on a vertex adds the same to all tours. So the least 1-tree
under any prices bounds them all. The steps are those of Barahona and Anbil's volume algorithm.
They also move whole clusters, whose prices must rise together and would otherwise only creep.

The ascent works on a few edges. A bound is only taken after these have been completed to hold a
least 1-tree of the whole graph.
"""

from __future__ import annotations

import sys

import numpy as np

from hcp.solvers.tours import tuning
from hcp.solvers.tours.candidates import moves_of
from hcp.solvers.tours.distances import MISSING
from hcp.solvers.tours.forests import displaced, one_tree
from hcp.solvers.tours.incumbent import BestTour
from hcp.solvers.tours.neighbours import Neighbours
from hcp.solvers.tours.symmetric import tour_edges
from lpdp.base.arrays import Array
from lpdp.base.limits import Limits
from lpdp.base.traversals import walk
from lpdp.base.union_find import components
from lpdp.base.work import spend, work

_ROUNDINGS = 128  # more than befall one term, with the 64 levels that a pairwise sum can have


class Ascent:
    """The prices of the vertices, and the edges that have been in or near a least 1-tree.

    `edges` must hold a least 1-tree without prices, and the incumbent must have a tour.
    """

    def __init__(self, best: BestTour, neighbours: Neighbours, edges: Array) -> None:
        self._best, self._problem, self._neighbours = best, best.problem, neighbours
        self._prices = np.zeros(best.problem.n)
        self._adopt(edges, tour_edges(best.solution))
        self._certify()
        self._clusters = [] if best.problem.directed else self._nested_clusters()
        self._prices = max(self._prices, self._guess(), key=lambda prices: self._relax(prices)[0])
        self._direction = self._relax(self._prices)[1].astype(float)
        self._share, self._decay = tuning.FIRST_SHARE, tuning.FIRST_DECAY

    def climb(self, stages: int, seconds: float, limits: Limits) -> None:
        """Tighten the bound in so many stages, or fewer if they take over `seconds`."""
        deadline = work() + seconds
        for _ in range(stages):
            record, _ = self._relax(self._prices)
            for _ in range(tuning.STAGE_STEPS):
                limits.check()
                if work() < deadline:
                    record = self._step(record)
            spanning = self._neighbours.spanning(self._prices, limits)
            self._adopt(
                self.edges,
                spanning,
                self._neighbours.nearest(self._prices, tuning.ASCENT_NEAREST, limits),
            )
            self._certify()
            if work() >= deadline:
                return

    def nearness(self) -> Array:
        """What each edge would add to the least 1-tree: Helsgaun's alpha-nearness."""
        priced, order = self._ranked(self._prices)
        _, parent, rank = one_tree(self._problem.n, self.edges, order)
        return np.maximum(priced - priced[order[displaced(self.edges, parent, rank)]], 0)

    def _step(self, record: float) -> float:
        """Try new prices, keep them if they beat the record, and return the new record."""
        direction = self._direction
        pulls = sum(np.bincount(cluster, direction)[cluster] for cluster in self._clusters)
        move = direction + tuning.CLUSTER_PULL * pulls
        slope = max((direction * move).sum(), 1e-3)
        prices = self._prices + self._share * max(self._best.weight - record, 0) / slope * move
        value, excess = self._relax(prices)
        self._direction = tuning.MOMENTUM * direction + (1 - tuning.MOMENTUM) * excess
        if value <= record:
            self._share *= self._decay
            return record
        if (excess * move).sum() >= 0:
            self._share = min(self._share * tuning.GROWTH, tuning.LARGEST_SHARE)
        self._prices, self._decay = prices, tuning.DECAY
        return value

    def _guess(self) -> Array:
        """Prices that favour a vertex whose second and third edges are heavy: a likely leaf."""
        lightest = moves_of(self._problem, self.edges, np.zeros(len(self.edges)), 3)[0].weights
        return -(np.where(lightest < MISSING, lightest, 0) * tuning.FIRST_PRICES).sum(axis=1)

    def _nested_clusters(self) -> list[Array]:
        """Each vertex's component after ever fewer of the 1-tree's heaviest edges are cut."""
        n, tree = self._problem.n, self.edges[self._tree(self._prices)]
        clusters, cuts = [], n // 8
        while cuts >= 3:
            clusters.append(components(n, tree[:-cuts])[1])
            cuts //= 4
        return clusters

    def _adopt(self, *edge_lists: Array) -> None:
        self.edges = self._problem.union(*edge_lists)
        self._tails, self._heads = np.ascontiguousarray(self.edges.T)
        self._weights = self._problem.weights(self.edges).astype(np.float64)
        self._fixed = np.flatnonzero(self._problem.is_fixed(self.edges))

    def _ranked(self, prices: Array) -> tuple[Array, Array]:
        """The edges' priced weights, and their order with the fixed edges first."""
        priced = self._weights + prices[self._tails] + prices[self._heads]
        keys = priced.copy()
        spend(6e-5 + 6e-8 * len(keys))
        keys[self._fixed] = -np.inf
        return priced, np.argsort(keys)

    def _tree(self, prices: Array) -> Array:
        """The least 1-tree within the edges, lightest edge first."""
        return one_tree(self._problem.n, self.edges, self._ranked(prices)[1])[0]

    def _relax(self, prices: Array) -> tuple[float, Array]:
        """Return the least 1-tree's bound under these prices, and its degrees less 2."""
        chosen = self._tree(prices)
        excess = np.bincount(self.edges.take(chosen, axis=0).ravel(), minlength=len(prices)) - 2
        return float(self._weights[chosen].sum() + (prices * excess).sum()), excess

    def _certify(self) -> None:
        """Tighten the bound. The edges must hold a least 1-tree under the present prices."""
        n = self._problem.n
        value, excess = self._relax(self._prices)
        if not excess.any():
            self._best.offer(walk(n, self.edges, self._tree(self._prices), 0)[0])
        # Rounding can swap each of the n edges for a slightly heavier one, and disturbs the sums.
        size = float(np.abs(self._weights).max() + 2 * np.abs(self._prices).max())
        self._best.tighten(value - _ROUNDINGS * sys.float_info.epsilon * n * size, "heuristic")
