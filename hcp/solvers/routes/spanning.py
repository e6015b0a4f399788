"""A lower bound on walks: the lightest tree that joins the stops by shortest paths.

One search from all the stops finds it (Mehlhorn, 1988). Directions are ignored.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from lpdp.base.arrays import Array, Ints, IntTable, Mask
from lpdp.base.jit import kernel
from lpdp.base.union_find import unite
from reductions.problems.roads import UNREACHED, Roads


def spanning_links(roads: Roads, stops: Array) -> tuple[Array, Array]:
    """Return one edge of each shortest path in the tree, and the lengths of those paths."""
    search = (replace(roads, directed=False) if roads.directed else roads).search(stops)
    edges = np.flatnonzero(search.distance[roads.edges[:, 0]] < UNREACHED)
    lengths = roads.weights[edges] + search.distance[roads.edges[edges]].sum(axis=1)
    order = np.argsort(lengths)
    kept = order[_kruskal(search.reached(), search.previous, roads.edges[edges[order]])]
    return edges[kept], lengths[kept]


@kernel
def _kruskal(reached: Ints, previous: Ints, edges: IntTable) -> Mask:
    """Mark the edges that Kruskal's method keeps, if each vertex starts with its nearest stop."""
    sets, kept = np.full(len(previous), -1), np.zeros(len(edges), np.bool_)
    for v in reached:
        if previous[v] >= 0:
            unite(sets, v, previous[v])
    for e in range(len(edges)):
        kept[e] = unite(sets, edges[e, 0], edges[e, 1]) >= 0
    return kept
