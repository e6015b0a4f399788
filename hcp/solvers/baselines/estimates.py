"""The two heuristics with which Stern and others guide their searches (bachelor thesis, 2.2).

Both look at the vertices that the path's end can still reach, without passing the target.
`COUNT` allows the graph's heaviest edge for each of them, and `TREE` takes their maximum
spanning tree. Where all edges weigh the same, the two agree.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from lpdp import Instance, Path
from lpdp.base.adjacency import adjacency
from lpdp.base.arrays import Ints, IntTable, Mask
from lpdp.base.jit import helper
from lpdp.base.union_find import unite
from lpdp.instance import WEIGHT_LIMIT

NONE, COUNT, TREE = range(3)

#: Below the weight of any path: the estimate where the target is out of reach.
NO_PATH = -WEIGHT_LIMIT
_UNREACHED = -1 << 62


class SearchOutcome(NamedTuple):
    """The best path of a search. A `reason` says why it gave up; it may then know a `bound`."""

    path: Path | None
    reason: str | None = None
    bound: int | None = None


class Space(NamedTuple):
    """The instance as the searches see it, with the scratch arrays of their estimates."""

    start: Ints
    neighbours: Ints
    edges: Ints
    weights: Ints
    source: int
    target: int
    heuristic: int
    heaviest: int
    ranked: IntTable  # (k, 3): the ends and the weight of each positive edge, heaviest first
    on_path: Mask
    sets: Ints  # _UNREACHED for every vertex, between estimates
    reached: Ints


def space_of(instance: Instance, heuristic: int) -> Space:
    weights, n = instance.weights, instance.n
    heaviest = int(weights.max(initial=0))
    if heuristic == TREE and (weights == heaviest).all():
        heuristic = COUNT
    order = np.argsort(-weights)[: np.count_nonzero(weights > 0)]
    start, neighbours, edges = adjacency(n, instance.edges)
    return Space(
        start,
        neighbours,
        edges,
        weights,
        instance.source,
        instance.target,
        heuristic,
        heaviest,
        np.column_stack((instance.edges[order], weights[order])),
        np.zeros(n, np.bool_),
        np.full(n, _UNREACHED),
        np.empty(n, np.int64),
    )


@helper
def estimate(space: Space, end: int) -> int:
    """The most that a path from `end` to the target can weigh, if it keeps off `on_path`."""
    sets, reached = space.sets, space.reached
    reached[0], sets[end] = end, -1
    done, size = 0, 1
    while done < size:
        v = reached[done]
        done += 1
        if v != space.target:
            for i in range(space.start[v], space.start[v + 1]):
                w = space.neighbours[i]
                if sets[w] == _UNREACHED and not space.on_path[w]:
                    reached[size], sets[w] = w, -1
                    size += 1
    total = 0
    if sets[space.target] == _UNREACHED:
        total = NO_PATH
    elif space.heuristic == COUNT:
        total = min(size - 1, WEIGHT_LIMIT // max(space.heaviest, 1) + 1) * space.heaviest
    elif size > 1:
        for e in range(len(space.ranked)):
            u, v = space.ranked[e, 0], space.ranked[e, 1]
            if min(sets[u], sets[v]) != _UNREACHED and unite(sets, u, v) >= 0:
                total += space.ranked[e, 2]
    for i in range(size):
        sets[reached[i]] = _UNREACHED
    return total
