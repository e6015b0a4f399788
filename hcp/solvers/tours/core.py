"""The best tour among given edges, by the LPDP core."""

from __future__ import annotations

import math

import numpy as np

from hcp.solvers.cutting.core import best_cycle
from hcp.solvers.cutting.model import Model, edge_keys
from hcp.solvers.tours.symmetric import SymmetricTsp, tour_edges
from lpdp.base.arrays import Array
from lpdp.base.limits import Limits


def best_tour(
    problem: SymmetricTsp,
    edges: Array,
    forced: Array,
    limits: Limits,
    max_seconds: float = math.inf,
) -> Array:
    """Find the shortest tour that uses only `edges`, and all of those that `forced` marks.

    Raises `Refuted` if there is none, and `TooWide` if the tables would be too large.
    """
    everywhere = np.ones(problem.n, np.bool_)
    model, lower = (
        Model(problem.n, edges, problem.weights(edges), everywhere, forced),
        np.append(forced, everywhere),
    )
    return best_cycle(model, lower, np.ones_like(lower), limits, max_seconds)


def merged_tour(
    problem: SymmetricTsp, tours: list[Array], limits: Limits, max_seconds: float
) -> Array:
    """Find the shortest tour in the union of these tours that keeps the edges they all share.

    Raises `TooWide` if the tables would be too large.
    """
    pairs = np.concatenate([tour_edges(tour) for tour in tours])
    keys, uses = np.unique(edge_keys(problem.n, pairs), return_counts=True)
    edges = np.column_stack(np.divmod(keys, problem.n))
    return best_tour(problem, edges, uses == len(tours), limits, max_seconds)
