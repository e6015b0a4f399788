"""Asks the separators for cuts, and keeps those that leave the program in a pool."""

from __future__ import annotations

from collections.abc import Callable, Sequence

import numpy as np

from hcp.solvers.cutting import tuning
from hcp.solvers.cutting.cuts import NONE, VIOLATION, digests, select, starts_of, violations
from hcp.solvers.cutting.relaxation import Relaxation
from hcp.solvers.cutting.subtours import pair_cuts, subtour_cuts
from hcp.solvers.cutting.support import Support
from lpdp.base.arrays import Array
from lpdp.base.limits import Limits

#: Gets a solution, the cuts of the program, random numbers and the flag of the limits.
#: Its cuts must be valid, but need not be broken.
Separator = Callable[[Support, Array, np.random.Generator, Array], Array]


class Separation:
    """Subtours are always sought. `separators` are asked in order, until there are enough cuts."""

    def __init__(self, lp: Relaxation, separators: Sequence[Separator], limits: Limits) -> None:
        self._lp, self._separators, self._limits = lp, separators, limits
        self._random, self._pool = np.random.default_rng(limits.seed), NONE

    def cut(self, thorough: bool) -> bool:
        """Add cuts that the solution breaks, and say whether there were any."""
        lp, support, flag = self._lp, self._lp.support(), self._limits.flag
        found = [pair_cuts(support), subtour_cuts(support, self._random, flag)]
        if thorough:
            known = violations(self._pool, starts_of(self._pool), support) > VIOLATION
            if known.any():
                found.append(select(self._pool, known))
                self._pool = select(self._pool, ~known)
            count = sum(len(starts_of(cuts)) - 1 for cuts in found)
            for separator in self._separators:
                if count >= tuning.ENOUGH + tuning.ENOUGH_A_VERTEX * lp.model.n:
                    break
                cuts = separator(support, lp.cuts, self._random, flag)
                broken = violations(cuts, starts_of(cuts), support) > VIOLATION
                found.append(select(cuts, broken))
                count += broken.sum()
        self._limits.check()
        cuts = np.concatenate(found)
        if len(cuts) == 0:
            return False
        starts = starts_of(cuts)
        missed = violations(cuts, starts, support)
        distinct = np.unique(digests(cuts, starts), return_index=True)[1]
        distinct = distinct[missed[distinct] > VIOLATION]
        if len(distinct) == 0:
            return False
        scores = missed[distinct] / np.diff(starts)[distinct] ** tuning.SIZE_POWER
        batch = int(tuning.BATCH + tuning.BATCH_A_VERTEX * lp.model.n)
        chosen = np.zeros(len(missed), np.bool_)
        chosen[distinct[np.argsort(-scores)[:batch]]] = True
        self._remember(lp.drop_idle_cuts())
        lp.add_cuts(select(cuts, chosen))
        return True

    def _remember(self, cuts: Array) -> None:
        """The oldest are forgotten first."""
        if len(cuts):
            pool = np.append(cuts, self._pool)
            starts, room = starts_of(pool), min(tuning.POOL, self._limits.memory // 64)
            self._pool = pool[: starts[starts <= room][-1]]
