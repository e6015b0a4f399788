"""Longest paths between many pairs of vertices, on one hierarchy with shared tables.

This is the reuse proposed in section 7.1 of Fieger's master thesis. Every vertex gets a pendant
edge as a leaf of the hierarchy, which comes unused, as the path's start, or as its end. Then:

- each block has a table without either, and so has everything outside it;
- a vertex needs new tables only along its way to the root;
- a pair needs one join, in the block where its two ways meet.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from lpdp.base.arrays import Array, IntCube, Ints, IntTable
from lpdp.base.intrinsics import rows_at
from lpdp.base.jit import helper, inlined, kernel
from lpdp.base.limits import Limits
from lpdp.base.threads import team
from lpdp.planning.planner import plan
from lpdp.tables.arcs import flow_totals, opposite_pairs
from lpdp.tables.building import Tables
from lpdp.tables.hierarchy import Constraints
from lpdp.tables.rows import SLOTS, VALUE
from lpdp.tables.schedule import (
    COLUMNS,
    DIRECTED,
    GONE,
    LEFT,
    NOT_END,
    NOT_HEAD,
    RIGHT,
    SHARED,
    Schedule,
    arc_tables,
    edge_tables,
    leaves_of,
    schedule_of,
)
from lpdp.tables.sweep import COUNT, ROWS, unpack
from lpdp.tables.values import Values

_START, _END = SLOTS - 2, SLOTS - 1  # the slots of the pendant edges' far ends
_TILE = 256  # sources, and targets, whose tables are held at once
_SHARED_BYTES = 700  # for each leaf: its table, and the joins inside and outside its block
_UNPACKED = 1 << 20  # edges of paths that are handed over at once


def longest_paths(
    n: int, edges: Array, weights: Array, pairs: Array, limits: Limits, directed: bool = False
) -> Iterator[tuple[Array, Array, Array, Array]]:
    """Heaviest paths for (k, 2) pairs of different vertices, in batches.

    A batch is the positions of some pairs, where each one's path starts in the third array, the
    edges of those paths in no order, and their weights. A pair without a path has no edges.
    """
    limits = limits.reserve(2 * n, len(edges), 60 + 80 * directed, kept=50, passes=1 + directed)
    arcs = np.column_stack((np.arange(len(edges)), np.full(len(edges), -1)))
    if directed:
        arcs = opposite_pairs(n, edges, arcs[:, 0])
    constraints = _with_pendants(n, edges, arcs, directed)
    names = np.pad(arcs.T, ((0, 0), (0, 3 * n)), constant_values=-1).ravel()
    with team(limits) as threads:
        hierarchy = plan(constraints, threads)
        limits.reserve(3 * n, len(edges), peak=_SHARED_BYTES, passes=3)
        schedule = schedule_of(constraints, hierarchy, _START)
        leaves, sizes = _leaves(constraints, schedule.slots, weights, n)
        tree, shared = _shared_joins(schedule, n)
        tiles = pairs // _TILE @ [n, 1]
        order = np.lexsort((pairs[:, 0], tiles))
        for tile in np.split(order, np.flatnonzero(np.diff(tiles[order])) + 1):
            joins, answers = _joins_for(schedule, tree, shared, n, pairs[tile])
            joins[:, DIRECTED] = joins[:, SHARED] * directed
            tables = Tables(leaves, sizes, joins, Values(), threads, tree=False).build()
            step = max(1, _UNPACKED // n)
            for at in range(0, len(tile), step):
                limits.check()
                some = answers[at : at + step]
                yield tile[at : at + step], *_paths(tables.joins, tables.directory, some, n, names)


def _with_pendants(n: int, edges: Array, arcs: Array, directed: bool) -> Constraints:
    """The edges along `arcs`, and then the pendant ones, which can be taken either way."""
    pendants = np.column_stack((np.arange(n), np.arange(n, 2 * n)))
    everything = np.concatenate((edges[arcs[:, 0]], pendants))
    totals, free = np.bincount(everything.ravel()), np.zeros(len(everything), np.bool_)
    constraints = Constraints(everything, free, totals, np.zeros(2 * n, np.bool_))
    if not directed:
        return constraints
    both_ways = np.concatenate((edges, pendants, pendants[:, ::-1]))
    return constraints._replace(
        arcs=np.concatenate((arcs, len(edges) + pendants)),
        flows=flow_totals(2 * n, both_ways, np.zeros(len(both_ways), np.bool_)),
    )


def _leaves(constraints: Constraints, slots: Array, weights: Array, n: int) -> tuple[Array, Array]:
    """The edges, and then the pendant ones unused, as starts and as ends; and their sizes."""
    directed = len(constraints.flows) > 0
    edges, sizes = leaves_of(constraints, slots, np.pad(weights, (0, n + n * directed)), 0)
    ways = np.concatenate((np.full(n, _START), slots[:n])), np.append(slots[:n], np.full(n, _END))
    pendants = np.zeros((3 * n, *edges.shape[1:]), np.int64)
    pendants[n:, :2] = (arc_tables if directed else edge_tables)(np.column_stack(ways), 0, 0)
    return np.concatenate((edges[:-n], pendants)), np.append(sizes[:-n], np.ones(3 * n, np.int64))


@helper
def _write(join: Array, left: int, right: int, masks: tuple[int, int, int]) -> None:
    """A join of two tables with the first two masks, which leaves the slots of the third."""
    for column in range(COLUMNS):
        join[column] = 0
    join[LEFT], join[RIGHT], join[SHARED] = left, right, masks[0] & masks[1]
    join[GONE] = join[NOT_END] = join[NOT_HEAD] = (masks[0] | masks[1]) & ~masks[2]


class _Tree(NamedTuple):
    """For each block: its place in the hierarchy, and its tables without a path's ends."""

    parent: Ints
    sibling: Ints
    depth: Ints
    inside: Ints
    outside: Ints  # of all the other edges


