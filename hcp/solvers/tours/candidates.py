"""The few edges at each vertex along which tours are changed."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from hcp.solvers.tours import tuning
from hcp.solvers.tours.curve import unit_square
from hcp.solvers.tours.distances import MISSING, SPARSE
from hcp.solvers.tours.symmetric import SymmetricTsp
from lpdp.base.arrays import Array, Ints, IntTable
from lpdp.base.jit import inlined, lean_kernel
from lpdp.base.limits import Limits


class Moves(NamedTuple):
    """The candidate edges that a local search may add. Each vertex's come lightest first."""

    candidates: IntTable  # (n, k)
    weights: IntTable  # (n, k); `MISSING` fills a short row
    partners: IntTable  # (n, 2), as in `SymmetricTsp`
    origins: Ints  # the vertices at which a kick may start


class Candidates(NamedTuple):
    narrow: Moves  # for deep chains
    wide: Moves  # for short chains, which get rid of long edges, and for merging subtours
    edges: Array  # those of `narrow`
    step: float  # how much heavier a vertex's next candidate tends to be


@inlined
def is_fixed(moves: Moves, u: int, v: int) -> bool:
    return moves.partners[u, 0] == v or moves.partners[u, 1] == v


def triangulation(problem: SymmetricTsp, limits: Limits) -> Array:
    """Return the Delaunay edges of points in a plane, which cross the gaps between clusters."""
    points, (least, most) = problem.distances.points, tuning.TRIANGULATED
    if problem.distances.kind == SPARSE or not least <= len(points) <= most:
        return problem.fixed[:0]
    if np.count_nonzero(np.ptp(points, axis=0)) > 2:  # they fill space
        return problem.fixed[:0]
    if len(points) > tuning.THINNED and len(points) * tuning.QHULL_SECONDS > limits.remaining():
        return problem.fixed[:0]
    from scipy.spatial import Delaunay  # slow to load

    plane, kept, noise = unit_square(points), np.arange(len(points)), 1e-7
    if len(points) > tuning.THINNED:  # Qhull starts over and over where many points all but meet
        cells = (plane * tuning.CELLS).astype(np.int64) @ [tuning.CELLS + 1, 1]
        kept, noise = np.unique(cells, return_index=True)[1], 0.2 / tuning.CELLS
        if len(kept) < least:
            return problem.fixed[:0]
    plane = plane[kept] + np.random.default_rng(0).normal(0, noise, (len(kept), 2))  # against ties
    corners = kept[Delaunay(plane, qhull_options="QJ").simplices]
    return problem.union(corners[:, :2], corners[:, 1:], corners[:, ::2])


def candidates_of(problem: SymmetricTsp, edges: Array, scores: Array) -> Candidates:
    narrow, best = moves_of(problem, edges, scores, tuning.CANDIDATES)
    wide = moves_of(problem, edges, scores, tuning.WIDE_CANDIDATES)[0]
    first, third = wide.weights[:, 0], wide.weights[:, 2]
    steps = np.sort((third - first)[third < MISSING])
    usual = steps[: 9 * len(steps) // 10]  # without the huge weights that forbid an edge
    return Candidates(narrow, wide, best, usual.mean() / 2 if len(usual) else 0.0)


def moves_of(problem: SymmetricTsp, edges: Array, scores: Array, width: int) -> tuple[Moves, Array]:
    """The moves along each vertex's `width` free edges of least score, and those edges."""
    free = ~problem.is_fixed(edges)
    edges, weights = edges[free], problem.weights(edges[free])
    shape, taken = (problem.n, width), np.zeros(len(edges), np.int64)
    moves = Moves(
        np.zeros(shape, np.int64), np.full(shape, MISSING), problem.partners, np.arange(problem.n)
    )
    _fill(moves, edges, weights, np.lexsort((weights, scores[free])), taken)
    return moves, edges[taken > 0]


@lean_kernel
def _fill(moves: Moves, edges: IntTable, weights: Ints, order: Ints, taken: Ints) -> None:
    rows, last = moves.weights, moves.weights.shape[1] - 1
    for e in order:
        for side in range(2):
            u, i = edges[e, side], last
            if rows[u, last] < MISSING:
                continue
            while i > 0 and rows[u, i - 1] > weights[e]:
                rows[u, i], moves.candidates[u, i] = rows[u, i - 1], moves.candidates[u, i - 1]
                i -= 1
            rows[u, i], moves.candidates[u, i] = weights[e], edges[e, 1 - side]
            taken[e] = 1
