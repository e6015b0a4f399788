"""A heuristic that joins the components of a relaxation's edges into one trail.

All components but the main one are *strays*. In each round, one edge out of every stray is offered
that stray's weight as a prize. The relaxation then takes the edge exactly if the detour costs less
than the stray is worth.
"""

from __future__ import annotations

import numpy as np

from hcp.solvers.incumbent import Incumbent
from hcp.solvers.trails import tuning
from hcp.solvers.trails.matching import COST_LIMIT
from hcp.solvers.trails.relaxation import FREE, relax
from lpdp.base.arrays import Array
from lpdp.base.limits import Limits
from reductions.problems.trails import TrailProblem
from reductions.whole_weights import scale


def repair(graph: TrailProblem, used: Array, best: Incumbent[Array], limits: Limits) -> None:
    """Offer `best` trails that grow from the relaxation's edges `used`, until they stop gaining."""
    rng, states = np.random.default_rng(limits.seed), np.full(len(used), FREE, np.int8)
    sizes, prizes = np.abs(graph.weights).astype(np.float64), np.zeros(len(used))
    pieces, idle = graph.fragments(used), 0
    while idle < tuning.REPAIR_PATIENCE and pieces.size > 1 and not best.proved:
        main = np.lexsort((pieces.weights, pieces.required))[-1]
        worth = np.where(pieces.required > 0, sizes.sum() + 1, pieces.weights.clip(0))
        sides = pieces.of_vertex[graph.edges]
        ways, side = np.nonzero((sides != sides[:, ::-1]) & (sides != main) & (sides >= 0))
        # An edge straight to another piece is the likeliest to pay.
        order = np.argsort(rng.random(len(ways)) + 0.5 * (sides[ways, 1 - side] < 0))
        strays, firsts = np.unique(sides[ways, side][order], return_index=True)
        prizes *= used
        np.maximum.at(prizes, ways[order[firsts]], worth[strays])
        weights = graph.weights + prizes + tuning.INERTIA * sizes.mean() * (2 * used - 1)
        changed = relax(graph, scale(weights, COST_LIMIT).values, states, limits)
        assert changed is not None, "weights do not bear on which sets of edges suit"
        used, before = changed, best.weight
        pieces = graph.fragments(used)
        if (trail := graph.trail_in(used, pieces)) is not None:
            best.offer(graph.heaviest(trail))
        idle = 0 if best.weight > before else idle + 1
