"""Block hierarchies, the boundaries of their blocks, and what their joins are likely to cost.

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
from lpdp.instance import Instance, Refuted
from lpdp.tables.arcs import (
    FORCED,
    directed_factors,
    flow_totals,
    opposite_pairs,
    states_of,
    usable_arcs,
)
from lpdp.tables.rows import LOW, SLOTS

__all__ = ["FORCED", "Boundaries", "Constraints", "boundaries_of", "constraints_of", "postorder"]

_BEYOND = 1 << 62


class Constraints(NamedTuple):
    """What a graph asks of its vertices."""

    edges: IntTable
    forced: Mask
    totals: Ints  # all the edges of each vertex, counted as in a boundary word
    required: Mask
    arcs: IntTable = np.empty((0, 2), np.int64)  # if directed: along each edge, and against or -1
    flows: Ints = np.empty(0, np.int64)  # each vertex's flow word, if rows need directions


class Boundaries(NamedTuple):
    """Block b has the boundary `words[b, :sizes[b]]`. The last two rows are scratch."""

    words: IntTable
    sizes: Ints
    costs: Floats  # the estimated nanoseconds of the join that makes each block
    flows: IntTable  # like `words`, or without rows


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


def _slot_factors(end: float) -> Array:
    """By how much one vertex multiplies the row pairs of a join.

    Indexed by whether it is required, then by `_kind` of its edges on the left, on the right and
    outside. A path end counts as `end` states, since ends also multiply the pairings.
    """
    factors = np.zeros((2, 9, 9, 9))
    required, left, right, outside = np.indices(factors.shape)

    def states(degree: int, kind: Array, others: list[Array]) -> Array:
        forced, free = sum(k // 3 for k in others), sum(k % 3 for k in others)
        possible = (kind // 3 <= degree) & (degree <= np.minimum(kind // 3 + kind % 3, 2 - forced))
        if degree == 0:  # with one edge left, an unused vertex is ruled out or counts as full
            possible &= (forced + free >= 2) | ((required == 0) & (kind % 3 < 2))
        return possible * (end if degree == 1 else 1.0)

    for a in range(3):
        for b in range(3 - a):
            fits = (a + b + outside // 3 <= 2) & (
                (a + b + outside // 3 + outside % 3 >= 2) | ((a + b == 0) & (required == 0))
            )
            factors += fits * states(a, left, [right, outside]) * states(b, right, [left, outside])
    return np.maximum(factors, 1.0)


# Fitted to the joins of grid, road and triangulation instances.
_FACTORS = _slot_factors(end=1.25)
_DIRECTED_FACTORS = directed_factors(end=1.1)
_JOIN_NS, _PAIR_NS, _ROW_NS = 400.0, 2.0, 25.0


@inlined
def _kind(edges: int) -> int:
    return 3 * (edges >> 28 & 3) + min(edges & (FORCED - 1), 2)


@inlined
def merge(
    constraints: Constraints, blocks: Boundaries, left: int, right: int, into: int, directed: bool
) -> float:
    """Write the boundary of two blocks together into row `into`, and return the join's cost.

    The cost is infinite if the boundary does not fit the row.
    """
    words = blocks.words
    i, j, size, pairs, rows = 0, 0, 0, 1.0, 1.0
    while i < blocks.sizes[left] or j < blocks.sizes[right]:
        a = words[left, i] if i < blocks.sizes[left] else _BEYOND
        b = words[right, j] if j < blocks.sizes[right] else _BEYOND
        v = min(a, b) >> 32
        a, b = (a & LOW) * (a >> 32 == v), (b & LOW) * (b >> 32 == v)
        outside, required = constraints.totals[v] - a - b, int(constraints.required[v])
        if outside and size == words.shape[1]:
            return np.inf
        if directed:
            x, y = blocks.flows[left, i] if a else 0, blocks.flows[right, j] if b else 0
            rest = states_of(outside, constraints.flows[v] - x - y)
            pairs *= _DIRECTED_FACTORS[required, states_of(a, x), states_of(b, y), rest]
            if outside:
                rows *= _DIRECTED_FACTORS[required, states_of(a + b, x + y), states_of(0, 0), rest]
                blocks.flows[into, size] = x + y
        else:
            pairs *= _FACTORS[required, _kind(a), _kind(b), _kind(outside)]
            if outside:
                rows *= _FACTORS[required, _kind(a + b), 0, _kind(outside)]
        if outside:
            words[into, size] = v << 32 | (a + b)
            size += 1
        i += a != 0
        j += b != 0
    blocks.sizes[into] = size
    return _JOIN_NS + _PAIR_NS * pairs + _ROW_NS * rows


@kernel
def _fill(constraints: Constraints, hierarchy: IntTable, blocks: Boundaries) -> bool:
    m, directed = len(constraints.edges), len(constraints.flows) > 0
    for e in range(m):
        u, v = constraints.edges[e, 0], constraints.edges[e, 1]
        inside = FORCED if constraints.forced[e] else 1
        blocks.words[e, 0], blocks.words[e, 1] = min(u, v) << 32 | inside, max(u, v) << 32 | inside
        blocks.sizes[e] = 2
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


def boundaries_of(constraints: Constraints, hierarchy: Array, spare: int = 0) -> Boundaries | None:
    """All boundaries, in rows with `spare` words to grow into. None if they are far too wide."""
    count = 2 * len(constraints.edges) + 1
    for room in (16, SLOTS + 8):
        blocks = Boundaries(
            np.empty((count, room), np.int64),
            np.zeros(count, np.int64),
            np.zeros(count),
            np.empty((count if len(constraints.flows) else 0, room), np.int64),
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
