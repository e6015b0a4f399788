"""Reduces every problem that visits all vertices to a cycle in an undirected graph.

Hamiltonian paths, open routes and directed graphs all take this way. A path is closed through an
apex, and then the vertices of a directed graph are split.
"""

from __future__ import annotations

from lpdp.base.arrays import Array
from lpdp.base.traversals import walk
from lpdp.instance import Refuted
from reductions.directed import SplitVertices
from reductions.free_ends import ClosePath
from reductions.problems.paths import PathProblem
from reductions.problems.pieces import Piece
from reductions.reduction import Reduction, Unchanged


def undirected_cycle(original: PathProblem) -> Reduction[PathProblem, Array, Array]:
    """Reduce a problem to that cycle. Raises `Refuted` if it has too few vertices for one."""
    if original.n < (3 if original.closed and not original.directed else 2):
        raise Refuted("there are too few vertices")
    if not original.closed and original.source is not None and original.source == original.target:
        raise Refuted("the source is the target, and there are other vertices")
    closed = Unchanged(original) if original.closed else ClosePath(original)
    return closed.then(SplitVertices) if original.directed else closed


def as_piece(original: PathProblem) -> Reduction[Piece, Array, Array]:
    """A Hamiltonian cycle or path problem, directed or not, as one piece."""
    return undirected_cycle(original).then(_WholePiece)


class _WholePiece(Reduction[Piece, Array, Array]):
    """From an undirected Hamiltonian cycle problem to the piece that is all of its graph."""

    def __init__(self, original: PathProblem) -> None:
        self.problem = Piece.whole(original.n, original.edges, original.forced)

    def lift(self, answer: Array) -> Array:
        return walk(self.problem.n, self.problem.edges, answer, 0)[0]

    def problems(self) -> list[object]:
        return []
