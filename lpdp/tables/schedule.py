"""Turns a hierarchy into a list of joins: a slot for each vertex, and masks for each join."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from lpdp.base.arrays import Array, Ints, IntTable
from lpdp.base.intrinsics import lowest_bit
from lpdp.base.jit import inlined, kernel
from lpdp.base.limits import TOO_WIDE, TooWide
from lpdp.tables import arcs
from lpdp.tables.arcs import states_of
from lpdp.tables.hierarchy import FORCED, Boundaries, Constraints, boundaries_of
from lpdp.tables.rows import LOW, PAIRING, PATTERN, SLOTS, VALUE
from lpdp.tables.values import LEVEL_BITS

#: A join's columns: its two tables, then the fields of `lpdp.tables.join.Step`.
COLUMNS = 13
LEFT, RIGHT, SHARED, GONE, NOT_UNUSED, NOT_END, NOT_FULL, SPENT, DIRECTED, NOT_HEAD = range(10)
LEVELS = 10  # and the two after it


class Schedule(NamedTuple):
    slots: Ints  # for each vertex
    masks: Ints  # the slots of each block's boundary
    joins: IntTable


def schedule_of(constraints: Constraints, hierarchy: Array, slots: int = SLOTS) -> Schedule:
    """Raises `TooWide` if a join needs more than this many slots."""
    blocks = boundaries_of(constraints, hierarchy)
    if (
        blocks is None
        or (schedule := _schedule(constraints, hierarchy, blocks)).slots.max() >= slots
    ):
        raise TooWide(f"{TOO_WIDE}: a block would have over {slots} boundary vertices")
    return schedule


@kernel
def _schedule(constraints: Constraints, hierarchy: IntTable, blocks: Boundaries) -> Schedule:
    """From the root down, a vertex takes the lowest free slot in the join that it leaves at."""
    m = len(constraints.edges)
    slots = np.full(len(constraints.totals), -1)
    masks = np.zeros(2 * m - 1, np.int64)
    joins = np.zeros((m - 1, COLUMNS), np.int64)
    for i in range(blocks.sizes[2 * m - 2]):
        slots[blocks.words[2 * m - 2, i] >> 32] = i
        masks[2 * m - 2] |= 1 << i
    for j in range(m - 2, -1, -1):
        join, taken = joins[j], masks[m + j]
        for side in range(2):
            child = join[side] = hierarchy[j, side]
            for i in range(blocks.sizes[child]):
                v = blocks.words[child, i] >> 32
                if slots[v] < 0:
                    slots[v] = lowest_bit(~taken)
                    if slots[v] >= SLOTS:
                        return Schedule(slots, masks, joins)
                    taken |= 1 << slots[v]
                    join[NOT_UNUSED] |= constraints.required[v] << slots[v]
                masks[child] |= 1 << slots[v]
        join[SHARED] = masks[join[LEFT]] & masks[join[RIGHT]]
        join[GONE] = join[NOT_END] = join[NOT_HEAD] = taken & ~masks[m + j]
        join[DIRECTED] = join[SHARED] if len(constraints.flows) else 0
        for i in range(blocks.sizes[m + j]):
            v = blocks.words[m + j, i] >> 32
            inside, bit = blocks.words[m + j, i] & LOW, 1 << slots[v]
            outside = constraints.totals[v] - inside
            if len(constraints.flows):
                flow = blocks.flows[m + j, i]
                states = states_of(inside, flow), states_of(outside, constraints.flows[v] - flow)
                _restrict(join, bit, states[0], states[1], constraints.required[v])
                continue
            if outside >= FORCED:
                join[NOT_FULL] |= bit
            if outside >= 2 * FORCED:
                join[NOT_END] |= bit
            if constraints.required[v] and (outside == 1 or outside == FORCED):
                join[NOT_UNUSED] |= bit
            elif outside == 1 and inside > 1:  # never on both sides of a join: two fulls clash
                join[SPENT] |= bit
    return Schedule(slots, masks, joins)


@inlined
def _restrict(join: Array, bit: int, inside: int, outside: int, required: bool) -> None:
    """Rule out the states of a slot that the arcs outside cannot complete."""
    join[NOT_FULL] |= 0 if outside & arcs.UNUSED else bit
    join[NOT_END] |= 0 if outside & arcs.ENTERED else bit
    join[NOT_HEAD] |= 0 if outside & arcs.LEFT else bit
    if not outside & arcs.FULL:
        if required:
            join[NOT_UNUSED] |= bit
        elif inside & arcs.FULL:  # which keeps it from being spent in any block outside
            join[SPENT] |= bit


@kernel
def set_levels(schedule: Schedule, edges: IntTable, levels: Ints) -> None:
    """Tell each join the penalty levels of the vertices in its slots, should they stay unused."""
    joins, m = schedule.joins, len(edges)
    words = np.zeros((2 * m - 1, 3), np.int64)  # for each block, as in `Step`
    for e in range(m):
        for v in edges[e]:
            for bit in range(LEVEL_BITS):
                words[e, bit >> 1] |= (levels[v] >> bit & 1) << schedule.slots[v] + 32 * (bit & 1)
    for j in range(m - 1):
        decided, kept = joins[j, GONE] | joins[j, SPENT], schedule.masks[m + j]
        for i in range(3):
            word = words[joins[j, LEFT], i] | words[joins[j, RIGHT], i]
            joins[j, LEVELS + i] = word & (decided | decided << 32)
            words[m + j, i] = word & (kept | kept << 32)


def edge_tables(slots: Array, used: Array | int, unused: Array | int) -> Array:
    """The (k, 2, 3) rows of edges between (k, 2) slots: first the edge used, then unused."""
    rows = np.zeros((len(slots), 2, 3), np.int64)
    u, v = slots.T
    rows[:, 0, PATTERN], rows[:, 0, PAIRING] = 1 << u | 1 << v, np.maximum(u, v)
    rows[:, 0, VALUE], rows[:, 1, VALUE] = used, unused
    return rows


def leaves_of(
    constraints: Constraints, slots: Array, used: Array | int, unused: Array | int
) -> tuple[Array, Array]:
    """Each edge's rows, and their number. `used` has a value for each of the instance's edges.

    Where rows have directions, the arc against an edge has the second row, if there is one.
    """
    ends, sizes = slots[constraints.edges], 2 - constraints.forced
    if not len(constraints.arcs):
        return edge_tables(ends, used, unused), sizes
    two_way = constraints.arcs[:, 1] >= 0
    along, against = (used, used) if isinstance(used, int) else used[constraints.arcs.T]
    if not len(constraints.flows):  # the two differ in their penalties at most
        return edge_tables(
            ends, np.where(two_way, np.maximum(along, against), along), unused
        ), sizes
    forth, back = arc_tables(ends, along, unused), arc_tables(ends[:, ::-1], against, unused)
    back[~two_way, 0] = back[~two_way, 1]
    return np.concatenate((forth[:, :1], back), axis=1), sizes + two_way


def arc_tables(slots: Array, used: Array | int, unused: Array | int) -> Array:
    """Like `edge_tables`, for arcs."""
    rows = edge_tables(slots, used, unused)
    rows[:, 0, PATTERN] |= 1 << slots[:, 1] << 32
    return rows
