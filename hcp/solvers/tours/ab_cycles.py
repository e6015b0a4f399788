"""The AB-cycles of two tours, and the sets of them that edge assembly crossover applies.

The edges in which tours A and B differ fall into cycles that take an edge of each in turn. To swap
a cycle's edges in A keeps every degree at 2. A tour is given by its links: vertex v has its two
neighbours at 2v and 2v + 1. See Nagata and Kobayashi, "A powerful genetic algorithm using edge
assembly crossover for the traveling salesman problem" (2013).
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from hcp.solvers.tours import tuning
from lpdp.base.arrays import Array, Bytes, Int32s, Ints, Mask
from lpdp.base.jit import helper, inlined
from lpdp.base.random import draw
from lpdp.base.sorting import shell_sort


class Cycles(NamedTuple):
    """Cycle c is `vertices[start[c]:start[c + 1]]`, and its first edge is one of A."""

    vertices: Int32s
    start: Int32s
    walk: Int32s  # the alternating walk that has not closed yet
    place: Int32s  # at 2v and 2v + 1: v's even and odd place in the walk, or -1
    used: Bytes  # a bit for each link of a vertex that the walk took: two of A, then two of B


class Blocks(NamedTuple):
    """The search for a set of cycles that shares few vertices with the others."""

    owners: Int32s  # at 2v and 2v + 1: the cycles through v, or -1
    sizes: Int32s
    ranking: Int32s  # the cycles, largest first
    contacts: Int32s  # how many vertices a cycle shares with others
    inner: Int32s  # and how many of those with cycles in the set
    tabu: Int32s  # the step until which a cycle stays as it is
    inside: Mask
    chosen: Int32s  # the best set


def empty_cycles(n: int) -> Cycles:
    vertices, start, walk = (np.zeros(size, np.int32) for size in (2 * n, n + 1, 2 * n + 1))
    return Cycles(vertices, start, walk, np.full(2 * n, -1, np.int32), np.zeros(n, np.uint8))


def empty_blocks(n: int) -> Blocks:
    most = n // 2 + 1  # a cycle has at least two edges of A
    sizes, ranking, contacts, inner, tabu, chosen = np.zeros((6, most), np.int32)
    owners, inside = np.full(2 * n, -1, np.int32), np.zeros(most, np.bool_)
    return Blocks(owners, sizes, ranking, contacts, inner, tabu, inside, chosen)


@inlined
def linked(links: Array, u: int, v: int) -> bool:
    return (links[2 * u] == v) | (links[2 * u + 1] == v)


@inlined
def _open_links(own: Array, other: Array, v: int, used: int) -> int:
    """A bit for each of v's own links that the other tour lacks and the walk has not taken."""
    shared = linked(other, v, own[2 * v]) + 2 * linked(other, v, own[2 * v + 1])
    return ~(shared | used) & 3


@inlined
def _follow(own: Array, other: Array, used: Array, v: int, shift: int, random: Ints) -> int:
    choices = _open_links(own, other, v, used[v] >> shift)
    side = draw(random, 2) if choices == 3 else choices >> 1
    w = own[2 * v + side]
    used[v] |= 1 << (shift + side)
    used[w] |= 1 << (shift + (own[2 * w] != v))
    return w


@helper
def trace(a: Array, b: Array, cycles: Cycles, most: int, random: Ints) -> int:
    """Find up to `most` cycles by random walks, from some vertex on. Returns their number."""
    vertices, start, walk, place, used = cycles
    n, count, last = len(used), 0, 0
    origin, passed = draw(random, n), 0
    while passed < n and count < most:
        if last == 0:
            if _open_links(a, b, origin, used[origin]) == 0:
                origin, passed = (origin + 1 if origin + 1 < n else 0), passed + 1
                continue
            walk[0], place[2 * origin] = origin, 0
        if last & 1:
            v = _follow(b, a, used, walk[last], 2, random)
        else:
            v = _follow(a, b, used, walk[last], 0, random)
        last += 1
        walk[last], first = v, place[2 * v + (last & 1)]
        if first < 0:
            place[2 * v + (last & 1)] = last
            continue
        for i in range(first, last):
            vertices[start[count] + i - first] = walk[i + (first & 1)]
            place[2 * walk[i] + (i & 1)] = -1
        start[count + 1] = start[count] + last - first
        count, last = count + 1, first
        if last > 0:
            place[2 * v + (last & 1)] = last
    for i in range(last + 1):
        used[walk[i]], place[2 * walk[i] + (i & 1)] = 0, -1
    for i in range(start[count]):
        used[vertices[i]] = 0
    return count


