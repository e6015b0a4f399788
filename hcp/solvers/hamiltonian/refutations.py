"""Reasons for "no cycle" that one depth-first search finds."""

from __future__ import annotations

from lpdp.base.bicomponents import bicomponents
from lpdp.instance import Refuted
from reductions.problems.pieces import Piece


def refute_quickly(piece: Piece) -> None:
    """Raise `Refuted` unless the piece is biconnected and, if bipartite, has equal sides."""
    degrees = piece.degrees()
    if degrees.min() < 2:
        raise Refuted("vertex {} has a degree below 2", [piece.names[degrees.argmin()]])
    found = bicomponents(piece.n, piece.edges)
    if (found.of_vertex < 0).sum() > 1:
        raise Refuted("the graph is disconnected")
    if len(found.heads) > 1:
        raise Refuted("vertex {} is a cut vertex", [piece.names[found.heads[0]]])
    odd = found.depths & 1
    if 2 * odd.sum() != piece.n and (odd[piece.edges[:, 0]] != odd[piece.edges[:, 1]]).all():
        raise Refuted(
            f"the graph is bipartite with unequal sides, {odd.sum()} and {(1 - odd).sum()}"
        )
