"""A walk with fixed ends is one walk in each bicomponent, and those are independent.

It must visit a bicomponent's stops, and the cut vertices that lead to other stops. It crosses the
bicomponents between its ends, and comes back from all the others.
"""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from hcp.solvers.routes.errand import Errand
from hcp.solvers.routes.network import Network, Walk
from hcp.solvers.routes.spanning import spanning_links
from lpdp.base.arrays import Array
from reductions.biconnected import bicomponents


class Split:
    """A walk by bicomponents, each with its `passes` and a length in `bounds` that none is below.

    Any walk of shortest paths shows which bicomponents are needed. Bridges are settled at once.
    """

    def __init__(self, errand: Errand, walk: Walk) -> None:
        network = self.network = errand.network
        self.start, tails = int(walk.order[0]), network.edges[:, 0]
        self._of_edge, of_vertex, self._entries, _ = bicomponents(
            network.n, network.edges, self.start
        )
        of_edge, count = self._of_edge, len(self._entries)
        needed = np.bincount(of_edge[walk.passes > 0], minlength=count) > 0
        self._stops = np.flatnonzero(np.bincount(np.append(errand.stops, self._entries[needed])))

        odd = np.flatnonzero(walk.passes & 1)
        ends = network.edges[odd][of_vertex[network.edges[odd]] == of_edge[odd, None]]
        exits = np.flatnonzero(np.bincount(ends) & 1)
        self._exits = self._entries.copy()
        self._exits[of_vertex[exits]] = exits

        thin = np.bincount(of_vertex[of_vertex >= 0], minlength=count) == 1
        self.bridges = (thin & needed)[of_edge]
        back = (self._exits == self._entries)[of_edge]
        once = back | (tails == self._entries[of_edge]) if network.directed else 1 + back
        self.passes = np.where(self.bridges, once, walk.passes)

        links, lengths = spanning_links(network, self._stops)
        self.tree = sum(lengths.tolist())  # a bound that holds whatever the ends
        self.bounds = np.zeros(count, np.int64)
        np.add.at(self.bounds, of_edge[links], lengths)
        self.bounds[thin] = 0
        sizes = np.bincount(of_vertex[self._stops] + 1, minlength=count + 1)[1:] + 1
        pending = np.flatnonzero(needed & ~thin)
        self._pending = pending[np.argsort(sizes[pending], kind="stable")]
        self.stops_left = int(sizes[pending].sum())

    def bound(self) -> int:
        """A length that no walk with these ends is below."""
        return sum(self.bounds.tolist()) + self.network.length(self.passes * self.bridges)

    def parts(self) -> Iterator[tuple[int, Array, Errand]]:
        """Each unsettled bicomponent, the smallest first: its number, edges and errand."""
        whole, order = self.network, np.argsort(self._of_edge, kind="stable")
        starts = self._of_edge[order].searchsorted(np.arange(len(self._entries) + 1))
        is_stop = np.bincount(self._stops, minlength=whole.n) > 0
        for part in self._pending.tolist():
            chosen = order[starts[part] : starts[part + 1]]
            names, ends = np.unique(whole.edges[chosen], return_inverse=True)
            network = Network(
                len(names), ends.reshape(-1, 2), whole.weights[chosen], whole.directed
            )
            source, target = names.searchsorted([self._entries[part], self._exits[part]]).tolist()
            errand = Errand(network, np.flatnonzero(is_stop[names]), source, target)
            yield part, chosen, errand
            self.stops_left -= len(errand.stops)
