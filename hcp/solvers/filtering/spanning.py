"""One question about a small graph: is there a cycle, or a path, through a set of its vertices?"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from hcp.bit_graphs import WORD
from hcp.solvers.filtering.checking import visits
from hcp.solvers.filtering.cut_sets import has_cut_set, reached
from hcp.solvers.filtering.rotation import cycle_by_rotation, reverse
from hcp.solvers.filtering.search import COLUMNS, search_cycle
from hcp.solvers.filtering.tuning import (
    FIRST_ROTATIONS,
    FIRST_STEPS,
    LATER_ROTATIONS,
    SEARCH_STEPS,
)
from hcp.solvers.filtering.verdicts import NO, OPEN, WRONG, YES
from lpdp.base.arrays import Bytes, Ints, IntTable
from lpdp.base.intrinsics import count_bits, lowest_bit
from lpdp.base.jit import helper, inlined
from lpdp.base.random import next_word

STEPS, LIMIT, RANDOM = range(3)  # the places in `Work.state`


class Work(NamedTuple):
    """One thread's scratch space."""

    order: Bytes  # the latest cycle or path
    rows: Ints  # the graph whose cycle is sought
    columns: Ints  # its predecessors, if it is directed
    both: Ints  # its neighbours in either direction
    far: Bytes  # for each end of a path in the search, its other end
    trail: IntTable  # the search's joins and branches
    joined: Ints  # for each vertex, those to which a Hamiltonian path is known
    state: Ints  # the steps taken, the steps at which to give up, and a random word


def new_work(seed: int) -> Work:
    order, far = np.zeros((2, WORD), np.uint8)
    rows, columns, both, joined, state = np.zeros((5, WORD), np.int64)
    state[RANDOM] = seed
    return Work(order, rows, columns, both, far, np.zeros((WORD, COLUMNS), np.int64), joined, state)


@inlined
def _refuted(work: Work, vertices: int, directed: bool, hub: int) -> bool:
    """Whether a cut set, or a lack of strong connectivity, rules out a cycle."""
    if directed:
        start = lowest_bit(vertices)
        if reached(work.rows, vertices, start) & reached(work.columns, vertices, start) != vertices:
            return True
        for v in range(WORD):
            work.both[v] = work.rows[v] | work.columns[v]
    return has_cut_set(work.both if directed else work.rows, vertices, hub)


@inlined
def _find_cycle(work: Work, vertices: int, directed: bool, hub: int, start: int) -> int:
    """Return the verdict on a cycle: by a short search, then by cut sets, then by a long one."""
    count, state = count_bits(vertices), work.state
    rotations, budget, verdict = FIRST_ROTATIONS, FIRST_STEPS * count, OPEN
    for long in range(2):
        if long:
            if _refuted(work, vertices, directed, hub):
                return NO
            rotations = LATER_ROTATIONS * count
            budget = min(SEARCH_STEPS, state[LIMIT] - state[STEPS])
        state[RANDOM] = word = next_word(state[RANDOM])
        if not directed and cycle_by_rotation(
            work.rows, vertices, start, work.order, rotations, word
        ):
            return YES
        verdict, steps = search_cycle(
            work.rows, work.columns, vertices, directed, work.order, work.far, work.trail, budget
        )
        state[STEPS] += steps + rotations
        if verdict != OPEN:
            break
    return verdict


@inlined
def _add_apex(rows: Ints, apex: int, sources: int, targets: int, directed: bool) -> None:
    """Add a vertex that closes any path from one of `sources` to one of `targets` into a cycle."""
    rows[apex] = sources if directed else sources | targets
    tails = targets if directed else sources | targets
    while tails:
        v = lowest_bit(tails)
        tails ^= 1 << v
        rows[v] |= 1 << apex


@inlined
def transpose(rows: Ints, vertices: int, columns: Ints) -> None:
    columns[:] = 0
    while vertices:
        u = lowest_bit(vertices)
        vertices, heads = vertices ^ 1 << u, rows[u]
        while heads:
            v = lowest_bit(heads)
            heads ^= 1 << v
            columns[v] |= 1 << u


@helper
def spans(
    graph: Ints, directed: bool, vertices: int, sources: int, targets: int, work: Work
) -> int:
    """Return the verdict on a path through `vertices` from one of `sources` to one of `targets`.

    With no sources, the question is a cycle. What is found is checked, and left in `work.order`.
    """
    count, closed, order, rows = count_bits(vertices), sources == 0, work.order, work.rows
    work.state[STEPS] += 1
    if count < (3 if closed and not directed else 2):
        return YES if count == 1 and not closed else NO
    tightest = WORD * WORD  # the least degree, and in the low bits a vertex that has it
    for v in range(len(graph)):
        rows[v] = graph[v] & vertices
        tightest = min(tightest, (count_bits(rows[v]) | (~vertices >> v & 1) * WORD) * WORD + v)
    if closed and tightest // WORD < (1 if directed else 2):
        return NO

    # An apex ties the ends of a path. Where no bit is left for it, a cycle may yet yield the path.
    apex = lowest_bit(~vertices)
    tied = not closed and apex < WORD
    if not (closed or tied or sources & targets == vertices):
        return OPEN
    hub = 1 << apex if tied else 0
    if tied:
        _add_apex(rows, apex, sources, targets, directed)
    if directed:
        transpose(rows, vertices | hub, work.columns)
    start = apex if tied and sources != targets else tightest % WORD
    verdict = _find_cycle(work, vertices | hub, directed, hub, start)
    if verdict != YES:
        return verdict if closed or tied else OPEN

    if tied:
        place = 0
        while place < count and order[place] != apex:
            place += 1
        reverse(order, 0, place)
        reverse(order, place + 1, count)
        reverse(order, 0, count)
        if not sources >> order[0] & 1:
            reverse(order, 0, count - 1)
    ends = closed or sources >> order[0] & targets >> order[count - 1] & 1 == 1
    return YES if ends and visits(graph, order, count, vertices, closed) else WRONG
