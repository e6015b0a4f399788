"""Improves a hierarchy by simulated annealing on tree rotations.

A rotation turns (a, (b, c)) into ((a, b), c), which changes the boundary of one block and the cost
of two joins. The idea is from the ordering of tensor contractions (Kalachev, Panteleev and Yung).
Costs are compared by ratio, so one temperature suits small and large joins alike.
"""

from __future__ import annotations

import math

from lpdp.base.arrays import Array, Floats, Ints, IntTable
from lpdp.base.intrinsics import stopped
from lpdp.base.jit import inlined, kernel
from lpdp.base.random import next_word
from lpdp.tables.hierarchy import Boundaries, Constraints, merge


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
    for i in range(blocks.sizes[scratch]):
        blocks.words[lower, i] = blocks.words[scratch, i]
        if directed:
            blocks.flows[lower, i] = blocks.flows[scratch, i]
    blocks.sizes[lower] = blocks.sizes[scratch]
    blocks.costs[lower], blocks.costs[block] = first, second
    children[lower - m, inner ^ 1], children[block - m, side ^ 1] = a, c


@kernel
def anneal(
    constraints: Constraints,
    children: IntTable,
    blocks: Boundaries,
    heats: Floats,
    seed: int,
    flag: Ints,
) -> None:
    """At each temperature, offer every join one rotation. Mutates `children` and `blocks`."""
    m, state = len(children) + 1, seed
    for heat in heats:
        for block in range(m, 2 * m - 1):
            if stopped(flag):
                return
            state = next_word(state)
            _rotate(constraints, children, blocks, block, state, heat)
