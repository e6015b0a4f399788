"""Merging, windows and fresh starts as one method, which can take turns with others."""

from __future__ import annotations

import numpy as np

from hcp.solvers.hamiltonian import tuning
from hcp.solvers.hamiltonian.merging import Merger
from hcp.solvers.hamiltonian.two_factor import two_factor
from hcp.solvers.hamiltonian.windows import repair
from lpdp.base.adjacency import Adjacency
from lpdp.base.arrays import Array
from lpdp.base.limits import Limits
from reductions.problems.pieces import Piece


class LocalSearch:
    """Starts afresh when no costs set a record, with Luby's sequence of patience.

    Starts are cold and hot in turn. A hot one grows its largest cycle from one seed, and is given
    the time for that.
    """

    def __init__(
        self, piece: Piece, graph: Adjacency, seed: int, hot: bool, limits: Limits
    ) -> None:
        self.piece, self.graph, self._rng = piece, graph, np.random.default_rng(seed)
        self._limits = limits
        self._merger = Merger(piece, graph, self._fresh(), seed)
        self.starts, self.fewest = 1, self._merger.cycles
        self._hot = hot
        self._turns = self._idle = self._started = self._record = 0

    def advance(self) -> Array | None:
        """Search under the next costs. Returns the edges of a cycle, or None, or is `Refuted`."""
        merger, limits = self._merger, self._limits
        if self._stalled:
            merger.load(self._fresh())
            self.starts, self._turns, self._idle = self.starts + 1, 0, 0
            self._started = self._record = merger.steps
            self._hot = not self._hot and self.fewest > tuning.NEAR
        costs = (tuning.HOT if self._hot else tuning.COLD)[self._turns % 3]
        earned = tuning.EARNED * (self._record - self._started) / self.piece.n * self._hot
        record = merger.run(costs, max(tuning.PATIENCE * _luby(self.starts), earned), limits)
        self._record = record or self._record
        if merger.cycles > 1:
            limits.check()
        self._turns, self._idle = self._turns + 1, 0 if record else self._idle + 1
        while 1 < merger.cycles <= tuning.WINDOW_CYCLES and self._idle:
            if (factor := repair(self.piece, self.graph, merger.cover, limits)) is None:
                break
            merger.load(factor)
        self.fewest = min(self.fewest, merger.fewest)
        return np.flatnonzero(self.factor) if merger.cycles == 1 else None

    @property
    def factor(self) -> Array:
        return self._merger.cover.chosen

    @property
    def crumbling(self) -> bool:
        """Whether one cycle holds most of the vertices, and very many small ones the rest."""
        merger = self._merger
        return merger.cycles >= tuning.MANY and merger.largest > tuning.GIANT * self.piece.n

    @property
    def promising(self) -> bool:
        """Whether it is still worth more than setting up the other methods."""
        if self.fewest >= tuning.MANY and self.piece.n <= tuning.CHEAP_SAT:
            return False
        starts = (
            tuning.FRESH_STARTS
            if self.fewest <= tuning.NEAR and self.piece.n > tuning.DEAR_SAT
            else 1
        )
        return self.starts < starts or not self._stalled

    @property
    def _stalled(self) -> bool:
        since, before = self._merger.steps - self._record, self._record - self._started
        return self._idle >= 3 and since > tuning.STALL * before * self._hot

    def _fresh(self) -> Array:
        return two_factor(self.piece, self.graph, int(self._rng.integers(1 << 31)), self._limits)


def _luby(i: int) -> int:
    """
    >>> [_luby(i) for i in range(1, 9)]
    [1, 1, 2, 1, 1, 2, 4, 1]
    """
    while i & (i + 1):
        i -= (1 << (i.bit_length() - 1)) - 1
    return (i + 1) // 2
