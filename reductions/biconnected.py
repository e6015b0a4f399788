"""Keeps the one biconnected component that s–t paths use.

With an edge added between its ends, a path becomes a cycle, and a cycle lies in one component.
"""

from __future__ import annotations

import numpy as np

from lpdp.base.adjacency import adjacency
from lpdp.base.arrays import Array
from lpdp.base.bicomponents import bicomponents
from lpdp.base.traversals import levels
from lpdp.instance import Instance, Refuted
from lpdp.tables.arcs import usable_arcs
from reductions.merged_edges import MergedEdges, compact


def st_component(instance: Instance) -> MergedEdges:
    """Keep the edges that lie on some s–t path. May raise `Refuted`.

    If they are arcs, that is NP-hard to tell, and some others stay too.
    """
    inside = _on_walks(instance) if instance.directed else np.ones(len(instance.edges), np.bool_)
    edges = instance.edges[inside] if instance.directed else instance.edges
    closed = np.concatenate((edges, [(instance.source, instance.target)]))
    of_edge = bicomponents(instance.n, closed, instance.source).of_edge
    inside[inside] = of_edge[:-1] == of_edge[-1]
    kept = np.flatnonzero(inside)
    if (instance.forced & ~inside).any():
        raise Refuted("a forced edge lies on no path")
    edges = instance.edges.take(kept, axis=0)
    smaller = compact(instance, edges, instance.weights[kept], instance.forced[kept])
    return MergedEdges(instance, smaller, np.where(inside, inside.cumsum() - 1, -1))


def _on_walks(instance: Instance) -> Array:
    """A mask of the usable arcs that lie on a walk from the source to the target."""
    usable = usable_arcs(instance)
    arcs, (tails, heads) = instance.edges[usable], instance.edges.T
    reached = levels(adjacency(instance.n, arcs, directed=True), instance.source) >= 0
    reaching = levels(adjacency(instance.n, arcs[:, ::-1], directed=True), instance.target) >= 0
    return usable & reached[tails] & reaching[heads]
