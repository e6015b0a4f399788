"""Decides a graph that does not fit a word by backtracking, before the full solver is started."""

from __future__ import annotations

from hcp.errors import WrongAnswer
from hcp.graph import Graph
from hcp.problems import Query
from hcp.solvers.entry import path_problem
from hcp.solvers.filtering import tuning
from hcp.solvers.filtering.verdicts import NO, OPEN, YES
from hcp.solvers.hamiltonian.backtracking import backtrack
from hcp.verification import check
from lpdp.base.arrays import Array
from lpdp.instance import Refuted
from reductions.undirected_cycle import as_piece


def search_lists(graph: Graph, query: Query, seed: int) -> tuple[int, Array | None]:
    """Return the verdict on a Hamiltonian cycle or path, and with a yes its checked vertices."""
    if not 1 < graph.n <= tuning.LIST_VERTICES:
        return OPEN, None
    try:
        whole = as_piece(path_problem(graph, query))
        edges = backtrack(whole.problem, tuning.LIST_LOOKS, seed)
    except Refuted:
        return NO, None
    if edges is None:
        return OPEN, None
    if fault := check(graph, vertices := whole.lift(edges), query).fault:
        raise WrongAnswer(f"the filter's search gave an invalid answer: {fault}")
    return YES, vertices
