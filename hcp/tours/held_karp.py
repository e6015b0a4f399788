"""The Held–Karp bound, by subgradient ascent on the prices of the vertices.

Every tour is a 1-tree, and a price on a vertex adds the same to all tours. So the least 1-tree
under any prices bounds them all. The ascent works on a few edges; a bound is only taken after
these have been completed to hold a least 1-tree of the whole graph.
"""

from __future__ import annotations

import sys

import numpy as np

from hcp.tours.circuit import tour_edges
from hcp.tours.forests import displaced, one_tree
from hcp.tours.incumbent import Incumbent
from hcp.tours.neighbours import Neighbours
from lpdp.adjacency import walk
from lpdp.instance import Array
from lpdp.limits import Limits, clock

_STAGES = 4  # each ends by completing the edges, which costs as much as dozens of steps
_FIRST_STEP, _LAST_STEP = 1.0, 0.02  # shares of the step that would close the gap (Polyak)
_MOMENTUM = 0.7  # damps the zigzag between neighbouring vertices
_NEAREST = 6  # under the final prices, these join the edges from which candidates are chosen
_ROUNDINGS = 128  # more than befall one term, with the 64 levels that a pairwise sum can have


class Ascent:
    """Prices, and the edges that have mattered under them. `edges` must span the circuit."""

    def __init__(self, best: Incumbent, neighbours: Neighbours, edges: Array) -> None:
        self._best, self._circuit, self._neighbours = best, best.circuit, neighbours
        self.prices = np.zeros(best.circuit.n)
        self._adopt(edges, tour_edges(best.tour))

    def climb(self, steps: int, seconds: float, limits: Limits) -> None:
        """Take so many steps, or fewer if they take over `seconds`, and tighten the bound."""
        self._certify()
        prices, direction = self.prices, np.zeros(self._circuit.n)
        for stage in range(_STAGES):
            record, started, step, done = -np.inf, clock(), 0, 0.0
            while done < 1:
                limits.check()
                value, excess = self._relax(prices)
                if value > record:
                    record, self.prices = value, prices
                direction = _MOMENTUM * direction + (1 - _MOMENTUM) * excess
                if not excess.any():
                    break
                share = _FIRST_STEP * (_LAST_STEP / _FIRST_STEP) ** ((stage + done) / _STAGES)
                gap = max(self._best.length - record, 0)
                prices = prices + share * gap / np.square(excess).sum() * direction
                step += 1
                done = _STAGES * max(step / steps, (clock() - started) / seconds)
            self._adopt(self.edges, self._neighbours.spanning(self.prices, limits))
            self._certify()
        self._adopt(self.edges, self._neighbours.nearest(self.prices, _NEAREST, limits))

    def nearness(self) -> Array:
        """What each edge would add to the least 1-tree: Helsgaun's alpha-nearness."""
        priced, order = self._ranked(self.prices)
        _, parent, rank = one_tree(self._circuit.n, self.edges, order)
        return np.maximum(priced - priced[order[displaced(self.edges, parent, rank)]], 0)

    def _adopt(self, *edge_lists: Array) -> None:
        self.edges = self._circuit.union(*edge_lists)
        self._tails, self._heads = np.ascontiguousarray(self.edges.T)
        self._weights = self._circuit.weights(self.edges).astype(np.float64)
        self._fixed = np.flatnonzero(self._circuit.is_fixed(self.edges))

    def _ranked(self, prices: Array) -> tuple[Array, Array]:
        """The edges' priced weights, and their order with the fixed edges first."""
        priced = self._weights + prices[self._tails] + prices[self._heads]
        keys = priced.copy()
        keys[self._fixed] = -np.inf
        return priced, np.argsort(keys)

    def _relax(self, prices: Array) -> tuple[float, Array]:
        """The value of the least 1-tree within the edges, and its degrees less 2."""
        n = self._circuit.n
        chosen, _, _ = one_tree(n, self.edges, self._ranked(prices)[1])
        excess = np.bincount(self.edges.take(chosen, axis=0).ravel(), minlength=n) - 2
        return self._weights[chosen].sum() + (prices * excess).sum(), excess

    def _certify(self) -> None:
        """Tighten the bound. The edges must hold a least 1-tree under the present prices."""
        n = self._circuit.n
        value, excess = self._relax(self.prices)
        if not excess.any():
            chosen, _, _ = one_tree(n, self.edges, self._ranked(self.prices)[1])
            self._best.offer(walk(n, self.edges, chosen, 0)[0])
        # Rounding can swap each of the n edges for a slightly heavier one, and disturbs the sums.
        size = np.abs(self._weights).max() + 2 * np.abs(self.prices).max()
        self._best.tighten(value - _ROUNDINGS * sys.float_info.epsilon * n * size, "heuristic")
