"""Decides the edges on which all 2-factors agree (after Dulmage and Mendelsohn).

Two 2-factors differ by closed walks that add and drop edges in turn. So an edge on no such walk
keeps its state. In a bipartite or directed graph this finds every such edge.

Where nearly every vertex has just two ways to go, those walks are few and long, and one edge
decides a whole walk. Each of its two cases is then much smaller than the piece.
"""

from __future__ import annotations

import numpy as np

from lpdp.base.adjacency import adjacency
from lpdp.base.arrays import Array
from lpdp.base.traversals import strong_components
from lpdp.base.union_find import components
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


def decisive_edge(piece: Piece, least: float) -> int | None:
    """Find an edge whose state decides that of the share `least` of the free edges, or more.

    A vertex with one forced edge and two free ones uses exactly one of those. So along a chain of
    such vertices, used and unused edges alternate.
    """
    free = np.flatnonzero(~piece.forced)
    ends = piece.edges[free].ravel()
    two_way = (np.bincount(ends, minlength=piece.n) == 2) & (piece.degrees() == 3)
    halves = np.flatnonzero(two_way[ends])
    if len(halves) == 0:
        return None
    chained = halves[np.argsort(ends[halves], kind="stable")].reshape(-1, 2) // 2
    chain = components(len(free), chained)[1]
    sizes = np.bincount(chain)
    return (
        int(free[np.argmax(chain == sizes.argmax())]) if sizes.max() >= least * len(free) else None
    )


def with_and_without(piece: Piece, edge: int) -> tuple[Piece, Piece]:
    """Return the piece with an edge forced, and with it deleted. Their origins are in the piece."""
    positions = np.arange(len(piece.edges))
    others = positions != edge
    return (
        Piece(piece.edges, piece.forced | ~others, positions, piece.names),
        Piece(piece.edges[others], piece.forced[others], positions[others], piece.names),
    )
