"""A flow of least cost, in whole numbers, by successive shortest paths with potentials."""

from __future__ import annotations

import numpy as np

from lpdp.base.adjacency import Adjacency, adjacency
from lpdp.base.arrays import Array, Ints, IntTable
from lpdp.base.heap import ITEM, Heap, empty_heap, push, remove, update
from lpdp.base.intrinsics import stopped
from lpdp.base.jit import kernel
from lpdp.base.limits import Limits

_UNREACHED = 1 << 62


def least_flow(
    arcs: Array, costs: Array, capacities: Array, supplies: Array, limits: Limits
) -> Array | None:
    """Return the flow on each arc, or None if the supplies cannot be met.

    No cost may be negative.
    """
    room = np.column_stack((capacities, np.zeros_like(capacities)))
    n, tails = len(supplies), arcs[:, 0].copy()
    met = _send(adjacency(n, arcs), tails, costs, room, supplies.copy(), empty_heap(n), limits.flag)
    limits.check()
    return room[:, 1] if met else None


@kernel
def _send(
    graph: Adjacency,
    tails: Ints,
    costs: Ints,
    room: IntTable,
    supplies: Ints,
    heap: Heap,
    flag: Ints,
) -> bool:
    """Send all supplies along shortest paths, and return whether that succeeded.

    `room` holds how much more each arc can take forward, and how much backward.
    """
    n = len(supplies)
    distance, potential = np.full(n, _UNREACHED), np.zeros(n, np.int64)
    previous, arrival, touched = np.empty(n, np.int64), np.empty(n, np.int64), np.empty(n, np.int64)
    for source in range(n):
        while supplies[source] > 0:
            distance[source], touched[0], count, sink, heap.size[0] = 0, source, 1, -1, 0
            push(heap, source, 0)
            while heap.size[0]:
                u = heap.entries[0, ITEM]
                if sink >= 0 and distance[u] >= distance[sink]:
                    break
                remove(heap, u)
                for i in range(graph.start[u], graph.start[u + 1]):
                    v, e = graph.neighbours[i], graph.edges[i]
                    back = int(tails[e] != u)
                    there = distance[u] + (1 - 2 * back) * costs[e] + potential[u] - potential[v]
                    if room[e, back] == 0 or there >= distance[v]:
                        continue
                    if distance[v] == _UNREACHED:
                        touched[count], count = v, count + 1
                        push(heap, v, there)
                    else:
                        update(heap, v, there)
                    distance[v], previous[v], arrival[v] = there, u, e
                    if supplies[v] < 0 and (sink < 0 or there < distance[sink]):
                        sink = v
            if sink < 0 or stopped(flag, 80 * count):
                return False
            amount, v, length = min(supplies[source], -supplies[sink]), sink, distance[sink]
            while v != source:
                amount, v = min(amount, room[arrival[v], int(tails[arrival[v]] == v)]), previous[v]
            supplies[source] -= amount
            supplies[sink] += amount
            while sink != source:
                back = int(tails[arrival[sink]] == sink)
                room[arrival[sink], back] -= amount
                room[arrival[sink], 1 - back] += amount
                sink = previous[sink]
            for i in range(count):
                potential[touched[i]] += min(distance[touched[i]] - length, 0)
                distance[touched[i]] = _UNREACHED
    return True
