"""Opens a cycle into an s–t path: at a forced edge, or else between a vertex and a twin of it.

The twin is from Fieger's master thesis, section 6.9.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from lpdp.base.arrays import Array
from lpdp.instance import Instance


class Opened(NamedTuple):
    """An instance whose paths are a graph's cycles, each found `copies` times."""

    instance: Instance
    copies: int
    edge_of: Array  # the graph's edge behind each of the instance's
    cut: Array  # the graph's edge that closes the path, if there is one

    def lift(self, path_edges: Array) -> Array:
        return np.concatenate((self.edge_of[path_edges], self.cut))


def open_cycle(
    n: int,
    edges: Array,
    forced: Array,
    weights: Array | int,
    spanning: bool,
    vertex: int | None = None,
    leaving: Array | None = None,
    directed: bool = False,
) -> Opened:
    """The cycles through all forced edges, or without any through `vertex` and its twin n.

    Both have all of its edges, so unless `spanning` a path may go out and back along the same one.
    With `leaving`, a mask of its edges, the vertex keeps only those and the twin only the others.
    If `directed`, those are the arcs that leave it, unless others are given.
    """
    cut = np.flatnonzero(forced)[:1]
    if len(cut):
        edge_of = np.delete(np.arange(len(edges)), cut)
        pairs, (source, target) = edges[edge_of], edges[cut[0], :: -1 if directed else 1]
    else:
        source = np.bincount(edges.ravel(), minlength=n).argmin() if vertex is None else vertex
        twins = np.flatnonzero((edges == source).any(axis=1))
        if directed and leaving is None:
            leaving = edges[twins, 0] == source
        twins = twins if leaving is None else twins[~leaving]
        kept = np.delete(np.arange(len(edges)), twins[:0] if leaving is None else twins)
        pairs = np.concatenate((edges[kept], np.where(edges[twins] == source, n, edges[twins])))
        edge_of, target, n = np.concatenate((kept, twins)), n, n + 1
    values = np.broadcast_to(weights, len(edges))[edge_of]
    instance = Instance.of(n, pairs, source, target, values, spanning, forced[edge_of], directed)
    return Opened(instance, 1 + (not len(cut) and leaving is None), edge_of, cut)
