"""The paper's second phase: exchange a tree edge for a streamed one if the diameter grows.

Each component's tree hangs from one end of its longest path, the spine. The depths kept for every
vertex give the paper's lengths l(T_i) without a search, so judging an edge takes time in
proportion to its cycle, and only an exchange takes time in proportion to the component.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from hcp.solvers.streaming.forests import Forest
from lpdp.base.adjacency import Adjacency, adjacency
from lpdp.base.arrays import Array, Floats, Ints, IntTable
from lpdp.base.intrinsics import stopped
from lpdp.base.jit import helper, inlined, kernel


class Trees(NamedTuple):
    """A spanning tree of each component. Arrays are by vertex, unless they say otherwise.

    Lengths are sums of weights.
    """

    firsts: Ints  # by component, as in `EdgeFile`
    component: Ints
    parent: Ints
    child: Ints  # the one on the longest way down, or -1
    level: Ints  # edges between the vertex and the spine
    anchor: Ints  # the place on the spine from which it hangs
    waiting: Ints  # scratch
    order: Ints  # scratch: children before parents
    spine: Ints  # by place; a component's places are its range of positions
    cycle: Ints  # by place on the cycle of the latest edge
    weight: Floats  # of the edge to the parent
    depth: Floats  # the length from the root
    down: Floats  # the longest way down
    aside: Floats  # the longest way down that avoids `child`
    spine_depth: Floats  # `depth` and `aside` by place, where they are read much faster
    spine_aside: Floats
    cycle_length: Floats  # along the tree from the cycle's first vertex
    cycle_aside: Floats  # the longest way off the cycle


def trees_of(forest: Forest, firsts: Array) -> Trees:
    n = int(firsts[-1])
    component = np.repeat(np.arange(len(firsts) - 1), np.diff(firsts))
    trees = Trees._make([firsts, component, *np.full((8, n), -1), *np.zeros((8, n))])
    edges, weights = forest.chosen()
    _plant(trees, adjacency(n, edges), weights)
    return trees


def longest(trees: Trees) -> tuple[float, Array]:
    """The length and the vertices of the longest spine."""
    lengths = trees.down[trees.spine[trees.firsts[:-1]]]
    best = int(lengths.argmax())
    first, last = trees.firsts[best : best + 2]
    size = np.count_nonzero(trees.level[first:last] == 0)
    return float(lengths[best]), trees.spine[first : first + size].copy()


@kernel
def _plant(trees: Trees, graph: Adjacency, weights: Floats) -> None:
    done = size = 0
    for root in range(len(trees.parent)):
        if trees.parent[root] < 0:
            trees.order[size] = root
            size += 1
        while done < size:
            v = trees.order[done]
            done += 1
            for i in range(graph.start[v], graph.start[v + 1]):
                w = graph.neighbours[i]
                if w != trees.parent[v]:
                    trees.parent[w], trees.weight[w] = v, weights[graph.edges[i]]
                    trees.order[size] = w
                    size += 1
    for c in range(len(trees.firsts) - 1):
        _find_spine(trees, trees.firsts[c], trees.firsts[c + 1])


@kernel
def improve(
    trees: Trees, edges: IntTable, weights: Floats, draws: Floats, chords: bool, flag: Ints
) -> int:
    """Try to exchange each edge into its tree, and return the number of exchanges.

    An edge between two spine vertices is tried only with `chords`. `draws`, one from [0, 1) for
    each edge, choose among equally good tree edges to remove.
    """
    exchanges = 0
    for e in range(len(edges)):
        v, w = edges[e, 0], edges[e, 1]
        if stopped(flag, 100):
            break
        if v == w or not (chords or trees.level[v] > 0 or trees.level[w] > 0):
            continue
        c = trees.component[v]
        if c != trees.component[w]:
            continue  # the file has changed; the last pass will tell if that matters
        if trees.anchor[v] > trees.anchor[w]:
            v, w = w, v
        size, top = _trace_cycle(trees, v, w)
        length, s, t = _optimal_pair(trees, size)
        if length + weights[e] > trees.down[trees.spine[trees.firsts[c]]]:
            cut = s + int(draws[e] * (t - s))
            if cut < top:
                _hang(trees, v, w, weights[e], trees.cycle[cut])
            else:
                _hang(trees, w, v, weights[e], trees.cycle[cut + 1])
            _find_spine(trees, trees.firsts[c], trees.firsts[c + 1])
            exchanges += 1
    return exchanges


@inlined
def _trace_cycle(trees: Trees, v: int, w: int) -> tuple[int, int]:
    """List the tree path from v to w: returns its size and the place of its highest vertex.

    On the spine, v hangs no lower than w.
    """
    x, y = v, w
    while x != y and trees.level[x] + trees.level[y] > 0:
        if trees.level[x] >= trees.level[y]:
            x = trees.parent[x]
        else:
            y = trees.parent[y]
    top, high, low = trees.level[v] - trees.level[x], trees.anchor[x], trees.anchor[y]
    size = top + low - high + trees.level[w] - trees.level[y] + 1
    shift = trees.depth[v] - 2 * trees.depth[x]  # past the top, a length is this plus the depth
    u, below = v, -1
    for i in range(top):
        _list(trees, i, u, below, trees.depth[v] - trees.depth[u])
        u, below = trees.parent[u], u
    u, below = w, -1
    for i in range(size - 1, top + low - high - 1, -1):
        _list(trees, i, u, below, shift + trees.depth[u])
        u, below = trees.parent[u], u
    cycle, lengths, asides = trees.cycle[top:], trees.cycle_length[top:], trees.cycle_aside[top:]
    spine, depths, offs = trees.spine[high:], trees.spine_depth[high:], trees.spine_aside[high:]
    for i in range(low - high):
        cycle[i], lengths[i], asides[i] = spine[i], shift + depths[i], offs[i]
    # Nothing that hangs from the spine outreaches the spine itself, so the top looks along that.
    onward = max(depths[0], trees.down[spine[0]]) if x == y else depths[0]
    asides[0] = max(trees.depth[x] - depths[0] + onward, 0.0)
    return size, top


@inlined
def _list(trees: Trees, place: int, v: int, below: int, length: float) -> None:
    trees.cycle[place], trees.cycle_length[place] = v, length
    trees.cycle_aside[place] = trees.aside[v] if trees.child[v] == below else trees.down[v]


@inlined
def _optimal_pair(trees: Trees, size: int) -> tuple[float, int, int]:
    """The paper's Theorem 1: the longest path over the new edge, without that edge's weight.

    It joins the cycle at place s and leaves it at place t, and skips what lies between.
    """
    lengths, asides = trees.cycle_length, trees.cycle_aside
    entry, entry_at = asides[0], 0
    best, s, t = -np.inf, 0, 1
    for i in range(1, size):
        if entry + (asides[i] - lengths[i]) > best:
            best, s, t = entry + (asides[i] - lengths[i]), entry_at, i
        if asides[i] + lengths[i] > entry:
            entry, entry_at = asides[i] + lengths[i], i
    return best + lengths[size - 1], s, t


@helper
def _hang(trees: Trees, v: int, parent: int, weight: float, last: int) -> None:
    """Cut `last`, an ancestor of v, from its parent, and hang that subtree from v instead."""
    while True:
        above, above_weight = trees.parent[v], trees.weight[v]
        trees.parent[v], trees.weight[v] = parent, weight
        if v == last or above < 0:
            return
        v, parent, weight = above, v, above_weight


@helper
def _find_spine(trees: Trees, first: int, last: int) -> None:
    """Hang the component `first:last` from an end of its longest path, and measure it anew."""
    _measure(trees, first, last)
    root = first
    for v in range(first, last):
        if trees.down[v] + trees.aside[v] > trees.down[root] + trees.aside[root]:
            root = v
    while trees.child[root] >= 0:
        root = trees.child[root]
    nobody = trees.child[root]  # the literal -1 would compile a second `_hang`
    _hang(trees, root, nobody, 0.0, nobody)
    _measure(trees, first, last)
    for i in range(last - 1, first - 1, -1):
        v = trees.order[i]
        above = trees.parent[v]
        if above < 0:  # before the forest spans, a component has further roots
            trees.depth[v], trees.level[v], trees.anchor[v] = 0.0, 0 if v == root else 1, first
        else:
            onward = 1 if trees.level[above] == 0 and trees.child[above] == v else 0
            trees.depth[v] = trees.depth[above] + trees.weight[v]
            trees.level[v] = trees.level[above] + 1 - onward
            trees.anchor[v] = trees.anchor[above] + onward
        if trees.level[v] == 0:
            place = trees.anchor[v]
            trees.spine[place] = v
            trees.spine_depth[place], trees.spine_aside[place] = trees.depth[v], trees.aside[v]


@helper
def _measure(trees: Trees, first: int, last: int) -> None:
    """Fill in `order`, `child`, `down` and `aside`, by peeling leaves."""
    for v in range(first, last):
        trees.waiting[v], trees.child[v], trees.down[v], trees.aside[v] = 0, -1, 0.0, 0.0
    for v in range(first, last):
        if trees.parent[v] >= 0:
            trees.waiting[trees.parent[v]] += 1
    place = first
    for leaf in range(first, last):
        v = leaf
        while trees.waiting[v] == 0:
            trees.waiting[v], trees.order[place] = -1, v
            place += 1
            above = trees.parent[v]
            if above < 0:
                break
            length = trees.down[v] + trees.weight[v]
            trees.aside[above] = max(trees.aside[above], min(trees.down[above], length))
            if length > trees.down[above]:
                trees.down[above], trees.child[above] = length, v
            trees.waiting[above] -= 1
            v = above
