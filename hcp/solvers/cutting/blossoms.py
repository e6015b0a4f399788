"""Finds blossoms, the combs whose teeth are single edges. If any is broken, some are found.

Each edge across a handle's border adds x to the slack, or as a tooth 1 - x, and the blossom is
broken if an odd number of teeth keeps the sum below 1. With the lesser of the two as capacities, a
best handle is one side of an edge of the cut tree (Letchford, Reinelt and Theis; Gusfield).
"""

from __future__ import annotations

import numpy as np

from hcp.solvers.cutting import tuning
from hcp.solvers.cutting.cuts import MEMBERS, SETS, VIOLATION, close_cut, close_set, expand
from hcp.solvers.cutting.flows import FlowNetwork, light_side, network
from hcp.solvers.cutting.support import NOISE, Support, shrunk
from hcp.solvers.cutting.tightening import tightened_cuts
from lpdp.base.adjacency import Adjacency, adjacency
from lpdp.base.arrays import Array, Floats, Ints, Mask
from lpdp.base.intrinsics import stopped
from lpdp.base.jit import helper, kernel
from lpdp.base.union_find import components


def blossom_cuts(support: Support, _: Array, __: np.random.Generator, flag: Array) -> Array:
    """Find blossoms that the solution breaks. This is a `Separator`."""
    return blossoms(support, 1 - VIOLATION, flag)


def shrunk_blossom_cuts(
    support: Support, _cuts: Array, random: np.random.Generator, flag: Array
) -> Array:
    """Find combs with larger teeth, as the blossoms left after contracting some whole edges."""
    small, labels, share = support, np.arange(len(support.y)), random.uniform(*tuning.CONTRACTED)
    for _ in range(tuning.SHRINKINGS):  # contraction makes new whole edges
        chosen = (small.x > 1 - NOISE) & (random.random(len(small.x)) < share)
        chosen &= (small.edges[:, 0] != small.root) & (small.edges[:, 1] != small.root)
        count, step = components(len(small.y), small.edges[chosen])
        labels = step[labels]
        small, groups = shrunk(support, count, labels)
    near = blossoms(small, 1 + tuning.NEARLY_BROKEN, flag)
    return tightened_cuts(support, expand(near, *groups), random, flag)


def blossoms(support: Support, limit: float, flag: Array) -> Array:
    """Find blossoms whose slack is below `limit`.

    In a shrunk graph, the root must stand for itself alone.
    """
    n, (u, v) = len(support.y), support.edges.T
    excess = support.degrees() - 2 * support.y
    as_tooth = 1 - support.x + excess[u] + excess[v]
    capacities = np.minimum(support.x, as_tooth)
    edges, capacities = support.edges[capacities > NOISE], capacities[capacities > NOISE]
    _, labels = components(n, edges)
    parents = np.unique(labels, return_index=True)[1][labels]
    light = _cut_tree(network(adjacency(n, edges), edges, capacities), parents, limit, flag)
    below = np.flatnonzero(parents != np.arange(n))
    children = adjacency(n, np.column_stack((parents[below], below)), directed=True)
    return _blossoms(support, as_tooth, children, light, limit, flag)


@kernel
def _cut_tree(net: FlowNetwork, parents: Ints, limit: float, flag: Ints) -> Array:
    """Turns a star on each component into its cut tree, as far as cuts below `limit` go.

    Returns whether each vertex is a root, or its edge to its parent is such a cut.
    """
    light = np.zeros(len(parents), np.bool_)
    for v in range(len(parents)):
        light[v] = parents[v] == v
    for source in range(len(parents)):
        sink = parents[source]
        if sink == source or stopped(flag, 200 + 8 * len(parents)):
            continue
        net.sinks[sink] = True
        size = light_side(net, source, limit)
        net.sinks[sink], light[source], above = False, size > 0, parents[sink]
        for i in range(1, size):
            if parents[net.queue[i]] == sink:
                parents[net.queue[i]] = source
            if net.queue[i] == above:
                parents[source], parents[sink] = above, source
    return light


@kernel
def _blossoms(
    support: Support, as_tooth: Floats, children: Adjacency, light: Mask, limit: float, flag: Ints
) -> Array:
    """Write the best blossom for each light edge of the cut tree, whose subtree is the handle."""
    n, room = len(light), tuning.ROOM + tuning.ROOM_A_VERTEX * len(light)
    cuts = np.empty(room + SETS + MEMBERS + n + (MEMBERS + 2) * len(as_tooth), np.int32)
    inside, end = np.full(n, -1), 0
    for top in range(n):
        if not light[top] or end > room or stopped(flag, 200 + 4 * n):
            continue
        first = end + SETS + MEMBERS
        cuts[first], inside[top], head, size = top, top, 0, 1
        while head < size:
            u, head = cuts[first + head], head + 1
            for i in range(children.start[u], children.start[u + 1]):
                v = children.neighbours[i]
                cuts[first + size], inside[v], size = v, top, size + 1
        close_set(cuts, end + SETS, size, -1, -1)
        end = _add_teeth(support, as_tooth, inside, cuts, end, first + size, limit)
    return cuts[:end]


@helper
def _add_teeth(
    support: Support, as_tooth: Array, inside: Array, cuts: Array, start: int, at: int, limit: float
) -> int:
    """Complete the cut at `start`, whose handle ends at `at`. Returns where the next may start."""
    lists, first, last = support.lists, start + SETS + MEMBERS, at
    teeth, slack, doubtful, doubt = 0, 0.0, -1, np.inf
    for writing in range(2):
        for place in range(first, last):
            u = cuts[place]
            for i in range(lists.start[u], lists.start[u + 1]):
                v, e = lists.neighbours[i], lists.edges[i]
                if inside[v] == inside[u]:
                    continue
                gain = support.x[e] - as_tooth[e]
                if not writing:
                    teeth, slack = teeth + (gain > 0), slack + support.x[e] - max(gain, 0.0)
                    if abs(gain) < doubt:
                        doubtful, doubt = e, abs(gain)
                elif (gain > 0) != (e == doubtful):
                    cuts[at + MEMBERS], cuts[at + MEMBERS + 1] = u, v
                    at, teeth = close_set(cuts, at, 2, u, v), teeth + 1
        if not writing:
            if teeth & 1:
                doubtful, doubt = -1, 0.0
            if slack + doubt >= limit:
                return start
            teeth = 0
    return close_cut(cuts, start, at, 1 - teeth) if teeth >= 3 else start
