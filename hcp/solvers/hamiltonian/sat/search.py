"""Incremental SAT: ask for a 2-factor, and while it has several cycles, demand edges out of each.

This is the counterexample-guided method of Soh, Le Berre, Roussel, Banbara and Tamura, on
undirected edges. It is complete: when the clauses have no model, there is no cycle.
"""

from __future__ import annotations

from collections import deque

import numpy as np

from hcp.solvers.hamiltonian import tuning
from hcp.solvers.hamiltonian.merging import Merger
from hcp.solvers.hamiltonian.sat import process
from hcp.solvers.hamiltonian.sat.encoding import Encoding
from hcp.solvers.hamiltonian.sat.process import LocalSolver, Reply, Request, Settings
from hcp.solvers.processes import Server
from lpdp.base.adjacency import adjacency
from lpdp.base.arrays import Array
from lpdp.base.limits import Limits
from lpdp.base.union_find import components
from lpdp.base.work import spend
from lpdp.instance import Refuted


class ChildSolver(Server):
    """Starts at once, so that it loads while the clauses are still being made."""

    def __init__(self) -> None:
        super().__init__(process)

    def configure(self, settings: Settings) -> None:
        self.send(tuple(settings))

    def solve(self, request: Request) -> Reply:
        """As `LocalSolver.solve`. Raises `ChildProcessError` if the child is gone."""
        self.send(tuple(request))
        return Reply(*self.receive())


class SatSearch:
    """One solver working on one encoding. Its 2-factors are merged as far as comes easily."""

    def __init__(
        self, encoding: Encoding, solver: LocalSolver | ChildSolver, limits: Limits
    ) -> None:
        self.encoding, self.solver, self._limits = encoding, solver, limits
        self.factors = 0  # found so far
        self.covers: deque[Array] = deque(maxlen=tuning.BACKLOG)  # 2-factors to cut off, as labels
        self.peers: list[deque[Array]] = []  # other searches' `covers`, which get these too
        self._clauses = encoding.clauses
        self._counts = [0, 0]  # the conflicts and propagations so far
        self._merger: Merger | None = None

    def advance(self, conflicts: int) -> Array | None:
        """Search a little, and return the edges of a cycle if one is found. May raise `Refuted`."""
        clauses, self._clauses = self._clauses, []
        while self.covers:
            clauses = clauses + self.encoding.cuts(self.covers.popleft())
        outcome, *counts = self.solver.solve(Request(clauses, conflicts))
        sizes = 1, self.encoding.variables, len(clauses), *np.subtract(counts, self._counts)
        spend(float(np.dot(tuning.SAT_SECONDS, sizes)))
        self._counts = counts
        if outcome is False:
            raise Refuted("SAT search shows that every 2-factor has several cycles", method="sat")
        if not isinstance(outcome, bytes):
            return None
        piece, chosen = self.encoding.piece, self.encoding.factor(np.frombuffer(outcome, np.int32))
        self.factors += 1
        count, labels = components(piece.n, piece.edges[chosen])
        found = [labels]
        if count > 1 and (merger := self._merged(chosen)).cycles < count:
            # Cuts around fewer and larger cycles do more. One around the smallest bars this model.
            chosen, smallest = merger.cover.chosen, labels == np.bincount(labels).argmin()
            count, labels = components(piece.n, piece.edges[chosen])
            found = [labels, smallest.astype(np.int64)]
        for covers in (self.covers, *self.peers):
            covers.extend(found)
        return np.flatnonzero(chosen) if count == 1 else None

    def _merged(self, factor: Array) -> Merger:
        piece = self.encoding.piece
        if self._merger is None:
            self._merger = Merger(piece, adjacency(piece.n, piece.edges), factor, self._limits.seed)
        self._merger.load(factor)
        self._merger.run(tuning.GROW, tuning.REPAIR_PATIENCE, self._limits)
        return self._merger
