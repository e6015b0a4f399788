"""The best tour among given edges, by the LPDP core."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from hcp.solvers.tours.symmetric import SymmetricTsp, tour_edges
from lpdp import solver
from lpdp.base.arrays import Array
from lpdp.base.limits import Limits, TooWide
from lpdp.base.traversals import walk
from lpdp.instance import WEIGHT_LIMIT
from reductions.forced_edges import shrink
from reductions.hamiltonian_cycle import Piece

_WIDEST = 25  # slots of a row; a graph with more edges than this for each vertex is wider


class Gap(NamedTuple):
    """The promise that the penalties of any tour of interest sum to at most `allowance`."""

    penalties: Array
    allowance: float


def best_tour(
    problem: SymmetricTsp,
    edges: Array,
    forced: Array,
    limits: Limits,
    max_seconds: float = math.inf,
    gap: Gap | None = None,
) -> Array:
    """The shortest tour within `edges` that uses the `forced` ones.

    With a `gap`, it is only shortest if a tour of interest exists. Raises `Refuted` or `TooWide`.
    Forced paths become single edges first, since merging and branching force most of a tour.
    """
    chosen, piece = shrink(Piece.whole(problem.n, edges, forced))
    if piece is not None:
        weights = np.append(problem.weights(edges), 0)[piece.origins]
        if len(piece.edges) > _WIDEST * piece.n:
            raise TooWide("the graph is too dense for the core")
        opened = piece.opened(-weights)
        if np.abs(opened.instance.weights).sum(dtype=np.float64) >= WEIGHT_LIMIT:
            raise TooWide("the weights are too large for the core")
        origins = piece.origins[opened.edge_of]
        penalties, allowance = (np.append(gap[0], 0)[origins], gap[1]) if gap else (None, 0.0)
        path = solver.solve(opened.instance, limits, max_seconds, penalties, allowance)
        chosen = np.concatenate((chosen, origins[path.edges]))
    return walk(problem.n, edges, chosen[chosen >= 0], 0)[0]


def merged_tour(
    problem: SymmetricTsp, tours: list[Array], limits: Limits, max_seconds: float
) -> Array:
    """The shortest tour in the union of these that keeps what they share. Raises `TooWide`."""
    pairs = np.concatenate([tour_edges(tour) for tour in tours])
    keys, uses = np.unique(
        np.minimum(*pairs.T) * problem.n + np.maximum(*pairs.T), return_counts=True
    )
    edges = np.column_stack(np.divmod(keys, problem.n))
    return best_tour(problem, edges, uses == len(tours), limits, max_seconds)
