"""The methods for one shrunk piece. Each returns a cycle, or raises `Refuted` or `LimitReached`."""

from __future__ import annotations

import math
from collections.abc import Callable
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from hcp.solvers.hamiltonian import backtracking, tuning
from lpdp import LimitReached, Limits, TooWide, solver
from lpdp.base.adjacency import adjacency
from lpdp.base.arrays import Array
from reductions.alternating import decided
from reductions.cycles import OpenCycle
from reductions.pieces import IntoPieces
from reductions.problems.pieces import Piece


class Cycle(NamedTuple):
    edges: Array
    method: str


Method = Callable[[Piece, Limits], Cycle]


def quick_core_seconds(piece: Piece) -> float:
    """Up to this estimate, the core is quicker than even starting anything else."""
    return 0.05 + 3e-5 * len(piece.edges)


def reserve_opening(piece: Piece, limits: Limits) -> Limits:
    """Reserve room for a piece's s–t instance."""
    return limits.reserve(0, len(piece.edges), peak=65, kept=33, passes=1)


def by_core(piece: Piece, limits: Limits, max_seconds: float = math.inf) -> Cycle:
    limits = reserve_opening(piece, limits)
    opened = OpenCycle(piece.as_problem())
    path = solver.solve(opened.problem, limits, max_seconds)
    return Cycle(opened.edges_of(path), "lpdp")


def by_quick_core(piece: Piece, limits: Limits) -> Cycle | None:
    with suppress(TooWide):
        return by_core(piece, limits, quick_core_seconds(piece))
    return None


def by_quick_merging(
    piece: Piece, limits: Limits, endless: bool = False
) -> Cycle | IntoPieces | None:
    """Merging for as long as it is promising. If its first turn fails, the 2-factors are studied.

    That may refute the piece, or give it back with more edges decided.
    """
    # Narrow graphs never load these.
    from hcp.solvers.hamiltonian.local_search import LocalSearch
    from hcp.solvers.hamiltonian.toughness import refute_by_toughness

    limits = limits.reserve(piece.n, len(piece.edges), peak=100, kept=75, passes=1)
    graph = adjacency(piece.n, piece.edges)
    search = LocalSearch(piece, graph, limits.seed, False, limits)
    if (edges := search.advance()) is None and not endless:
        refute_by_toughness(piece, graph, np.random.default_rng(limits.seed))
        if smaller := decided(piece, search.factor):
            return smaller
        if search.crumbling and search.promising:
            from hcp.solvers.hamiltonian.rotation import rotate

            edges = rotate(piece, graph, tuning.QUICK_STEPS * piece.n, limits, search.factor)
            if edges is not None:
                return Cycle(edges, "rotation")
    while edges is None and (endless or search.promising):
        edges = search.advance()
    return None if edges is None else Cycle(edges, "merging")


def before_splitting(piece: Piece, limits: Limits) -> Cycle | IntoPieces | None:
    if piece.n <= tuning.FEW_VERTICES:
        edges = backtracking.backtrack(piece, tuning.MOST_LOOKS, limits.seed)
        if edges is not None:
            return Cycle(edges, backtracking.METHOD)
    merged = len(piece.edges) >= tuning.MERGE_FIRST and by_quick_merging(piece, limits)
    return merged or by_quick_core(piece, limits)


def after_splitting(piece: Piece, limits: Limits) -> Cycle | IntoPieces | None:
    return by_quick_merging(piece, limits) if len(piece.edges) < tuning.MERGE_FIRST else None


def by_merging(piece: Piece, limits: Limits) -> Cycle:
    """Merging alone, until the time limit if there is one."""
    found = limits.bounded and by_quick_merging(piece, limits, endless=True)
    if not isinstance(found, Cycle):
        raise LimitReached("merging found no cycle, and cannot prove that there is none")
    return found


def by_cutting(piece: Piece, limits: Limits) -> Cycle:
    from hcp.solvers.hamiltonian.relaxed import CuttingSearch

    cutting = CuttingSearch(piece, limits)
    edges = cutting.advance(math.inf)
    assert edges is not None
    return Cycle(edges, cutting.search.method)


def by_rotation(piece: Piece, limits: Limits) -> Cycle:
    """Rotation alone, until the time limit if there is one."""
    from hcp.solvers.hamiltonian.rotation import rotate

    steps = tuning.ALONE_STEPS * piece.n if not limits.bounded else 1 << 62
    if (edges := rotate(piece, adjacency(piece.n, piece.edges), steps, limits)) is not None:
        return Cycle(edges, "rotation")
    limits.check()
    raise LimitReached("rotation found no cycle, and cannot prove that there is none")
