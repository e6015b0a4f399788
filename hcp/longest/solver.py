from __future__ import annotations

import numpy as np

from hcp.longest.exact import best_path
from hcp.result import Answer
from hcp.weights import scale
from reductions.free_ends import fix_ends, lift_ends


def solve(graph, query, limits):
    graph = graph.simple()
    weights = np.ones(graph.m, np.int64) if graph.weights is None else scale(graph.weights).values
    forced = np.zeros(graph.m, np.bool_)
    instance = fix_ends(graph.n, graph.edges, weights, forced, query.source, query.target)
    path = best_path(instance, limits)
    if path is None:
        return Answer("infeasible", "lpdp", reason="the ends are not connected")
    return Answer("solved", "lpdp", lift_ends(graph.n, path))
