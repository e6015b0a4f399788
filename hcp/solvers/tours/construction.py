"""Builds first tours: a hasty one to fall back on, a greedy one, and many for a population."""

from __future__ import annotations

import math
from contextlib import suppress

import numpy as np

from hcp.solvers.tours import tuning
from hcp.solvers.tours.candidates import Candidates, Moves, moves_of, triangulation
from hcp.solvers.tours.distances import MISSING
from hcp.solvers.tours.forests import greedy_paths, greedy_tour
from hcp.solvers.tours.lin_kernighan import improve
from hcp.solvers.tours.neighbours import Neighbours
from hcp.solvers.tours.symmetric import SymmetricTsp, tour_edges
from lpdp.base.arrays import Array
from lpdp.base.limits import LimitReached, Limits
from lpdp.base.work import spend


def hasty_tour(problem: SymmetricTsp) -> Array:
    """A tour to fall back on. Points are taken as numbered: along a space-filling curve."""
    edges = problem.fixed
    if problem.spatial:
        edges = np.concatenate((edges, tour_edges(np.arange(problem.n))))
    hurried = Limits(most_work=0)
    return greedy_tour(problem.distances, edges, hurried.flag)


def greedy(problem: SymmetricTsp, edges: Array, limits: Limits) -> Array:
    """Build the greedy tour that takes these edges in turn.

    If many paths are left, they are joined along the edges to their ends' nearest neighbours.
    """
    edges, before = np.concatenate((problem.fixed, edges)), math.inf
    while problem.spatial:
        edges = greedy_paths(problem.n, edges)
        ends = np.flatnonzero(np.bincount(edges.ravel(), minlength=problem.n) < 2)
        if len(ends) <= tuning.LOOSE_ENDS:
            break
        if len(ends) > 0.9 * before:  # ties give many ends the same neighbours
            links = tour_edges(ends)
        else:
            links = ends[lightest_edges(problem.restricted(ends, edges[:0]), limits)]
        edges, before = np.concatenate((edges, links)), len(ends)
    return greedy_tour(problem.distances, edges, limits.flag)


def lightest_edges(problem: SymmetricTsp, limits: Limits) -> Array:
    """The edges from each vertex to its nearest few, lightest first."""
    nearest = Neighbours(problem, limits).nearest(np.zeros(problem.n), tuning.NEAREST, limits)
    limits.reserve(0, len(nearest), passes=3)
    edges = problem.union(nearest)
    return edges[np.argsort(problem.weights(edges))]


def new_tour(
    problem: SymmetricTsp, candidates: Candidates, noise: float, seed: int, limits: Limits
) -> Array:
    """A greedy tour under weights that are blurred by `noise`, improved."""
    random, d = np.random.default_rng(seed), problem.distances
    keys = problem.weights(candidates.edges).astype(np.float64)
    keys = (keys - keys.min(initial=0) + candidates.step) * random.lognormal(0, noise, len(keys))
    spend(1e-4 + 8e-8 * len(keys))
    tour = greedy(problem, candidates.edges[np.argsort(keys)], limits)
    tour = improve(d, candidates.wide, tour, 0, seed, limits.flag, tuning.WIDE_DEPTH)
    tour = improve(d, candidates.narrow, tour, 0, seed, limits.flag)
    return _mended(problem, candidates.narrow, tour, random, limits)


def _mended(
    problem: SymmetricTsp, moves: Moves, tour: Array, random: np.random.Generator, limits: Limits
) -> Array:
    """Rid a tour of the edges that the graph lacks, by aiming the local search's kicks at them."""
    fewest, idle, patience = math.inf, 0, limits.remaining() / 2
    while idle < tuning.REPAIRS and limits.remaining() >= patience and not limits.expired():
        edges = tour_edges(tour)
        ends = edges[problem.weights(edges) >= MISSING].ravel()
        if len(ends) == 0:
            break
        fewest, idle = min(fewest, len(ends)), 0 if len(ends) < fewest else idle + 1
        aimed, kicks = moves._replace(origins=ends), tuning.REPAIR_KICKS * len(ends)
        seed = int(random.integers(1 << 31))
        with limits.share(limits.remaining() / 2) as part:
            tour = improve(problem.distances, aimed, tour, kicks, seed, part.flag)
    return tour


def improved_region(
    kicks: float, limits: Limits, problem: SymmetricTsp, tour: Array, seed: int
) -> Array:
    """Search a small problem along candidates of its own, with so many kicks for each vertex."""
    with suppress(LimitReached):
        sides = triangulation(problem, limits)
        edges = problem.union(lightest_edges(problem, limits), sides)
        moves = moves_of(problem, edges, ~problem.among(edges, sides), tuning.REGION_CANDIDATES)[0]
        count = int(kicks * problem.n)
        tour = improve(problem.distances, moves, tour, count, seed, limits.flag, tuning.KICK_DEPTH)
    return tour
