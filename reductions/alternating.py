"""Decides the edges on which all 2-factors agree (after Dulmage and Mendelsohn).

Two 2-factors differ by closed walks that add and drop edges in turn. So an edge on no such walk
keeps its state. In a bipartite or directed graph this finds every such edge.
"""

from __future__ import annotations

import numpy as np

from lpdp.base.adjacency import adjacency
from lpdp.base.arrays import Array
from lpdp.base.traversals import strong_components
from reductions.pieces import IntoPieces
from reductions.problems.pieces import Piece


def decided(piece: Piece, factor: Array) -> IntoPieces | None:
    """The piece with such edges forced or deleted, given one 2-factor; None if there are none."""
    free = np.flatnonzero(~piece.forced)
    drops = factor[free, None]  # a walk is at node 2v before it adds an edge, and 2v + 1 after
    arcs = [2 * piece.edges[free][:, way] + (drops ^ np.array([0, 1])) for way in ([0, 1], [1, 0])]
    component = strong_components(adjacency(2 * piece.n, np.concatenate(arcs), directed=True))
    settled = np.zeros_like(factor)
    settled[free] = component[arcs[0][:, 0]] != component[arcs[0][:, 1]]
    if not settled.any():
        return None
    kept, forced = ~settled | factor, piece.forced | settled
    return IntoPieces([Piece(piece.edges[kept], forced[kept], piece.origins[kept], piece.names)])
