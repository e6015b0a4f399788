"""One generation of edge assembly crossover, with Nagata and Kobayashi's selection.

Each tour is crossed with the next and gives way to its best child: the one that gains most for the
entropy that the population's edges lose by it.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from hcp.solvers.tours.ab_cycles import (
    Blocks,
    Cycles,
    choose_block,
    empty_blocks,
    empty_cycles,
    linked,
    rank_cycles,
    trace,
)
from hcp.solvers.tours.candidates import Moves
from hcp.solvers.tours.children import (
    TOUCHED,
    Child,
    Parent,
    apply_cycle,
    beside,
    cycle_gain,
    empty_child,
    heaviest,
    merge_subtours,
    succeed,
    take_back,
    touch,
)
from hcp.solvers.tours.distances import Distances, distance
from lpdp.base.arrays import Array, Floats, Int32s, Int32Table, Ints
from lpdp.base.intrinsics import stopped
from lpdp.base.jit import helper, inlined, lean_kernel

_SLOTS = 16  # edges counted at a vertex; any more are taken to be in no tour
_NO_LOSS = 1e-9  # stands for the entropy lost by a child that loses none


class Tours(NamedTuple):
    """A population, a tour to a row, and how often each edge occurs in it.

    Threads update the counts without a lock. A count that goes wrong can only misjudge a child.
    """

    links: Int32Table
    order: Int32Table
    position: Int32Table
    lengths: Ints
    heads: Int32Table  # (n, _SLOTS): each edge is counted at its lower end
    counts: Int32Table
    entropy: Floats  # of an edge that is in so many tours


class Effort(NamedTuple):
    """How hard a generation tries; see `tuning.Stage`."""

    children: int
    reach: int
    slack: int
    in_blocks: bool


class Workspace(NamedTuple):
    """What one thread needs."""

    cycles: Cycles
    blocks: Blocks
    child: Child
    best: Int32Table  # the best child: each touched vertex, and its two links
    spare: Int32s
    random: Ints


def empty_tours(size: int, n: int) -> Tours:
    links, (order, position) = np.empty((size, 2 * n), np.int32), np.empty((2, size, n), np.int32)
    heads, counts = np.zeros((2, n, _SLOTS), np.int32)
    return Tours(links, order, position, np.zeros(size, np.int64), heads, counts, np.zeros(1))


def empty_workspace(n: int, seed: int) -> Workspace:
    best, spare = np.empty((n, 3), np.int32), np.empty(n, np.int32)
    return Workspace(
        empty_cycles(n), empty_blocks(n), empty_child(n), best, spare, np.array([seed])
    )


@lean_kernel
def store(d: Distances, tours: Tours, row: int, tour: Ints) -> None:
    """Put a tour in a row. Its edges are not counted yet."""
    length, u = 0, tour[d.n - 1]
    for i in range(d.n):
        v = tour[i]
        tours.order[row, i], tours.position[row, v] = v, i
        tours.links[row, 2 * v], tours.links[row, 2 * u + 1] = u, v
        length, u = length + min(distance(d, u, v), heaviest(d.n)), v
    tours.lengths[row] = length


@lean_kernel
def count_edges(tours: Tours, row: int, change: int) -> None:
    """Add a tour's edges to the counts, or take them off."""
    for i in range(tours.links.shape[1]):
        if i >> 1 < tours.links[row, i]:
            _recount(tours, i >> 1, tours.links[row, i], change)


@inlined
def _count(tours: Tours, u: int, v: int) -> int:
    count = 0
    for slot in range(_SLOTS):
        count += tours.counts[u, slot] if tours.heads[u, slot] == v else 0
    return count


@inlined
def _recount(tours: Tours, u: int, v: int, change: int) -> None:
    free = -1
    for slot in range(_SLOTS):
        if tours.heads[u, slot] == v:
            tours.counts[u, slot] = max(0, tours.counts[u, slot] + change)
            return
        if free < 0 and tours.counts[u, slot] == 0:
            free = slot
    if free >= 0 and change > 0:
        tours.heads[u, free], tours.counts[u, free] = v, change


@helper
def _entropy_lost(tours: Tours, parent: Parent, child: Child, commit: bool) -> float:
    """What the child would cost in its parent's place. With `commit`, it is counted there."""
    lost, most = 0.0, len(tours.entropy) - 1
    for i in range(child.counts[TOUCHED]):
        u = child.touched[i]
        before, after = beside(parent, u, -1), beside(parent, u, 1)
        for k in range(4):
            if k < 2:
                v, change = (after if k else before), -1
                kept = linked(parent.links, u, v)
            else:
                v, change = parent.links[2 * u + k - 2], 1
                kept = (v == before) | (v == after)
            if u < v and not kept:
                count = min(_count(tours, u, v), most)
                lost += tours.entropy[count] - tours.entropy[max(0, min(count + change, most))]
                if commit:
                    _recount(tours, u, v, change)
    return lost


@lean_kernel
def breed(
    d: Distances,
    near: Moves,
    tours: Tours,
    rows: Ints,
    last_mate: Int32s,
    last_length: int,
    effort: Effort,
    space: Workspace,
    flag: Ints,
) -> int:
    """Cross each of the rows with the next, and the last with a mate given by its links.

    Returns how many tours gave way.
    """
    cycles, blocks, child, best, spare, random = space
    children, reach, slack, in_blocks = effort
    cap, replaced = heaviest(d.n), 0
    for turn in range(len(rows)):
        if stopped(flag, 200 * children + 65 * d.n):
            break
        row, mate, mate_length = rows[turn], last_mate, last_length
        if turn + 1 < len(rows):
            mate, mate_length = tours.links[rows[turn + 1]], tours.lengths[rows[turn + 1]]
        parent = Parent(tours.links[row], tours.order[row], tours.position[row])
        count = trace(parent.links, mate, cycles, d.n if in_blocks else children, random)
        if in_blocks:
            rank_cycles(cycles, count, blocks)
        record, best_gain, changed = 0.0, 0, 0
        for attempt in range(min(count, children)):
            size, blocks.chosen[0] = 1, attempt
            if in_blocks:
                size = choose_block(cycles, count, blocks, blocks.ranking[attempt], random)
            gain = taken = 0
            for i in range(size):
                c = blocks.chosen[i]
                gain += cycle_gain(d, cycles, c, cap)
                taken += cycles.start[c + 1] - cycles.start[c]
            if gain + slack <= 0:
                continue
            for i in range(size):
                apply_cycle(parent.links, child, cycles, blocks.chosen[i])
            gain = merge_subtours(d, near, parent, child, gain, reach, slack)
            copy = tours.lengths[row] - gain == mate_length and 2 * taken > cycles.start[count]
            if gain > 0 and not copy:
                score = gain / max(_entropy_lost(tours, parent, child, False), _NO_LOSS)
                if score > record:
                    record, best_gain, changed = score, gain, _save(parent.links, child, best)
            take_back(parent, child)
        if changed:
            for i in range(changed):
                v = best[i, 0]
                parent.links[2 * v], parent.links[2 * v + 1] = best[i, 1], best[i, 2]
                touch(child, v)
            _entropy_lost(tours, parent, child, True)
            succeed(parent, child, spare)
            tours.lengths[row] -= best_gain
            replaced += 1
    return replaced


@inlined
def _save(links: Array, child: Child, best: Array) -> int:
    for i in range(child.counts[TOUCHED]):
        v = child.touched[i]
        best[i, 0], best[i, 1], best[i, 2] = v, links[2 * v], links[2 * v + 1]
    return child.counts[TOUCHED]
