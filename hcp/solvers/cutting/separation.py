"""Asks the separators for cuts, and keeps those that leave the program in a pool."""

from __future__ import annotations

from collections.abc import Callable, Sequence

import numpy as np

from hcp.solvers.cutting import tuning
from hcp.solvers.cutting.cuts import VIOLATION, digests, select, starts_of, violations
from hcp.solvers.cutting.pool import Pool
from hcp.solvers.cutting.relaxation import Relaxation
from hcp.solvers.cutting.subtours import pair_cuts, subtour_cuts
from hcp.solvers.cutting.support import NOISE, Support
from lpdp.base.arrays import Array, Ints, Mask
from lpdp.base.jit import kernel
from lpdp.base.limits import Limits
from lpdp.base.work import spend

_POOL_BYTES = 128  # of the memory limit for each number in the pool, which is a small part of it

#: Gets a solution, the cuts of the program, random numbers and the flag of the limits.
#: Its cuts must be valid, but need not be broken.
Separator = Callable[[Support, Array, np.random.Generator, Array], Array]


class Separation:
    """Finds broken cuts, and adds a varied batch of them to the relaxation.

    Subtours are always sought. The `separators` are asked in order, until there are enough cuts.
    """

    def __init__(self, lp: Relaxation, separators: Sequence[Separator], limits: Limits) -> None:
        self._lp, self._separators, self._limits = lp, separators, limits
        self._random = np.random.default_rng(limits.seed)
        self._pool = Pool(lp, min(tuning.POOL, limits.memory // _POOL_BYTES))

    def cut(self, thorough: bool) -> bool:
        """Add cuts that the solution breaks, and say whether there were any."""
        lp, support, flag = self._lp, self._lp.support(), self._limits.flag
        spend(1e-3 + 1e-6 * lp.model.n + 5e-8 * len(lp.cuts))
        found = [pair_cuts(support), subtour_cuts(support, self._random, flag)]
        cuts, scores = _ranked(np.concatenate(found + self._pool.broken()), support)
        for separator in self._separators if thorough else ():
            if len(scores) >= tuning.ENOUGH + tuning.ENOUGH_A_VERTEX * lp.model.n:
                break
            more, their_scores = _ranked(separator(support, lp.cuts, self._random, flag), support)
            cuts, scores = np.append(cuts, more), np.append(scores, their_scores)
        self._limits.check()
        if len(scores) == 0:
            return False
        starts = starts_of(cuts)
        distinct = np.unique(digests(cuts, starts), return_index=True)[1]
        batch = int(tuning.BATCH + tuning.BATCH_A_VERTEX * lp.model.n)
        cuts, scores = select(cuts, starts, distinct), scores[distinct]
        starts, matrix = starts_of(cuts), lp.rows(cuts)[0]
        order = np.argsort(-scores / (1 + np.diff(matrix.indptr)) ** tuning.SIZE_POWER)
        doubtful = np.minimum(lp.x, 1 - lp.x) > NOISE
        parts = matrix.indptr.astype(np.int64), matrix.indices.astype(np.int64)
        chosen = _varied(*parts, doubtful, order, tuning.OVERLAP)[:batch]
        self._pool.add(lp.drop_idle_cuts())
        lp.thin()
        lp.add_cuts(select(cuts, starts, chosen))
        return True


def _ranked(cuts: Array, support: Support) -> tuple[Array, Array]:
    """Return the cuts that the solution breaks, and by how much it breaks each."""
    starts = starts_of(cuts)
    missed = violations(cuts, starts, support)
    broken = np.flatnonzero(missed > VIOLATION)
    return select(cuts, starts, broken), missed[broken]


@kernel
def _varied(offsets: Ints, columns: Ints, doubtful: Mask, order: Ints, overlap: float) -> Array:
    """Pick rows in `order`, skipping those whose fractional columns are in many earlier picks."""
    chosen, count = np.empty(len(order), np.int64), 0
    uses = np.zeros(len(doubtful), np.int64)
    for row in order:
        size = shared = 0
        for i in range(offsets[row], offsets[row + 1]):
            size, shared = size + doubtful[columns[i]], shared + uses[columns[i]]
        if shared <= overlap * size:
            chosen[count], count = row, count + 1
            for i in range(offsets[row], offsets[row + 1]):
                uses[columns[i]] += doubtful[columns[i]]
    return chosen[:count]
