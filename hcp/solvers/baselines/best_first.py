"""A* for longest paths, after Stern and others: always extend the path of the highest estimate.

Every path that was opened is kept, as a node that names its parent, so memory runs out first.
"""

from __future__ import annotations

import numpy as np

from hcp.solvers.baselines.estimates import NO_PATH, SearchOutcome, Space, estimate, space_of
from lpdp import Instance, Limits, Path
from lpdp.base.arrays import Array, Ints, IntTable
from lpdp.base.heap import ITEM, KEY, Heap, empty_heap, push, remove
from lpdp.base.intrinsics import stopped
from lpdp.base.jit import helper, kernel
from lpdp.base.traversals import walk

_PARENT, _VERTEX, _EDGE, _WEIGHT = range(4)  # the columns of a node
_NODE_BYTES = 7 * 8  # with its place in the heap, whose keys are the estimates negated
_NODES, _BEST = range(2)  # the counters: nodes, and the best node at the target

_GROWTH = 1 << 20  # nodes added at once at most, since clearing memory cannot be interrupted


def solve(instance: Instance, heuristic: int, limits: Limits) -> SearchOutcome:
    """Run A* with the estimate `heuristic`, and enlarge its arrays as far as memory allows."""
    space = space_of(instance, heuristic)
    nodes = np.array([[-1, instance.source, -1, 0]], np.int64)
    heap, counters = empty_heap(1), np.array([1, -1], np.int64)
    heap.entries[0, KEY], heap.size[0] = 2 * NO_PATH, 1
    reason = None
    while reason is None and not _search(space, nodes, heap, counters, limits.flag):
        room = min(len(nodes) + min(len(nodes), _GROWTH), limits.memory // _NODE_BYTES)
        if limits.expired() or room <= len(nodes):
            reason = limits.reason or "memory limit reached"
        else:
            for array in (nodes, heap.entries, heap.places):
                array.resize((room, *array.shape[1:]), refcheck=False)
    path, best = None, int(counters[_BEST])
    if best >= 0:
        node, edges = best, []
        while node > 0:
            edges.append(nodes[node, _EDGE])
            node = nodes[node, _PARENT]
        found = walk(instance.n, instance.edges, np.array(edges), instance.source)
        path = Path(*found, int(nodes[best, _WEIGHT]))
    return SearchOutcome(path, reason, -int(heap.entries[0, KEY]) if reason else None)


@kernel
def _search(space: Space, nodes: IntTable, heap: Heap, counters: Ints, flag: Ints) -> bool:
    """Go on with the search. False means that it was stopped, or that `nodes` is too short."""
    while heap.size[0] > 0:
        node = heap.entries[0, ITEM]  # of equal estimates the later, likely nearer the target
        v = nodes[node, _VERTEX]
        if v == space.target:
            break
        first = last = counters[_NODES]
        if first + space.start[v + 1] - space.start[v] > len(nodes):
            return False
        _toggle(space, nodes, node)
        for i in range(space.start[v], space.start[v + 1]):
            w, e = space.neighbours[i], space.edges[i]
            rest = (
                NO_PATH
                if space.on_path[w] or stopped(flag, 20 + len(space.on_path))
                else estimate(space, w)
            )
            if rest > NO_PATH:
                nodes[last, _PARENT], nodes[last, _VERTEX], nodes[last, _EDGE] = node, w, e
                nodes[last, _WEIGHT] = nodes[node, _WEIGHT] + space.weights[e]
                heap.places[last] = nodes[last, _WEIGHT] + rest  # kept there until it is pushed
                last += 1
        _toggle(space, nodes, node)
        if stopped(flag, 200):
            return False  # the node stays open, so the heap's top is still a bound
        remove(heap, node)
        counters[_NODES] = last
        for child in range(first, last):
            push(heap, child, -heap.places[child])
            best = counters[_BEST]
            better = best < 0 or nodes[child, _WEIGHT] >= nodes[best, _WEIGHT]
            if better and nodes[child, _VERTEX] == space.target:
                counters[_BEST] = child
    return True


@helper
def _toggle(space: Space, nodes: Array, node: int) -> None:
    """Mark the vertices of a node's path in `on_path`, or unmark them if they are marked."""
    while node >= 0:
        v, node = nodes[node, _VERTEX], nodes[node, _PARENT]
        space.on_path[v] = not space.on_path[v]
