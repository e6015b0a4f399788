"""Hamiltonian cycles and paths, directed or not. All become an undirected cycle problem."""

from __future__ import annotations

from functools import partial

import numpy as np

from hcp.graph import Graph
from hcp.problems import Query
from hcp.result import Answer
from hcp.solvers.entry import path_problem
from hcp.solvers.hamiltonian import methods, tuning
from hcp.solvers.hamiltonian.methods import Cycle, quick_core_seconds
from hcp.solvers.hamiltonian.pieces import Plan, find_cycle
from hcp.solvers.hamiltonian.refutations import refute_quickly
from lpdp.base.arrays import Array
from lpdp.base.limits import Limits
from lpdp.instance import CORE, NO_SEARCH, Refuted
from lpdp.planning.planner import estimate
from reductions.cycles import OpenCycle
from reductions.forced_edges import shrink
from reductions.problems.paths import PathProblem
from reductions.problems.pieces import Piece
from reductions.reduction import Outcome, Steering
from reductions.undirected_cycle import as_piece


def _by_portfolio(piece: Piece, limits: Limits, sat_alone: bool = False) -> Cycle:
    from hcp.solvers.hamiltonian.portfolio import Portfolio  # easy graphs never load it

    return Portfolio(piece, limits, sat_alone).solve()


_AUTO = Plan(_by_portfolio, methods.before_splitting, methods.after_splitting, branches=True)


def solve(graph: Graph, query: Query, limits: Limits, plan: Plan = _AUTO) -> Answer:
    """Answer a query for a Hamiltonian cycle or path."""
    limits = reserve_cycle_problem(graph, query, limits)
    found = find(path_problem(graph, query), query.steering, limits, plan)
    return Answer("solved", found.method, found.answer)


def find(
    problem: PathProblem, steering: Steering, limits: Limits, plan: Plan = _AUTO
) -> Outcome[Array]:
    """A cycle or path through every vertex, whatever its weight. May raise `Refuted`."""
    if problem.n == 1 and not problem.closed:
        return Outcome(np.zeros(1, np.int64), 0, 0, NO_SEARCH)

    def by_pieces(whole: Piece, steering: Steering, limits: Limits) -> Outcome[Array]:
        steering.reach(f"pieces, each opened into an s–t instance for the {CORE} if it is narrow")
        edges, method = find_cycle(whole, plan, limits)
        return Outcome(edges, 0, 0, method)

    return as_piece(problem).solve(by_pieces, steering, limits)


solve_by_core = partial(solve, plan=Plan(methods.by_core, methods.by_quick_core))
solve_by_sat = partial(solve, plan=Plan(partial(_by_portfolio, sat_alone=True)))
solve_by_merging = partial(solve, plan=Plan(methods.by_merging, methods.by_quick_merging))
solve_by_cutting = partial(solve, plan=Plan(methods.by_cutting))
solve_by_rotation = partial(solve, plan=Plan(methods.by_rotation))


def reserve_cycle_problem(graph: Graph, query: Query, limits: Limits) -> Limits:
    """Reserve room for the undirected cycle. A large graph with few edges is `Refuted` without."""
    if graph.n > max(2 * graph.m, tuning.LOCAL_VERTICES):
        met = np.zeros(2 * graph.m + 1, np.bool_)
        met[graph.edges[graph.edges < len(met)]] = True
        raise Refuted("vertex {} has no edge", [int(met.argmin())])
    n = graph.n * (1 + graph.directed)
    m = graph.m + n * (not query.closed) + graph.n * graph.directed
    return limits.reserve(n, m, peak=80, kept=25, passes=1, closing=1)


def describe(graph: Graph) -> dict[str, object]:
    """What shrinking leaves of the cycle problem, its width, and how `auto` would begin."""
    try:
        whole = as_piece(path_problem(graph, Query("cycle")))
        with whole.lifting_refutations():
            refute_quickly(whole.problem)
            piece = next(iter(shrink(whole.problem).pieces), None)
    except Refuted as proof:
        return {"method": f"{NO_SEARCH}: no cycle, since {proof.explained(graph.labels)}"}
    if piece is None:
        return {"shrunk_vertices": 0, "shrunk_edges": 0, "method": NO_SEARCH}
    width, seconds = estimate(OpenCycle(piece.as_problem()).problem)
    return {
        "shrunk_vertices": piece.n,
        "shrunk_edges": len(piece.edges),
        "width": width if seconds < np.inf else None,
        "method": "lpdp" if seconds <= quick_core_seconds(piece) else "merging, then sat",
    }
