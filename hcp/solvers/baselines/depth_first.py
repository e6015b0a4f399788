"""Exhaustive depth-first search (the LPDP paper's Algorithm 1), and branch and bound on it.

Branch and bound is Stern and others'. It abandons a path once its weight and its estimate together
cannot beat the best path so far.
"""

from __future__ import annotations

import numpy as np

from hcp.solvers.baselines.estimates import NO_PATH, NONE, SearchOutcome, Space, estimate, space_of
from lpdp import Instance, Limits, Path
from lpdp.base.arrays import Array, Ints
from lpdp.base.intrinsics import stopped
from lpdp.base.jit import kernel
from lpdp.base.traversals import walk


def solve(instance: Instance, heuristic: int, limits: Limits) -> SearchOutcome:
    edges, weight, finished = _search(space_of(instance, heuristic), limits.flag)
    path = None
    if weight > NO_PATH:
        path = Path(*walk(instance.n, instance.edges, edges, instance.source), weight)
    return SearchOutcome(path, None if finished else limits.reason)


@kernel
def _search(space: Space, flag: Ints) -> tuple[Array, int, bool]:
    """The best path's edges and weight, and whether every path was accounted for."""
    n = len(space.on_path)
    vertex, cursor, weight = np.empty(n, np.int64), np.empty(n, np.int64), np.empty(n, np.int64)
    best_edges = np.empty(n, np.int64)
    depth, size, best = 0, 0, NO_PATH
    vertex[0], cursor[0], weight[0] = space.source, space.start[space.source], 0
    space.on_path[space.source] = True
    while depth >= 0 and not stopped(flag, 20 + len(space.on_path)):
        v, i = vertex[depth], cursor[depth]
        if i == space.start[v + 1]:
            space.on_path[v] = False
            depth -= 1
            continue
        cursor[depth] += 1
        w = space.neighbours[i]
        if space.on_path[w]:
            continue
        total = weight[depth] + space.weights[space.edges[i]]
        if w == space.target:
            if total > best:
                size, best = depth + 1, total
                for step in range(size):
                    best_edges[step] = space.edges[cursor[step] - 1]
            continue
        if space.heuristic != NONE:
            rest = estimate(space, w)
            if rest == NO_PATH or total + rest <= best:
                continue
        depth += 1
        vertex[depth], cursor[depth], weight[depth] = w, space.start[w], total
        space.on_path[w] = True
    return best_edges[:size], best, depth < 0
