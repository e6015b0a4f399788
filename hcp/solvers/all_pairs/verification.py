"""The independent check of many paths at once. It shares no code with the search."""

from __future__ import annotations

import numpy as np

from hcp.errors import WrongAnswer
from hcp.graph import Graph
from hcp.solvers.all_pairs import Paths
from lpdp.base.arrays import Array, Ints, IntTable
from lpdp.base.jit import kernel


def verified_weights(graph: Graph, pairs: Array, paths: Paths) -> Array:
    """The weight of each path. Raises `WrongAnswer` unless it is one, of the claimed weight."""
    true, counts = graph.edge_weights(), np.diff(paths.starts)
    if not _are_paths(graph.n, graph.edges, pairs[paths.places], paths.starts, paths.edges):
        raise WrongAnswer("all-pairs gave edges that are not a path")
    ends = pairs[paths.places, 1]
    if graph.directed and not _run_forward(graph.n, graph.edges, ends, paths.starts, paths.edges):
        raise WrongAnswer("all-pairs gave a path against an arc")
    # Sums of integers may wrap on the way, and floats get the widest type that there is.
    used = np.append(true[paths.edges], 0).astype(np.longdouble if true.dtype.kind == "f" else int)
    sums = (np.add.reduceat(used, paths.starts[:-1]) * (counts > 0)).astype(true.dtype)
    noise = 1e-13 * abs(sums) if true.dtype.kind == "f" else 0
    if not (abs(sums - paths.weights) <= paths.error + noise).all():
        raise WrongAnswer("all-pairs claimed a weight that its path does not have")
    return sums


@kernel
def _are_paths(n: int, edges: IntTable, pairs: IntTable, starts: Ints, used: Ints) -> bool:
    """Whether each pair's edges, if it has any, form one simple path between it."""
    degree, meeting = np.zeros(n, np.int64), np.zeros(n, np.int64)
    for i in range(len(pairs)):
        for e in used[starts[i] : starts[i + 1]]:
            for v in (edges[e, 0], edges[e, 1]):
                degree[v] += 1
                meeting[v] ^= e
        v = pairs[i, 0]
        for _ in range(starts[i], starts[i + 1]):
            if degree[v] != 1:
                return False
            e = meeting[v]
            for u in (edges[e, 0], edges[e, 1]):
                degree[u] -= 1
                meeting[u] ^= e
            v = edges[e, 0] + edges[e, 1] - v
        if v != pairs[i, 1] and starts[i] < starts[i + 1]:
            return False
    return True


@kernel
def _run_forward(n: int, edges: IntTable, targets: Ints, starts: Ints, used: Ints) -> bool:
    """Whether paths follow their arcs: none leaves a vertex twice, or leaves its target."""
    left = np.full(n, -1)
    for i in range(len(targets)):
        left[targets[i]] = i
        for e in used[starts[i] : starts[i + 1]]:
            if left[edges[e, 0]] == i:
                return False
            left[edges[e, 0]] = i
    return True
