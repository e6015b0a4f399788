"""The assignment bound: a directed tour gives each city a successor, and no two the same.

On some matrices this bound is the optimum, while the Held–Karp ascent rises only slowly and the
nearest neighbours are all ties.
"""

from __future__ import annotations

import numpy as np

from hcp.solvers.tours import tuning
from hcp.solvers.tours.distances import MISSING
from hcp.solvers.tours.incumbent import BestTour
from lpdp.base.arrays import Array
from lpdp.base.limits import Limits

_PAIR_BYTES = 64
_EXACT = 1 << 50  # floats hold sums of weights below this, and differences of a few such


def assignment_edges(best: BestTour, limits: Limits) -> Array:
    """Raise the bound by a few least assignments, and return their edges.

    There are none if the problem is undirected or too large.

    The incumbent must have a tour, so that there is an assignment.
    """
    problem, cities = best.problem, best.problem.n // 2
    room = cities <= tuning.ASSIGNED and _PAIR_BYTES * cities**2 <= limits.memory
    if not problem.directed or not room:
        return problem.fixed[:0]
    from scipy.optimize import linear_sum_assignment  # slow to load

    random, found = np.random.default_rng(limits.seed), []
    for _ in range(tuning.ASSIGNMENTS):  # the order of the cities breaks ties
        limits.check()
        exits, entries = 2 * random.permutation(cities) + 1, 2 * random.permutation(cities)
        arcs = np.column_stack((np.repeat(exits, cities), np.tile(entries, cities)))
        weights = problem.weights(arcs)
        usable = (weights < MISSING) & (arcs[:, 0] != arcs[:, 1] + 1)
        rows, columns = linear_sum_assignment(np.where(usable, weights, np.inf).reshape(cities, -1))
        chosen = rows * cities + columns
        found.append(arcs[chosen])
        if cities * int(np.abs(weights[usable]).max()) < _EXACT:
            own = problem.weights(np.arange(problem.n).reshape(-1, 2))
            best.tighten(int(weights[chosen].sum() + own.sum()), "heuristic")
    return problem.union(*found)