@helper
def rank_cycles(cycles: Cycles, count: int, blocks: Blocks) -> None:
    """Prepare `choose_block`. The cycles must be all that there are."""
    vertices, start, owners = cycles.vertices, cycles.start, blocks.owners
    for i in range(start[count]):
        owners[2 * vertices[i]] = owners[2 * vertices[i] + 1] = -1
    for c in range(count):
        blocks.sizes[c], blocks.ranking[c], blocks.contacts[c] = start[c + 1] - start[c], c, 0
        for i in range(start[c], start[c + 1]):
            other = owners[2 * vertices[i]]
            owners[2 * vertices[i] + (other >= 0)] = c
            if 0 <= other != c:
                blocks.contacts[c] += 1
                blocks.contacts[other] += 1
    shell_sort(blocks.ranking, count, blocks.sizes, -1)


@inlined
def _change(blocks: Blocks, c: int) -> int:
    """How many more vertices the set would share, were cycle c to join or leave it."""
    change = blocks.contacts[c] - 2 * blocks.inner[c]
    return -change if blocks.inside[c] else change


@inlined
def _toggle(cycles: Cycles, blocks: Blocks, c: int) -> int:
    change = _change(blocks, c)
    blocks.inside[c] = not blocks.inside[c]
    for i in range(cycles.start[c], cycles.start[c + 1]):
        v = cycles.vertices[i]
        other = blocks.owners[2 * v] + blocks.owners[2 * v + 1] - c
        if 0 <= other != c:
            blocks.inner[other] += 1 if blocks.inside[c] else -1
    return change


@helper
def choose_block(cycles: Cycles, count: int, blocks: Blocks, centre: int, random: Ints) -> int:
    """Put a set with the cycle `centre` into `blocks.chosen`, and return its size.

    This is the paper's block2: a tabu search for few shared vertices, which means few subtours.
    """
    inside, inner, tabu = blocks.inside, blocks.inner, blocks.tabu
    for c in range(count):
        inside[c], inner[c], tabu[c] = False, 0, 0
    shared, size = _toggle(cycles, blocks, centre), 0
    for c in range(count):
        if inner[c] > 0 and blocks.sizes[c] < blocks.sizes[centre] and draw(random, 2):
            blocks.chosen[size] = c
            size += 1
    for i in range(size):
        shared += _toggle(cycles, blocks, blocks.chosen[i])
    fewest, step, gained = shared + 1, 0, 0
    while step - gained < tuning.TABU_STEPS:
        if shared < fewest:
            fewest, gained, size = shared, step, 0
            for c in range(count):
                blocks.chosen[size] = c
                size += inside[c]
        step += 1
        pick, least, ties = -1, 0, 0
        for c in range(count):
            if c == centre or not (inside[c] or inner[c] > 0):
                continue
            change = _change(blocks, c)
            if tabu[c] >= step and shared + change >= fewest:
                continue
            if pick < 0 or change < least:
                pick, least, ties = c, change, 1
            elif change == least:
                ties += 1
                pick = c if draw(random, ties) == 0 else pick
        if pick < 0:
            break
        shared += _toggle(cycles, blocks, pick)
        tabu[pick] = step + 1 + draw(random, tuning.TABU_TENURE)
    return size
