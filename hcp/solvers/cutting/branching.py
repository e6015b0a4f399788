"""Chooses the column to branch on, by reliability branching (Achterberg, Koch and Martin).

A column is first tried, with a few pivots on each side. Later its past trials stand in for that.
"""

from __future__ import annotations

import math

import numpy as np

from hcp.solvers.cutting import tuning
from hcp.solvers.cutting.relaxation import Relaxation
from hcp.solvers.cutting.support import NOISE


class ReliabilityBranching:
    def __init__(self, lp: Relaxation, random: np.random.Generator) -> None:
        self._lp, self._random = lp, random
        self._rates = np.zeros((len(lp.x), 2))  # the objective's rise for a column's whole move
        self._trials = np.zeros(len(lp.x), np.int64)

    def choose(self, cutoff: float, probes: int) -> tuple[int, bool]:
        """Return a free column and its more promising value, after trying up to `probes`."""
        lp = self._lp
        free = np.flatnonzero(lp.lower < lp.upper)
        moves = np.column_stack((lp.x[free], 1 - lp.x[free]))
        fractional = moves.min(axis=1) > NOISE
        if not fractional.any():
            return int(free[lp.x[free].argmax()]), False
        free, moves, base = free[fractional], moves[fractional], lp.certificate.value
        tried = self._trials > 0
        usual = self._rates[tried].mean(axis=0) if tried.any() else np.ones(2)
        rises = moves * np.where(tried[free, None], self._rates[free], usual)
        least = tuning.LEAST_RISE * (usual.sum() or 1)
        scores = (rises + least).prod(axis=1) * (1 + tuning.JITTER * self._random.random(len(free)))
        scores *= np.where(free >= lp.model.m, tuning.VERTEX_FIRST, 1)
        order = np.argsort(-scores)
        doubtful = order[self._trials[free[order]] < tuning.RELIABLE][:probes]
        for i in doubtful:
            ends = np.array(lp.probe(free[i], cutoff, tuning.PROBE_PIVOTS))
            if ends.max() == math.inf:  # one side seems to be settled at once
                return int(free[i]), bool(ends.argmax())
            rises[i] = (ends - base).clip(0)
            self._trials[free[i]] += 1
            self._rates[free[i]] += (rises[i] / moves[i] - self._rates[free[i]]) / self._trials[
                free[i]
            ]
        known = np.flatnonzero(self._trials[free] > 0)
        among = order[np.isin(order, known)] if len(known) else order
        best = among[(rises[among] + least).prod(axis=1).argmax()]
        return int(free[best]), bool(rises[best, 1] <= rises[best, 0])
