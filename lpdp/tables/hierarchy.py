"""Block hierarchies, and the boundaries of their blocks.

Blocks 0 to m - 1 are the edges. A hierarchy is an (m - 1, 2) array whose row j names the two
blocks that make up block m + j. It lists them in postorder, so the root comes last.

A boundary is a list of words in rising order, one for each vertex:

    | 63 .. vertex .. 32 | 31 .. forced edges inside .. 28 | 27 .. other edges inside .. 0 |

The source and the target each have one forced edge that lies in no block. It stands for the edge
that would close the path into a cycle, so no block ever holds a cycle and the root's table has
one row at most. In a directed graph, each word has a flow word beside it (see `arcs`).
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from lpdp.base.arrays import Array, Floats, Ints, IntTable, Mask
from lpdp.base.jit import inlined, kernel
from lpdp.base.limits import Limits
from lpdp.instance import Instance, Refuted
from lpdp.tables.arcs import (
    FORCED,
    flow_totals,
    opposite_pairs,
    states_of,
    usable_arcs,
)
from lpdp.tables.costs import JOIN_NS, PAIR_NS, ROW_NS, kind_of, slot_factors
from lpdp.tables.rows import LOW, SLOTS

__all__ = ["FORCED", "Boundaries", "Constraints", "boundaries_of", "constraints_of", "postorder"]

_END = 1 << 62  # the word after a boundary's last


class Constraints(NamedTuple):
    """What a graph asks of its vertices."""

    edges: IntTable
    forced: Mask
    totals: Ints  # all the edges of each vertex, counted as in a boundary word
    required: Mask
    arcs: IntTable = np.empty((0, 2), np.int64)  # if directed: along each edge, and against or -1
    flows: Ints = np.empty(0, np.int64)  # each vertex's flow word, if rows need directions
    counted: bool = False  # every pairing is kept, which changes what joins cost


class Boundaries(NamedTuple):
    """Block b has the boundary `words[b, :sizes[b]]`. The last two rows are scratch."""

    words: IntTable
    sizes: Ints
    costs: Floats  # the estimated nanoseconds of the join that makes each block
    flows: IntTable  # like `words`, or without rows
    factors: Floats  # see `costs`


def constraints_of(instance: Instance) -> Constraints:
    """Raises `Refuted` if the degrees alone rule out a path."""
    if not instance.directed:
        return _degrees(instance, instance.edges, instance.forced)
    usable, ends = usable_arcs(instance), (instance.target, instance.source)
    arcs = opposite_pairs(instance.n, instance.edges, np.flatnonzero(usable & ~instance.forced))
    forced = np.flatnonzero(instance.forced)
    arcs = np.concatenate((arcs, np.column_stack((forced, np.full(len(forced), -1)))))
    along, against = arcs.T
    edges = instance.edges[along]
    constraints = _degrees(instance, edges, instance.forced[along])._replace(arcs=arcs)
    two_way = (against >= 0) & (instance.weights[along] == instance.weights[against])
    if (two_way | np.isin(edges, ends).any(axis=1)).all():  # every path is then directed right
        return constraints
    closed = np.concatenate((instance.edges[usable], [ends]))
    flows = flow_totals(instance.n, closed, np.append(instance.forced[usable], True))
    return constraints._replace(flows=flows)


def _degrees(instance: Instance, edges: Array, mask: Array) -> Constraints:
    forced = np.bincount(edges[mask].ravel(), minlength=instance.n)
    free = np.bincount(edges.ravel(), minlength=instance.n) - forced
    forced[[instance.source, instance.target]] += 1
    required = instance.required | (forced > 0)
    if forced.max() > 2 or (required & (forced + free < 2)).any():
        raise Refuted("the degrees rule out a path")
    return Constraints(edges, mask, forced * FORCED + free, required)


@inlined
def merge(
    constraints: Constraints, blocks: Boundaries, left: int, right: int, into: int, directed: bool
) -> float:
    """Write the boundary of two blocks together into row `into`, and return the join's cost.

    The cost is infinite if the boundary does not fit the row.
    """
    first, second, both = blocks.words[left], blocks.words[right], blocks.words[into]
    i, j, size, pairs, rows = 0, 0, 0, PAIR_NS, ROW_NS
    while True:
        v = min(first[i & LOW], second[j & LOW]) >> 32 & LOW
        if v == _END >> 32:
            break
        a, b = first[i & LOW] - (v << 32), second[j & LOW] - (v << 32)
        in_left, in_right = a <= LOW, b <= LOW
        a, b = a * in_left, b * in_right
        outside = constraints.totals[v] - a - b
        if directed:
            x, y = blocks.flows[left, i] * in_left, blocks.flows[right, j] * in_right
            rest = states_of(outside, constraints.flows[v] - x - y)
            kinds = states_of(a, x) << 8 | states_of(b, y) << 4 | rest
            blocks.flows[into, size] = x + y
        else:
            kinds = kind_of(a) << 8 | kind_of(b) << 4 | kind_of(outside)
        at = 2 * (constraints.required[v] << 12 | kinds)
        pairs, rows = pairs * blocks.factors[at], rows * blocks.factors[at + 1]
        both[size & LOW] = v << 32 | (a + b)
        i, j, size = i + in_left, j + in_right, size + (outside != 0)
        if size == len(both):
            return np.inf
    both[size], blocks.sizes[into] = _END, size
    return JOIN_NS + pairs + rows


@kernel
def _fill(constraints: Constraints, hierarchy: IntTable, blocks: Boundaries) -> bool:
    m, directed = len(constraints.edges), len(constraints.flows) > 0
    for e in range(m):
        u, v = constraints.edges[e, 0], constraints.edges[e, 1]
        inside = FORCED if constraints.forced[e] else 1
        blocks.words[e, 0], blocks.words[e, 1] = min(u, v) << 32 | inside, max(u, v) << 32 | inside
        blocks.words[e, 2], blocks.sizes[e] = _END, 2
        if directed:
            against = int(constraints.arcs[e, 1] >= 0)
            blocks.flows[e, int(u > v)] = inside << 32 | against
            blocks.flows[e, int(u < v)] = against << 32 | inside
    for j in range(len(hierarchy)):
        left, right = hierarchy[j, 0], hierarchy[j, 1]
        blocks.costs[m + j] = merge(constraints, blocks, left, right, m + j, directed)
        if blocks.costs[m + j] == np.inf:
            return False
    return True


def boundaries_of(
    constraints: Constraints, hierarchy: Array, spare: int = 0, limits: Limits | None = None
) -> Boundaries | None:
    """All boundaries, in rows with `spare` words to grow into. None if they are far too wide."""
    count, directed = 2 * len(constraints.edges) + 1, len(constraints.flows) > 0
    for room in (16, SLOTS + 8):
        if limits is not None:
            limits.reserve(0, count, peak=8 * (room + 1) * (1 + directed) + 40, passes=2)
        blocks = Boundaries(
            np.empty((count, room + 1), np.int64),
            np.zeros(count, np.int64),
            np.zeros(count),
            np.empty((count * directed, room + 1), np.int64),
            slot_factors(directed, constraints.counted),
        )
        if _fill(constraints, hierarchy, blocks) and (
            blocks.sizes.max() + spare <= room or room > 16
        ):
            return blocks
    return None


@kernel
def postorder(children: IntTable) -> Array:
    """The hierarchy of a binary tree whose joins come in any order, but for the root as last."""
    m = len(children) + 1
    name = np.arange(2 * m - 1)
    hierarchy = np.empty_like(children)
    stack = np.empty(m, np.int64)
    stack[0], top = 2 * m - 2, 1
    visits = np.empty(m - 1, np.int64)
    for j in range(m - 2, -1, -1):
        top -= 1
        visits[j] = stack[top] - m
        name[stack[top]] = m + j
        for side in range(2):
            if children[visits[j], side] >= m:
                stack[top] = children[visits[j], side]
                top += 1
    for j in range(m - 1):
        for side in range(2):
            hierarchy[j, side] = name[children[visits[j], side]]
    return hierarchy
