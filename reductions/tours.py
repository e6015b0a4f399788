"""Shrinks a tour of a sparse undirected graph by what its degrees force, and keeps the weights."""

from __future__ import annotations

import numpy as np

from lpdp.base.arrays import Array
from lpdp.base.traversals import edges_along, walk
from reductions.forced_edges import shrink
from reductions.problems.paths import PathProblem
from reductions.problems.pieces import Piece
from reductions.reduction import Reduction


class ShrinkTour(Reduction[PathProblem, Array, Array]):
    """Each forced path becomes one forced edge that weighs nothing.

    If the forced edges close the tour, it is `settled`, and what is left is a triangle.
    """

    def __init__(self, original: PathProblem) -> None:
        self._original, weights = original, original.edge_weights()
        self._shrunk = shrink(Piece.whole(original.n, original.edges, original.forced))
        self.settled, self.offset = (
            not self._shrunk.pieces,
            weights[self._shrunk.fixed].sum().item(),
        )
        piece = _TRIANGLE if self.settled else self._shrunk.pieces[0]
        self.origins = piece.origins  # the original's edge behind each new one, or -1
        self.problem = piece.as_problem(np.append(weights, 0)[piece.origins])

    def lift(self, answer: Array) -> Array:
        used = self.origins[edges_along(self.problem.n, self.problem.edges, answer)]
        return walk(self._original.n, self._original.edges, self._shrunk.lift([used]), 0)[0]


_TRIANGLE = Piece(
    np.array([(0, 1), (1, 2), (2, 0)]), np.ones(3, bool), np.full(3, -1), np.arange(3)
)
