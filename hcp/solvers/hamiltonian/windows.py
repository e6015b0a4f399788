"""Hands the core a *window*: a ball of vertices around a small cycle that would not merge.

With the 2-factor outside it fixed, the core may merge all the cycles that cross the window. With
the outside left free, an empty table shows that no Hamiltonian cycle can cross it at all.
"""

from __future__ import annotations

from contextlib import suppress

import numpy as np

from hcp.solvers.hamiltonian import tuning
from hcp.solvers.hamiltonian.cover import CURSOR, CYCLES, SIZE, Cover, ranks_of
from lpdp import Limits, Refuted, TooWide, solver
from lpdp.base.adjacency import Adjacency
from lpdp.base.arrays import Array
from lpdp.base.threads import team
from lpdp.base.traversals import ball
from lpdp.planning.planner import plan
from lpdp.tables.fragments import count_rows
from lpdp.tables.hierarchy import FORCED, Constraints
from reductions.cycles import OpenCycle
from reductions.problems.pieces import Piece


def repair(piece: Piece, graph: Adjacency, cover: Cover, limits: Limits) -> Array | None:
    """A 2-factor with fewer cycles, if a window gives one. May raise `Refuted`."""
    live = cover.live[: cover.counts[CYCLES]]
    for size, port in sorted(cover.cycles[live][:, [SIZE, CURSOR]].tolist())[
        : tuning.WINDOW_CYCLES
    ]:
        if size > tuning.WINDOWS[-1] // 2:
            break
        cycle = []
        for _ in range(size):
            cycle.append(port >> 1)
            port = int(cover.mate[port ^ 1])
        with suppress(TooWide):
            for most in (most for most in tuning.WINDOWS if size < most < piece.n):
                window = np.sort(ball(graph, cycle, most))
                with suppress(Refuted):
                    return _merged(piece, graph, cover, window, limits)
                if most <= 2 * tuning.WINDOWS[0]:
                    with suppress(TooWide):
                        _refute(piece, graph, window, limits)
    return None


def _inner_edges(piece: Piece, graph: Adjacency, window: Array) -> tuple[Array, Array]:
    """The edges within sorted vertices, and their ends as positions among those."""
    edges = np.unique(np.concatenate([graph.edges[slice(*graph.start[v : v + 2])] for v in window]))
    edges = edges[np.isin(piece.edges[edges], window).all(axis=1)]
    return edges, window.searchsorted(piece.edges[edges])


def _merged(piece: Piece, graph: Adjacency, cover: Cover, window: Array, limits: Limits) -> Array:
    """Each path of the 2-factor outside the window becomes a forced edge."""
    ports = 2 * window[:, None] + [0, 1]
    leaving = ~np.isin(cover.mate[ports] >> 1, window)
    kept = ~leaving.all(axis=1)  # the others lie on such a path
    window, ports = window[kept], ports[kept][leaving[kept]]
    cycles, ranks = np.empty((2, len(ports)), np.int64)
    ranks_of(cover, ports, cycles, ranks)
    if len(ports) == 0:
        raise Refuted("the window holds whole cycles only")
    paths = []
    for cycle in np.unique(cycles):
        order = np.flatnonzero(cycles == cycle)[ranks[cycles == cycle].argsort()]
        paths.append(np.roll(ports[order], ranks[order[0]] % 2 - 1).reshape(-1, 2) >> 1)
    edges, ends = _inner_edges(piece, graph, window)
    ends = np.concatenate((ends, window.searchsorted(np.concatenate(paths))))
    forced = np.append(piece.forced[edges], np.ones(len(ports) // 2, np.bool_))
    opened = OpenCycle(Piece.whole(len(window), ends, forced).as_problem())
    used = opened.edges_of(solver.solve(opened.problem, limits, tuning.WINDOW_SECONDS))
    factor = cover.chosen.copy()
    factor[edges] = np.isin(np.arange(len(edges)), used)
    return factor


def _refute(piece: Piece, graph: Adjacency, window: Array, limits: Limits) -> None:
    edges, ends = _inner_edges(piece, graph, window)
    lists = [graph.edges[graph.start[v] : graph.start[v + 1]] for v in window]
    totals = np.array([len(own) + (FORCED - 1) * piece.forced[own].sum() for own in lists])
    block = Constraints(ends, piece.forced[edges], totals, np.ones(len(window), np.bool_))
    with team(limits) as threads:
        rows = count_rows(block, threads, plan(block, threads, tuning.WINDOW_SECONDS))
    if rows == 0:
        raise Refuted("no paths can cover the vertices {}", piece.names[window], "lpdp")
