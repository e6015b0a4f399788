"""Improves a hierarchy by simulated annealing on tree rotations.

A rotation turns (a, (b, c)) into ((a, b), c), which changes the boundary of one block and the cost
of two joins. The idea is from the ordering of tensor contractions (Kalachev, Panteleev and Yung).
Costs are compared by ratio, so one temperature suits small and large joins alike.

Nearly all of the cost lies in a few joins. So each join is offered rotations in proportion to the
square root of its cost, which on a large maze does more than ten times as many even offers.
"""

from __future__ import annotations

import math

import numpy as np

from lpdp.base.arrays import Array, Floats, Ints, IntTable
from lpdp.base.intrinsics import stopped
from lpdp.base.jit import inlined, kernel
from lpdp.base.random import below, next_word
from lpdp.tables.hierarchy import Boundaries, Constraints, merge

_ROTATION_TICKS = 200


@inlined
def _rotate(
    constraints: Constraints,
    children: Array,
    blocks: Boundaries,
    block: int,
    draw: int,
    heat: float,
) -> None:
    m = len(children) + 1
    side, inner = draw >> 62 & 1, draw >> 61 & 1
    if children[block - m, side] < m:
        side ^= 1
    lower, a = children[block - m, side], children[block - m, side ^ 1]
    if lower < m:
        return
    b, c = children[lower - m, inner], children[lower - m, inner ^ 1]
    chance = ((draw >> 30 & 0xFFFFFF) + 1) / 0x1000000
    allowed = (blocks.costs[block] + blocks.costs[lower]) * math.exp(-heat * math.log(chance))
    scratch, directed = 2 * m - 1, len(constraints.flows) > 0
    first = merge(constraints, blocks, a, b, scratch, directed)
    if first >= allowed:
        return
    second = merge(constraints, blocks, scratch, c, scratch + 1, directed)
    if first + second > allowed:
        return
    for i in range(blocks.sizes[scratch] + 1):
        blocks.words[lower, i] = blocks.words[scratch, i]
        if directed:
            blocks.flows[lower, i] = blocks.flows[scratch, i]
    blocks.sizes[lower] = blocks.sizes[scratch]
    blocks.costs[lower], blocks.costs[block] = first, second
    children[lower - m, inner ^ 1], children[block - m, side ^ 1] = a, c


@inlined
def _choose(costs: Array, visits: Array, state: int) -> int:
    """Fill `visits` with joins, the costly ones often. Returns the generator's state.

    Each join's first visit comes in order, which spares the cache, and the others at random.
    """
    count, total = len(visits), 0.0
    for j in range(count):
        total += math.sqrt(costs[j])
    state = next_word(state)
    credit, front, back = below(state, 1 << 20) / (1 << 20), 0, count
    for j in range(count):
        credit += math.sqrt(costs[j]) * (count / total)
        for visit in range(min(int(credit), back - front)):
            if visit == 0:
                visits[front], front = j, front + 1
            else:
                state, back = next_word(state), back - 1
                other = back + below(state, count - back)
                visits[back] = visits[other]
                visits[other] = j
        credit -= int(credit)
    return state


@kernel
def anneal(
    constraints: Constraints,
    children: IntTable,
    blocks: Boundaries,
    heats: Floats,
    even: int,
    seed: int,
    flag: Ints,
) -> None:
    """At each temperature, offer as many rotations as there are joins.

    At the first `even` temperatures, each join gets one. Mutates `children` and `blocks`.
    """
    m, state, visits = len(children) + 1, seed, np.arange(len(children))
    for sweep in range(len(heats)):
        if sweep >= even:
            state = _choose(blocks.costs[m:], visits, state)
        for j in visits:
            if stopped(flag, _ROTATION_TICKS):
                return
            state = next_word(state)
            _rotate(constraints, children, blocks, m + int(j), state, heats[sweep])
