"""A cycle lies in one *part*: a bicomponent, or in a directed graph a strong component."""

from __future__ import annotations

import numpy as np

from lpdp.base.adjacency import adjacency
from lpdp.base.arrays import Array
from lpdp.base.bicomponents import bicomponents
from lpdp.base.traversals import renumber, strong_components
from reductions.problems.paths import PathProblem
from reductions.reduction import Cases
from reductions.subgraph import Subgraph


class CycleParts(Cases[PathProblem, Array, Array]):
    """A case for each part of the `chosen` edges that has a cycle, the most promising first.

    The original has no demands.
    """

    def __init__(self, original: PathProblem, chosen: Array) -> None:
        self._original = original
        edges, names = renumber(original.n, original.edges[chosen])
        if original.directed:
            tails, heads = strong_components(adjacency(len(names), edges, True))[edges.T]
            of_edge = np.where(tails == heads, tails, len(names) + np.arange(len(edges)))
        else:
            of_edge = bicomponents(len(names), edges).of_edge if len(edges) else chosen
        sizes, order = np.bincount(of_edge), chosen[np.argsort(of_edge, kind="stable")]
        stops, sizes = sizes.cumsum()[sizes > 1], sizes[sizes > 1]
        sums = np.append(0, original.edge_weights()[order].clip(0).cumsum())
        gains = sums[stops] - sums[stops - sizes]
        ranked = np.argsort(-gains, kind="stable")
        self._order, self._stops, self._sizes = order, stops[ranked], sizes[ranked]
        self.count, self.bounds = len(ranked), gains[ranked]  # no cycle of a part is heavier

    def edges(self, number: int) -> Array:
        """The indices of a part's edges."""
        return self._order[self._stops[number] - self._sizes[number] : self._stops[number]]

    def case(self, number: int) -> Subgraph[PathProblem]:
        part = self._original.on_edges(self.edges(number))
        return Subgraph(part, np.flatnonzero(np.bincount(part.edges.ravel())))
