"""Counts Hamiltonian cycles exactly. Paths are first closed into cycles by an added vertex.

A cycle is counted once, whatever its first vertex and, if undirected, its direction. Parallel
edges count as one. Forced edges keep the count, and across a 2-separator counts multiply.
"""

from __future__ import annotations

from contextlib import suppress

from hcp.graph import Graph
from hcp.problems import Query
from hcp.result import Answer
from hcp.solvers.entry import path_problem
from hcp.solvers.hamiltonian import reserve_cycle_problem
from hcp.solvers.hamiltonian.methods import Cycle, quick_core_seconds, reserve_opening
from hcp.solvers.hamiltonian.pieces import Plan, find_cycle
from lpdp import solver
from lpdp.base.limits import Limits, TooWide
from lpdp.instance import CORE, NO_SEARCH, Refuted
from reductions.cycles import OpenCycle
from reductions.problems.pieces import Piece
from reductions.undirected_cycle import as_piece


def solve(graph: Graph, query: Query, limits: Limits) -> Answer:
    """Count the cycles or paths that `query` asks for, as the product of its pieces' counts."""
    if graph.n == 1 and not query.closed and not len(graph.fixed_edges):
        return Answer("solved", NO_SEARCH, count=1)
    total = 1

    def multiply(piece: Piece, limits: Limits, max_seconds: float = float("inf")) -> Cycle:
        nonlocal total
        limits = reserve_opening(piece, limits)
        opened = OpenCycle(piece.as_problem())
        total *= solver.count(opened.problem, limits, max_seconds) // opened.copies
        if total == 0:
            raise Refuted("an exhaustive search found no cycle", method="lpdp")
        return Cycle(piece.origins[:0], "lpdp")

    def quickly(piece: Piece, limits: Limits) -> Cycle | None:
        with suppress(TooWide):
            return multiply(piece, limits, quick_core_seconds(piece))
        return None

    try:
        limits = reserve_cycle_problem(graph, query, limits)
        whole = as_piece(path_problem(graph, query))
        whole.steer(query.steering).reach(f"pieces, each an s–t instance for the {CORE}")
        with whole.lifting_refutations():
            method = find_cycle(whole.problem, Plan(multiply, quickly), limits).method
    except Refuted as proof:
        return Answer("solved", proof.method, count=0, reason=proof.explained(graph.labels))
    return Answer("solved", method, count=total)