def _shared_joins(schedule: Schedule, n: int) -> tuple[_Tree, Array]:
    """The joins for each block's table inside, and then for each one's outside."""
    joins, blocks = np.tile(schedule.joins, (2, 1))[:-1], np.arange(2 * len(schedule.joins) + 1)
    inside = np.where(blocks > len(schedule.joins), blocks + 2 * n, blocks)
    joins[:, :SHARED] = inside[joins[:, :SHARED]]
    parent, sibling, depth, outside = np.zeros((4, len(blocks)), np.int64)
    tree = _Tree(parent, sibling, depth, inside, outside)
    _descend(schedule, tree, joins)
    return tree, joins


@kernel
def _descend(schedule: Schedule, tree: _Tree, joins: IntTable) -> None:
    edges, masks, count = len(schedule.joins) + 1, schedule.masks, len(schedule.joins)
    leaves = tree.inside[edges]
    tree.outside[-1] = edges - 1  # an unused pendant edge stands for nothing at all
    for block in range(2 * edges - 2, edges - 1, -1):
        for side in range(2):
            child, other = (
                schedule.joins[block - edges, side],
                schedule.joins[block - edges, 1 - side],
            )
            tree.parent[child], tree.sibling[child] = block, other
            tree.depth[child] = tree.depth[block] + 1
            if child >= edges:
                slots = masks[block], masks[other], masks[child]
                _write(joins[count], tree.outside[block], tree.inside[other], slots)
                tree.outside[child], count = leaves + count, count + 1


def _joins_for(
    schedule: Schedule, tree: _Tree, shared: Array, n: int, pairs: Array
) -> tuple[Array, Array]:
    """The joins that these pairs need, and the table that answers each. Pairs come by source."""
    edges, parts = len(schedule.joins) + 1, [shared]
    ways = np.zeros((2, n, 2), np.int64)  # for each role and vertex: its leaf, and its next table
    for role in range(2):
        vertices = np.unique(pairs[:, role])
        blocks, leaves = edges - n + vertices, edges + role * n + vertices
        steps, first = tree.depth[blocks] - 1, edges + 2 * n + sum(map(len, parts))
        ways[role, vertices] = np.column_stack((leaves, first + steps.cumsum() - steps))
        parts.append(_rise(schedule, tree, blocks, leaves, int(steps.sum()), first))
    first = edges + 2 * n + sum(map(len, parts))
    joins, answers = _meet(schedule.masks, tree, ways, pairs, first)
    return np.concatenate((*parts, joins)), answers


@kernel
def _rise(
    schedule: Schedule, tree: _Tree, blocks: Ints, leaves: Ints, count: int, first: int
) -> Array:
    """The joins that carry each leaf from its block up to a child of the root."""
    joins, at = np.empty((count, COLUMNS), np.int64), 0
    for i in range(len(blocks)):
        block, table = blocks[i], leaves[i]
        while tree.depth[block] > 1:
            for column in range(COLUMNS):
                joins[at, column] = schedule.joins[tree.parent[block] - len(tree.depth), column]
            joins[at, LEFT], joins[at, RIGHT] = table, tree.inside[tree.sibling[block]]
            block, table, at = tree.parent[block], first + at, at + 1
    return joins


@inlined
def _risen(ways: Array, role: int, v: int, steps: int) -> int:
    return ways[role, v, 1] + steps - 1 if steps else ways[role, v, 0]


@kernel
def _meet(
    masks: Ints, tree: _Tree, ways: IntCube, pairs: IntTable, first: int
) -> tuple[Array, Array]:
    """A pair's two ways meet as the blocks a and b: join a to all outside b, and that to b."""
    joins, answers = np.zeros((2 * len(pairs), COLUMNS), np.int64), np.empty(len(pairs), np.int64)
    pendants, count = (len(masks) + 1) // 2 - ways.shape[1], 0
    last_source, around = np.full(len(masks), -1), np.empty(len(masks), np.int64)
    for i in range(len(pairs)):
        source, target = pairs[i, 0], pairs[i, 1]
        a, b = pendants + source, pendants + target
        while tree.parent[a] != tree.parent[b]:
            a, b = (tree.parent[a], b) if tree.depth[a] > tree.depth[b] else (a, tree.parent[b])
        if last_source[b] != source:
            above = tree.parent[a]
            table = _risen(ways, 0, source, tree.depth[pendants + source] - tree.depth[a])
            _write(joins[count], table, tree.outside[above], (masks[a], masks[above], masks[b]))
            last_source[b], around[b], count = source, first + count, count + 1
        table = _risen(ways, 1, target, tree.depth[pendants + target] - tree.depth[b])
        _write(joins[count], around[b], table, (masks[b], masks[b], 0))
        answers[i], count = first + count, count + 1
    return joins[:count], answers


@kernel
def _paths(
    joins: IntTable, directory: IntTable, answers: Ints, n: int, names: Ints
) -> tuple[Array, Array, Array]:
    """`names` has the edge behind each leaf that `unpack` can give, or -1."""
    starts, edges = np.zeros(len(answers) + 1, np.int64), np.empty(len(answers) * n, np.int64)
    weights = np.zeros(len(answers), np.int64)
    for i, table in enumerate(answers):
        starts[i + 1] = starts[i]
        if directory[table, COUNT] > 0:
            weights[i] = rows_at(directory[table, ROWS], 1)[0, VALUE]
            for leaf in unpack(joins, directory, table, 0):
                if names[leaf] >= 0:
                    edges[starts[i + 1]] = names[leaf]
                    starts[i + 1] += 1
    return starts, edges, weights
