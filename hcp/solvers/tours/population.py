"""A population of tours, bred until its members agree."""

from __future__ import annotations

import numpy as np

from hcp.solvers.tours import tuning
from hcp.solvers.tours.candidates import Candidates
from hcp.solvers.tours.crossover import (
    Effort,
    Workspace,
    breed,
    count_edges,
    empty_tours,
    empty_workspace,
    store,
)
from hcp.solvers.tours.distances import Distances
from lpdp.base.arrays import Array
from lpdp.base.threads import Team

TOUR_BYTES, THREAD_BYTES = 16, 100  # for each vertex


class Population:
    """The tours that are bred together.

    `stage` is the position in `tuning.BREEDING`. Each stage ends when few tours gain any more.
    """

    def __init__(self, distances: Distances, tours: list[Array], seed: int) -> None:
        """Take the tours over. Their list is emptied, which frees its memory."""
        self._distances, self._random = distances, np.random.default_rng(seed)
        self._tours, self._rows = empty_tours(len(tours), distances.n), np.arange(len(tours))
        self._spaces: list[Workspace] = []
        self.stage, self._success = 0, 1.0
        for row in range(len(tours)):
            store(distances, self._tours, row, tours.pop().astype(np.int64))
            count_edges(self._tours, row, 1)
        self.cull(len(self))

    def __len__(self) -> int:
        return len(self._rows)

    @property
    def finished(self) -> bool:
        return self.stage == len(tuning.BREEDING) or len(self) < 2

    @property
    def shortest(self) -> int:
        """The least length, in which a missing edge is merely heavy."""
        return int(self._tours.lengths[self._rows].min())

    def best(self, count: int) -> list[Array]:
        """Return the shortest tours, at most `count` of them, the shortest first."""
        return [self._tours.order[row].astype(np.int64) for row in self._ranked()[:count]]

    def cull(self, size: int) -> None:
        """Keep only the `size` shortest tours."""
        ranked = self._ranked()
        for row in ranked[size:].tolist():
            count_edges(self._tours, row, -1)
        self._rows = ranked[:size]
        shares = np.arange(len(self) + 1) / len(self)
        self._tours = self._tours._replace(entropy=-shares * np.log(shares.clip(1e-9)))

    def breed(self, candidates: Candidates, team: Team) -> None:
        """Breed one generation. The tours stand in a ring, of which each thread takes a stretch."""
        d, tours, stage = self._distances, self._tours, tuning.BREEDING[self.stage]
        threads = min(team.limits.threads, len(self), 1 + d.n * len(self) // tuning.THREAD_LOAD)
        while len(self._spaces) < threads:
            self._spaces.append(empty_workspace(d.n, int(self._random.integers(1 << 62))))
        arcs = np.array_split(self._random.permutation(self._rows), threads)
        mates = [(tours.links[arc[0]].copy(), int(tours.lengths[arc[0]])) for arc in arcs]
        effort = Effort(
            stage.children, stage.reach, int(stage.slack * candidates.step), stage.in_blocks
        )

        def work(i: int) -> int:
            space, flag = self._spaces[i], team.limits.flag
            return breed(
                d, candidates.wide, tours, arcs[i], *mates[(i + 1) % threads], effort, space, flag
            )

        success = sum(team.map(work, range(threads))) / len(self)
        self._success += tuning.RECENT * (success - self._success)
        if self._success < stage.success:
            self.stage, self._success = self.stage + 1, max(self._success, tuning.FRESH_SUCCESS)

    def _ranked(self) -> Array:
        return self._rows[np.argsort(self._tours.lengths[self._rows], kind="stable")]
