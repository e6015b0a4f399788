"""The lightest tree that joins the stops by shortest paths, which no walk is shorter than.

One search from all the stops finds it (Mehlhorn, 1988). Directions are ignored.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from hcp.solvers.routes.network import UNREACHED, Network
from lpdp.base.arrays import Array, Ints, IntTable, Mask
from lpdp.base.jit import kernel
from lpdp.base.union_find import unite


def spanning_links(network: Network, stops: Array) -> tuple[Array, Array]:
    """For each path of the tree, one of its edges and its length."""
    search = (replace(network, directed=False) if network.directed else network).search(stops)
    edges = np.flatnonzero(search.distance[network.edges[:, 0]] < UNREACHED)
    lengths = network.weights[edges] + search.distance[network.edges[edges]].sum(axis=1)
    order = np.argsort(lengths)
    kept = order[_kruskal(search.reached(), search.previous, network.edges[edges[order]])]
    return edges[kept], lengths[kept]


@kernel
def _kruskal(reached: Ints, previous: Ints, edges: IntTable) -> Mask:
    """Each vertex starts in the set of its nearest stop."""
    sets, kept = np.full(len(previous), -1), np.zeros(len(edges), np.bool_)
    for v in reached:
        if previous[v] >= 0:
            unite(sets, v, previous[v])
    for e in range(len(edges)):
        kept[e] = unite(sets, edges[e, 0], edges[e, 1]) >= 0
    return kept
