"""Finds sets whose border is crossed less than twice as often as a vertex in them is visited.

If there are any, some are found. The graph is first shrunk (Padberg and Rinaldi). Then each vertex
is cut from the root and from the vertices before it (Hao and Orlin), which keeps the flows short.
"""

from __future__ import annotations

import numpy as np

from hcp.solvers.cutting import tuning
from hcp.solvers.cutting.cuts import MEMBERS, SETS, VIOLATION, close_cut, close_set, expand
from hcp.solvers.cutting.flows import FlowNetwork, light_side, network
from hcp.solvers.cutting.support import NOISE, Support, shrunk
from lpdp.base.arrays import Array, Floats, Int32s, Ints
from lpdp.base.intrinsics import stopped
from lpdp.base.jit import kernel
from lpdp.base.union_find import label_sets, unite


def pair_cuts(support: Support) -> Array:
    """Find the edges that are used more than one of their ends, and write a cut for each."""
    edges, y = support.edges, support.y
    broken, side = np.nonzero(support.x[:, None] > y[edges] + VIOLATION)
    cuts = np.empty((len(broken), SETS + MEMBERS + 2), np.int32)
    _write_pairs(cuts.ravel(), edges[broken, side], edges[broken, 1 - side])
    return cuts.ravel()


@kernel
def _write_pairs(cuts: Int32s, lesser: Ints, other: Ints) -> None:
    end = 0
    for i in range(len(lesser)):
        at = end + SETS
        cuts[at + MEMBERS], cuts[at + MEMBERS + 1] = lesser[i], other[i]
        end = close_cut(cuts, end, close_set(cuts, at, 2, other[i], -1), 0)


def subtour_cuts(support: Support, random: np.random.Generator, flag: Array) -> Array:
    """Find subtour cuts that the solution breaks."""
    small, labels = support, np.arange(len(support.y))
    for _ in range(tuning.SHRINKINGS):
        count, step = label_sets(_safe_sets(small, small.degrees()))
        labels = step[labels]
        small, groups = shrunk(support, count, labels)
    order = np.argsort(NOISE * random.random(count) - small.y)
    net, sizes = network(small.lists, small.edges, small.x), np.diff(groups.start)
    return expand(_light_sets(small, net, order, sizes, flag), *groups)


@kernel
def _safe_sets(support: Support, degrees: Floats) -> Array:
    """Group the vertices that can be contracted without hiding a broken cut.

    Two are joined if their edge is half the degree of each, unless one alone is a broken set.
    """
    sets = np.full(len(degrees), -1)
    for e in range(len(support.x)):
        safe = True
        for side in range(2):
            v = support.edges[e, side]
            least, most = 2 * support.y[v] - VIOLATION, 2 * support.x[e] + NOISE
            safe &= v != support.root and least <= degrees[v] <= most
        if safe:
            unite(sets, support.edges[e, 0], support.edges[e, 1])
    return sets


@kernel
def _light_sets(support: Support, net: FlowNetwork, order: Ints, sizes: Ints, flag: Ints) -> Array:
    """Write a cut for each vertex that a small cut parts from the root and the earlier ones.

    `order` has the most visited vertices first, and `sizes` says how many each stands for.
    """
    n, whole = len(order), 0
    for v in range(n):
        whole += sizes[v]
    room = tuning.ROOM + tuning.ROOM_A_VERTEX * whole
    cuts, end, taken = np.empty(room + n + SETS + MEMBERS, np.int32), 0, 0
    inside = np.full(n, -1)
    net.sinks[support.root] = True
    for v in order:
        if taken > room or stopped(flag, 300 + 4 * n):
            break
        limit = 2 * support.y[v] - VIOLATION
        size = 0 if net.sinks[v] else light_side(net, v, limit)
        net.sinks[v], held = True, 0
        for i in range(size):
            inside[net.queue[i]], held = v, held + sizes[net.queue[i]]
        if size == 0:
            continue
        at = end + SETS
        if 2 * held <= whole:
            for i in range(size):
                cuts[at + MEMBERS + i] = net.queue[i]
        else:
            size, held = 0, whole - held
            for u in range(n):
                if inside[u] != v:
                    cuts[at + MEMBERS + size], size = u, size + 1
        end = close_cut(cuts, end, close_set(cuts, at, size, v, support.root), -2)
        taken += SETS + MEMBERS + held
    return cuts[:end]
