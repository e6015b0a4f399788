"""Finds good cycles among the few edges of the relaxation's solution, with the LPDP core."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from hcp.solvers.cutting import tuning
from hcp.solvers.cutting.core import best_cycle
from hcp.solvers.cutting.model import Goal
from hcp.solvers.cutting.relaxation import Relaxation
from hcp.solvers.cutting.support import NOISE
from lpdp import Limits, Refuted, TooWide

#: Gets a solved relaxation, the goal that it may offer cycles to, and about how long to take.
Heuristic = Callable[[Relaxation, Goal, float, Limits], None]


class CoreOnSupport:
    """A heuristic that finds the cheapest cycle among the edges that the solution uses.

    If `joined`, the edges of the best cycle so far are allowed too. While that graph is narrow
    enough for the core, ever more edges of low reduced cost are let in. Where it is too wide, some
    of the edges on which the two agree are forced (Danna, Rothberg and Le Pape).
    """

    def __init__(self, joined: bool, seed: int) -> None:
        self._joined, self._random = joined, np.random.default_rng(seed)
        self._breadth = 0.0  # edges to let in for each one used; if negative, the share to force

    def __call__(self, lp: Relaxation, goal: Goal, seconds: float, limits: Limits) -> None:
        model, m, known = lp.model, lp.model.m, goal.known()
        allowed, whole = lp.x[:m] > NOISE, lp.x[:m] > 1 - NOISE
        count = int(self._breadth * lp.x[:m].sum())
        if self._joined and known is not None:
            along = model.along(known)
            allowed, whole = allowed | along, whole & along
        if count > 0:
            others = self._random.permutation(np.flatnonzero(~allowed & lp.upper[:m]))
            allowed[others[np.argsort(lp.certificate.reduced[others], kind="stable")[:count]]] = (
                True
            )
        forced = model.forced | (whole & (self._random.random(m) < -self._breadth))
        lower, upper = np.append(forced, model.required), np.append(allowed, np.ones(model.n, bool))
        try:
            goal.offer(best_cycle(model, lower, upper, limits, seconds))
        except Refuted:
            pass
        except TooWide:
            self._breadth = max(
                self._breadth - tuning.NARROWING * (1 - 4 * min(self._breadth, 0)), -1
            )
            return
        self._breadth += tuning.WIDENING
