"""The problem that the branch-and-cut solves: the cheapest cycle through a root.

There is a column x(e) for each edge, and after those a column y(v) for each vertex. A vertex has
degree 2 y(v), or in a directed graph y(v) arcs in and as many out. Cuts forbid the rest.
"""

from __future__ import annotations

from typing import NamedTuple, Protocol

import numpy as np

from lpdp.base.adjacency import adjacency
from lpdp.base.arrays import Array
from lpdp.base.traversals import edges_along, walk


class Model(NamedTuple):
    """A simple graph with costs, required vertices and forced edges.

    Only cycles of three or more vertices count.
    """

    n: int
    edges: Array  # (m, 2) int64
    costs: Array  # (m,) int64
    required: Array  # (n,) bool; the root is always required
    forced: Array  # (m,) bool
    root: int = 0
    directed: bool = False

    @property
    def m(self) -> int:
        return len(self.edges)

    def along(self, cycle: Array) -> Array:
        """Marks the edges that a cycle uses."""
        return edges_along(self.n, self.edges, cycle, self.directed)

    def cycle(self, chosen: Array) -> Array | None:
        """Return the cycle that the edges `chosen` form, from the root on, if it is valid."""
        ends = self.edges[chosen]
        degrees = np.bincount(ends.ravel(), minlength=self.n)
        if len(chosen) < 3 or (degrees != 2 * (self.required | (degrees > 0))).any():
            return None
        if self.directed and np.bincount(ends[:, 0]).max() > 1:
            return None
        vertices, order = walk(self.n, self.edges, chosen, self.root)
        if len(order) < len(chosen) or self.forced[chosen].sum() < self.forced.sum():
            return None
        backwards = self.directed and self.edges[order[0], 0] != self.root
        return np.roll(vertices[::-1], 1) if backwards else vertices


class Goal(Protocol):
    """What the caller gives a search: it holds the best cycle, and takes new ones and bounds."""

    def cutoff(self) -> float:
        """The most that a cycle of interest costs: a whole number, or infinite. It only falls."""

    def known(self) -> Array | None:
        """The vertices of the best cycle so far."""

    def offer(self, cycle: Array) -> None:
        """Take a cycle's vertices, from the root on."""

    def tighten(self, bound: float, method: str) -> None:
        """Take note that no cycle of interest costs less than `bound`."""


def edge_keys(n: int, edges: Array, directed: bool = False) -> Array:
    """One number for each edge, which is the same from either end unless it is directed."""
    u, v = edges.T
    return u * n + v if directed else np.minimum(u, v) * n + np.maximum(u, v)


def best_edges(model: Model, count: int, random: np.random.Generator) -> Array:
    """Marks each vertex's `count` cheapest edges, or arcs in and arcs out. Ties fall at random."""
    order = random.permutation(model.m)
    order = order[np.argsort(model.costs[order], kind="stable")]
    ends = model.edges[order] + [0, model.n * model.directed]
    lists, chosen = adjacency(2 * model.n, ends), np.zeros(model.m, np.bool_)
    places = np.arange(len(lists.edges)) - lists.start[lists.tails()]
    chosen[order[lists.edges[places < count]]] = True
    return chosen
