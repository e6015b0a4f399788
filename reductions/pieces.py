"""The way back that all rules for Hamiltonian pieces share: the parts' edges are gathered."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from lpdp.base.arrays import Array
from reductions.problems.pieces import Piece
from reductions.reduction import AllOf, Reduction


class IntoPieces(Reduction[AllOf[Piece], Sequence[Array], Array]):
    """A piece's cycle is made of the edges `fixed`, and of one cycle of each of the new pieces."""

    def __init__(self, pieces: list[Piece], fixed: Array | None = None) -> None:
        self.pieces, self.problem = pieces, AllOf(pieces)
        self.fixed = np.empty(0, np.int64) if fixed is None else fixed

    def lift(self, answer: Sequence[Array]) -> Array:
        origins = np.concatenate((self.fixed, *answer))
        return origins[origins >= 0]
