"""Vertex-disjoint paths from one source to a set of goals, by augmentation (Menger's theorem)."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from lpdp.base.adjacency import Adjacency
from lpdp.base.arrays import Array, Ints, Mask
from lpdp.base.jit import helper, kernel


class Flow(NamedTuple):
    """A flow of disjoint paths. Node 2v is the way into vertex v, and 2v + 1 the way out."""

    goals: Mask  # whether paths may end at a vertex
    before: Ints  # the vertex before it on its path; valid where `owner` is the current source
    owner: Ints
    parent: Ints  # of each node in the search; valid where `seen` is the current search
    seen: Ints
    queue: Ints
    counters: Ints  # the number of searches, and the length of the queue


def empty_flow(n: int, goals: Array | list[int]) -> Flow:
    parent, seen, queue = (np.zeros(2 * n, np.int64) for _ in range(3))
    marked, before = np.zeros(n, np.bool_), np.zeros(n, np.int64)
    marked[goals] = True
    return Flow(marked, before, np.full(n, -1), parent, seen, queue, np.zeros(2, np.int64))


@helper
def _visit(flow: Flow, node: int, parent: int) -> None:
    if flow.seen[node] != flow.counters[0]:
        flow.seen[node], flow.parent[node] = flow.counters[0], parent
        flow.queue[flow.counters[1]] = node
        flow.counters[1] += 1


@helper
def _augment(graph: Adjacency, flow: Flow, source: int) -> bool:
    """Add one more path from `source` to a goal, if there is one."""
    flow.counters[0] += 1
    flow.counters[1], head = 0, 0
    flow.seen[2 * source] = flow.counters[0]
    _visit(flow, 2 * source + 1, -1)
    while head < flow.counters[1]:
        node = flow.queue[head]
        head += 1
        v = node >> 1
        on_path = flow.owner[v] == source
        if node & 1:
            for i in range(graph.start[v], graph.start[v + 1]):
                _visit(flow, 2 * graph.neighbours[i], node)
            if on_path:
                _visit(flow, 2 * v, node)
        elif on_path:
            _visit(flow, 2 * flow.before[v] + 1, node)
        elif not flow.goals[v]:
            _visit(flow, 2 * v + 1, node)
        else:
            while node >= 0:
                if not node & 1:
                    v, before = node >> 1, flow.parent[node] >> 1
                    flow.before[v], flow.owner[v] = before, source if before != v else -1
                node = flow.parent[node]
            return True
    return False


@kernel
def count_paths(graph: Adjacency, flow: Flow, source: int, most: int) -> int:
    """The number of disjoint paths, up to `most`.

    If there are fewer, the queue holds the nodes on the source's side of their bottleneck: the
    vertices with only their way in among those are a separator.
    """
    paths = 0
    while paths < most and _augment(graph, flow, source):
        paths += 1
    return paths
