"""Hamiltonian cycles and paths, directed or not. All become an undirected cycle problem."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial

import numpy as np

from hcp.graph import Graph
from hcp.problems import Query
from hcp.result import Answer
from hcp.solvers.hamiltonian import methods, tuning
from hcp.solvers.hamiltonian.methods import Cycle, quick_core_seconds
from hcp.solvers.hamiltonian.pieces import Plan, find_cycle
from hcp.solvers.hamiltonian.refutations import refute_quickly
from lpdp.base.limits import Limits
from lpdp.base.traversals import walk
from lpdp.instance import NO_SEARCH, Refuted
from lpdp.planning.planner import estimate
from reductions.directed import lift_directed, split_vertices
from reductions.forced_edges import shrink
from reductions.free_ends import close_path, lift_path
from reductions.hamiltonian_cycle import Piece


def _by_portfolio(piece: Piece, limits: Limits, sat_alone: bool = False) -> Cycle:
    from hcp.solvers.hamiltonian.portfolio import Portfolio  # easy graphs never load it

    return Portfolio(piece, limits, sat_alone).solve()


_AUTO = Plan(_by_portfolio, methods.before_splitting, methods.after_splitting)


def solve(graph: Graph, query: Query, limits: Limits, plan: Plan = _AUTO) -> Answer:
    if graph.n == 1 and not query.closed and not len(graph.fixed_edges):
        return Answer("solved", NO_SEARCH, np.zeros(1, np.int64))
    limits = reserve_cycle_problem(graph, query, limits)
    with in_own_vertices(graph, query):
        whole = cycle_problem(graph, query)
        found = find_cycle(whole, plan, limits)
    vertices, _ = walk(whole.n, whole.edges, found.edges, 0)
    if graph.directed:
        vertices = lift_directed(vertices)
    if not query.closed:
        vertices = lift_path(vertices, query.source, query.target)
    return Answer("solved", found.method, vertices)


solve_by_core = partial(solve, plan=Plan(methods.by_core, methods.by_quick_core))
solve_by_sat = partial(solve, plan=Plan(partial(_by_portfolio, sat_alone=True)))
solve_by_merging = partial(solve, plan=Plan(methods.by_merging, methods.by_quick_merging))
solve_by_cutting = partial(solve, plan=Plan(methods.by_cutting))
solve_by_rotation = partial(solve, plan=Plan(methods.by_rotation))


def reserve_cycle_problem(graph: Graph, query: Query, limits: Limits) -> Limits:
    """Reserve room for `cycle_problem`. A large graph with few edges is `Refuted` without any."""
    if graph.n > max(2 * graph.m, tuning.LOCAL_VERTICES):
        met = np.zeros(2 * graph.m + 1, np.bool_)
        met[graph.edges[graph.edges < len(met)]] = True
        raise Refuted("vertex {} has no edge", [int(met.argmin())])
    n = graph.n * (1 + graph.directed)
    m = graph.m + n * (not query.closed) + graph.n * graph.directed
    return limits.reserve(n, m, peak=80, kept=25, passes=1, closing=1)


def cycle_problem(graph: Graph, query: Query) -> Piece:
    """The undirected cycle problem with the same answers. Raises `Refuted` for trivial ones."""
    if graph.n < (3 if query.closed and not graph.directed else 2):
        raise Refuted("there are too few vertices")
    if query.source is not None and query.source == query.target:
        raise Refuted("the source is the target, and there are other vertices")
    graph = graph.simple()
    n, edges, forced = graph.n, graph.edges, graph.fixed_mask()
    if not query.closed:
        spokes, tied = close_path(n, query.source, query.target, graph.directed)
        n, edges, forced = n + 1, np.concatenate((edges, spokes)), np.append(forced, tied)
    if graph.directed:
        n, edges, forced = 2 * n, split_vertices(n, edges), np.append(forced, np.ones(n, np.bool_))
    return Piece.whole(n, edges, forced)


@contextmanager
def in_own_vertices(graph: Graph, query: Query) -> Iterator[None]:
    """Make a refutation of the cycle problem speak of the graph."""
    try:
        yield
    except Refuted as proof:
        positions = [v // 2 if graph.directed else v for v in proof.vertices]
        proof.vertices = [v for v in positions if v < graph.n]
        if graph.n in positions:
            proof.reason = proof.reason.replace(
                "{}", "{}, (added)" if proof.vertices else "(added)"
            )
        changes = ["a vertex added to join the path's ends"] * (not query.closed)
        changes += ["each vertex split into an entry and an exit"] * graph.directed
        proof.reason += f" (with {', and '.join(changes)})" if changes and graph.n > 1 else ""
        raise


def describe(graph: Graph) -> dict[str, object]:
    """What shrinking leaves of the cycle problem, its width, and how `auto` would begin."""
    query = Query("cycle")
    try:
        with in_own_vertices(graph, query):
            whole = cycle_problem(graph, query)
            refute_quickly(whole)
            _, piece = shrink(whole)
    except Refuted as proof:
        return {"method": f"{NO_SEARCH}: no cycle, since {proof.explained(graph.labels)}"}
    if piece is None:
        return {"shrunk_vertices": 0, "shrunk_edges": 0, "method": NO_SEARCH}
    width, seconds = estimate(piece.opened().instance)
    return {
        "shrunk_vertices": piece.n,
        "shrunk_edges": len(piece.edges),
        "width": width if seconds < np.inf else None,
        "method": "lpdp" if seconds <= quick_core_seconds(piece) else "merging, then sat",
    }
