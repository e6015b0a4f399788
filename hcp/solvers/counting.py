"""The exact number of Hamiltonian cycles, or of paths, which become cycles through an apex.

A cycle is counted once, whatever its first vertex and, if undirected, its direction. Parallel
edges count as one. Forced edges keep the count, and across a 2-separator counts multiply.
"""

from __future__ import annotations

from contextlib import suppress

from hcp.graph import Graph
from hcp.problems import Query
from hcp.result import Answer
from hcp.solvers.hamiltonian import cycle_problem, in_own_vertices, reserve_cycle_problem
from hcp.solvers.hamiltonian.methods import Cycle, quick_core_seconds
from hcp.solvers.hamiltonian.pieces import Plan, find_cycle
from lpdp import solver
from lpdp.base.limits import Limits, TooWide
from lpdp.instance import NO_SEARCH, Refuted
from reductions.hamiltonian_cycle import Piece


def solve(graph: Graph, query: Query, limits: Limits) -> Answer:
    if graph.n == 1 and not query.closed and not len(graph.fixed_edges):
        return Answer("solved", NO_SEARCH, count=1)
    total = 1

    def multiply(piece: Piece, limits: Limits, max_seconds: float = float("inf")) -> Cycle:
        nonlocal total
        limits = limits.reserve(0, len(piece.edges), peak=65, kept=33, passes=1)
        opened = piece.opened()
        total *= solver.count(opened.instance, limits, max_seconds) // opened.copies
        if total == 0:
            raise Refuted("the core's tables hold no cycle", method="lpdp")
        return Cycle(piece.origins[:0], "lpdp")

    def quickly(piece: Piece, limits: Limits) -> Cycle | None:
        with suppress(TooWide):
            return multiply(piece, limits, quick_core_seconds(piece))
        return None

    try:
        limits = reserve_cycle_problem(graph, query, limits)
        with in_own_vertices(graph, query):
            method = find_cycle(cycle_problem(graph, query), Plan(multiply, quickly), limits).method
    except Refuted as proof:
        return Answer("solved", proof.method, count=0, reason=proof.explained(graph.labels))
    return Answer("solved", method, count=total)
