"""Small minimum cuts, by augmenting paths. The work stays near the source where it can."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from hcp.solvers.cutting.support import NOISE
from lpdp.base.adjacency import Adjacency
from lpdp.base.arrays import Array, Floats, Ints, IntTable, Mask
from lpdp.base.jit import helper
from lpdp.base.traversals import across


class FlowNetwork(NamedTuple):
    """An undirected graph with capacities and sinks, and the scratch space of its flows."""

    lists: Adjacency
    edges: IntTable
    capacities: Floats
    sinks: Mask
    flows: Floats  # from the lower vertex to the higher; all 0 between calls
    used: Ints  # the edges that have had a flow
    listed: Mask  # whether each is among those
    through: Ints  # the edge by which a vertex was reached; all -1 between calls
    queue: Ints


def network(lists: Adjacency, edges: Array, capacities: Array) -> FlowNetwork:
    n, m = len(lists.start) - 1, len(edges)
    by_edge = np.zeros(m), np.empty(m, np.int64), np.zeros(m, np.bool_)
    by_vertex = np.full(n, -1), np.empty(n, np.int64)
    return FlowNetwork(lists, edges, capacities, np.zeros(n, np.bool_), *by_edge, *by_vertex)


@helper
def light_side(net: FlowNetwork, source: int, limit: float) -> int:
    """Find a minimum cut between `source` and the sinks, if its capacity is below `limit`.

    Returns the size of the source's side, which is left at the start of `net.queue`, or else 0.
    """
    lists, through, queue, flows = net.lists, net.through, net.queue, net.flows
    total, used, size = 0.0, 0, 0
    while total < limit and size == 0:
        queue[0], through[source], head, reached, sink = source, len(flows), 0, 1, -1
        while head < reached and sink < 0:
            u, head = queue[head], head + 1
            for i in range(lists.start[u], lists.start[u + 1]):
                v, e = lists.neighbours[i], lists.edges[i]
                if (
                    through[v] < 0
                    and net.capacities[e] - (flows[e] if u < v else -flows[e]) > NOISE
                ):
                    queue[reached], through[v], reached = v, e, reached + 1
                    sink = v if net.sinks[v] else sink
        amount = np.inf
        for filling in range(2 if sink >= 0 else 0):
            v = sink
            while v != source:
                e = through[v]
                u = across(net.edges, e, v)
                sign = 1.0 if u < v else -1.0
                if filling:
                    flows[e] += sign * amount
                    if not net.listed[e]:
                        net.used[used], net.listed[e], used = e, True, used + 1
                else:
                    amount = min(amount, net.capacities[e] - sign * flows[e])
                v = u
        total, size = total + amount, reached if sink < 0 else 0
        for i in range(reached):
            through[queue[i]] = -1
    for i in range(used):
        flows[net.used[i]], net.listed[net.used[i]] = 0.0, False
    return size
