"""A piece as a model of the branch-and-cut, without costs.

Its relaxation refutes at once what SAT meets as a pigeonhole problem, such as a graph that is not
tough. As a way to find cycles it is slower than the others.
"""

from __future__ import annotations

import math

import numpy as np

from hcp.solvers.cutting.blossoms import blossom_cuts
from hcp.solvers.cutting.heuristics import CoreOnSupport
from hcp.solvers.cutting.model import Model
from hcp.solvers.cutting.search import BranchAndCut
from lpdp import Limits, Refuted
from lpdp.base.arrays import Array
from reductions.problems.pieces import Piece


class CuttingSearch:
    """The search of a shrunk piece, and its goal: any one cycle."""

    def __init__(self, piece: Piece, limits: Limits) -> None:
        m, everywhere = len(piece.edges), np.ones(piece.n, np.bool_)
        self._model = Model(piece.n, piece.edges, np.zeros(m, np.int64), everywhere, piece.forced)
        self._cycle: Array | None = None
        plug_ins = [blossom_cuts], [CoreOnSupport(False, limits.seed)]
        self.search = BranchAndCut(self._model, np.ones(m, np.bool_), self, limits, *plug_ins)

    def advance(self, seconds: float) -> Array | None:
        """A cycle's edges, or None after about this long. Raises `Refuted` if there is none."""
        finished = self.search.advance(seconds)
        if self._cycle is not None:
            return np.flatnonzero(self._model.along(self._cycle))
        if finished and self.search.nodes == 1 and self.search.method != "lpdp":
            raise Refuted("the linear relaxation has no solution", method=self.search.method)
        if finished:
            raise Refuted("no branch holds a cycle", method=self.search.method)
        return None

    def cutoff(self) -> float:
        return math.inf if self._cycle is None else -math.inf

    def known(self) -> Array | None:
        return self._cycle

    def offer(self, cycle: Array) -> None:
        self._cycle = cycle

    def tighten(self, bound: float, method: str) -> None:
        pass
