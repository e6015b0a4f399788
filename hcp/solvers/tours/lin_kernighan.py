"""Chained Lin–Kernighan search (Martin, Otto and Felten) with 3-opt steps (Helsgaun).

A chain removes the edge (t1, t2), then repeatedly adds (t2, t3) and (t4, t5) and removes (t3, t4)
and (t5, t6), going on with t6 as t2, until closing the tour at t1 gains. The steps include
Or-opt's moves of a segment without reversal, which are the only ones open to a directed tour.
A kick is a double bridge among vertices that a short random walk meets.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from hcp.solvers.tours import tuning
from hcp.solvers.tours.candidates import Moves, is_fixed
from hcp.solvers.tours.distances import MISSING, Distances, distance
from lpdp.base.arrays import Array, Ints, IntTable, Mask
from lpdp.base.intrinsics import stopped
from lpdp.base.jit import helper, inlined, kernel

_JOURNAL = 1 << 14  # reversals that one kick may cause
_SIZE, _HEAD, _WAITING = range(3)  # the places in `_Ring.counts`


class _Ring(NamedTuple):
    """A tour, the reversals that led to it, and a queue of vertices that may start a chain."""

    order: Ints
    position: Ints
    journal: IntTable  # (_JOURNAL, 2): first position and length
    queue: Ints
    queued: Mask
    chain: IntTable  # (depth, 5): t2 to t6 of each step
    counts: Ints


def improve(
    distances: Distances,
    moves: Moves,
    tour: Array,
    kicks: int,
    seed: int,
    flag: Array,
    depth: int = tuning.DEPTH,
) -> Array:
    """A tour no longer than `tour`, with the same fixed edges. A chain has up to `depth` steps."""
    n = len(tour)
    position = np.empty(n, np.int64)
    position[tour] = np.arange(n)
    journal, chain = np.empty((_JOURNAL, 2), np.int64), np.empty((depth, 5), np.int64)
    queued = np.ones(n, np.bool_)
    ring = _Ring(tour.copy(), position, journal, tour.copy(), queued, chain, np.array([0, 0, n]))
    _improve(distances, moves, ring, kicks, seed, flag)
    return ring.order


@kernel
def _improve(d: Distances, moves: Moves, ring: _Ring, kicks: int, seed: int, flag: Ints) -> None:
    np.random.seed(seed)
    counts, n = ring.counts, d.n
    for kick in range(kicks + 1):
        counts[_SIZE] = 0
        gain = _kick(d, moves, ring) if kick > 0 else 0
        while (
            counts[_WAITING] > 0
            and counts[_SIZE] < _JOURNAL - 3 * len(ring.chain)
            and not stopped(flag, 1500 + n // 4)
        ):
            t1 = ring.queue[counts[_HEAD]]
            ring.queued[t1] = False
            counts[_HEAD], counts[_WAITING] = (counts[_HEAD] + 1) % n, counts[_WAITING] - 1
            gained = _chain(d, moves, ring, t1, _beside(ring, t1, 1))
            gained = gained or _chain(d, moves, ring, t1, _beside(ring, t1, -1))
            gain = min(gain + gained, MISSING)
            if kick == 0:
                counts[_SIZE] = 0
        if gain < 0:
            _undo(ring, 0)
        if stopped(flag, 200):
            return


@inlined
def _beside(ring: _Ring, v: int, way: int) -> int:
    i, n = ring.position[v] + way, len(ring.order)
    return ring.order[0 if i == n else n - 1 if i < 0 else i]


@inlined
def _ahead(ring: _Ring, u: int, v: int, way: int) -> int:
    """The number of steps from u to v."""
    steps = (ring.position[v] - ring.position[u]) * way
    return steps + len(ring.order) if steps < 0 else steps


@inlined
def _enqueue(ring: _Ring, v: int) -> None:
    if not ring.queued[v]:
        ring.queued[v] = True
        ring.queue[(ring.counts[_HEAD] + ring.counts[_WAITING]) % len(ring.queue)] = v
        ring.counts[_WAITING] += 1


@helper
def _reverse(order: Array, position: Array, first: int, length: int) -> None:
    n = len(order)
    i, j, swaps = first, (first + length - 1) % n, length // 2
    while swaps > 0:
        run = min(swaps, n - i, j + 1)
        for k in range(run):
            left, right = np.uint64(i + k), np.uint64(j - k)  # unsigned: no test for wrapping
            u, v = order[left], order[right]
            order[left], order[right] = v, u
            position[np.uint64(v)], position[np.uint64(u)] = i + k, j - k
        i, j, swaps = (i + run) % n, (j - run) % n, swaps - run


@helper
def _flip(ring: _Ring, outside: int, first: int, last: int) -> None:
    """Reverse the path from `first` to `last` that leads away from `outside`, or all the rest."""
    n = len(ring.order)
    if _beside(ring, outside, 1) != first:
        first, last = last, first
    start, length = ring.position[first], _ahead(ring, first, last, 1) + 1
    if 2 * length > n:
        start, length = (start + length) % n, n - length
    _reverse(ring.order, ring.position, start, length)
    ring.journal[ring.counts[_SIZE], 0], ring.journal[ring.counts[_SIZE], 1] = start, length
    ring.counts[_SIZE] += 1


@inlined
def _undo(ring: _Ring, size: int) -> None:
    for i in range(ring.counts[_SIZE] - 1, size - 1, -1):
        _reverse(ring.order, ring.position, ring.journal[i, 0], ring.journal[i, 1])
    ring.counts[_SIZE] = size


@helper
def _chain(d: Distances, moves: Moves, ring: _Ring, t1: int, t2: int) -> int:
    """Make a chain that starts by removing (t1, t2) and return its gain, or else return 0."""
    if is_fixed(moves, t1, t2):
        return 0
    size, gain, chain = ring.counts[_SIZE], distance(d, t1, t2), ring.chain
    for depth in range(len(chain)):
        chain[depth, 0] = t2
        gain, closed = _best_step(d, moves, ring, t1, depth, gain)
        if not closed and (gain == -MISSING or depth == len(chain) - 1):
            break
        _take_step(ring, t1, depth)
        if closed:
            _enqueue(ring, t1)
            for i in range(5 * depth + 5):
                _enqueue(ring, chain[i // 5, i % 5])
            return gain
        t2 = chain[depth, 4]
    _undo(ring, size)
    return 0


@inlined
def _best_step(
    d: Distances, moves: Moves, ring: _Ring, t1: int, depth: int, gain: int
) -> tuple[int, bool]:
    """Write into the chain the first step that gains when closed, or else the most promising.

    Returns the gain and whether it is closed; `-MISSING` if there is no step.
    """
    t2, best = ring.chain[depth, 0], -MISSING
    way = 1 if _beside(ring, t1, 1) == t2 else -1
    after = _beside(ring, t2, way)
    for i in range(2 * moves.candidates.shape[1]):
        t3, weight, splits = moves.candidates[t2, i >> 1], moves.weights[t2, i >> 1], i & 1
        if weight >= gain or weight >= MISSING:
            break
        t4 = _beside(ring, t3, way if splits else -way)  # `splits`: t2 to t3 becomes a cycle
        if t3 in (t1, after) or is_fixed(moves, t3, t4):
            continue
        halfway = gain - weight + distance(d, t3, t4)
        if not splits and halfway > distance(d, t4, t1):
            _note(ring, depth, t3, t4, t4, t4)
            return halfway - distance(d, t4, t1), True
        reach, other = _ahead(ring, t2, t3, way), _beside(ring, t4, way if splits else -way)
        for j in range(moves.candidates.shape[1]):
            t5, weight = moves.candidates[t4, j], moves.weights[t4, j]
            if weight >= halfway or weight >= MISSING:
                break
            inside = _ahead(ring, t2, t5, way) < reach
            if t5 in (t1, t3, other) or (splits and not inside):
                continue
            for back in range(0 if inside else 1, 2 if splits or not inside else 1):
                t6 = _beside(ring, t5, -way if back else way)
                if t6 == t1 or is_fixed(moves, t5, t6):
                    continue
                total = halfway - weight + distance(d, t5, t6)
                if total > distance(d, t6, t1):
                    _note(ring, depth, t3, t4, t5, t6)
                    return total - distance(d, t6, t1), True
                if total > best and not _added(ring, depth, t5, t6):
                    _note(ring, depth, t3, t4, t5, t6)
                    best = total
    return best, False


@inlined
def _note(ring: _Ring, depth: int, t3: int, t4: int, t5: int, t6: int) -> None:
    chain = ring.chain
    chain[depth, 1], chain[depth, 2], chain[depth, 3], chain[depth, 4] = t3, t4, t5, t6


@inlined
def _added(ring: _Ring, depth: int, u: int, v: int) -> bool:
    """Whether an earlier step of the chain added this edge."""
    for i in range(2 * depth):
        a, b = ring.chain[i >> 1, 2 * (i & 1)], ring.chain[i >> 1, 2 * (i & 1) + 1]
        if (a == u and b == v) or (a == v and b == u):
            return True
    return False


@helper
def _take_step(ring: _Ring, t1: int, depth: int) -> None:
    chain = ring.chain
    t2, t3, t4 = chain[depth, 0], chain[depth, 1], chain[depth, 2]
    t5, t6 = chain[depth, 3], chain[depth, 4]
    way = 1 if _beside(ring, t1, 1) == t2 else -1
    if _beside(ring, t3, way) != t4:
        _flip(ring, t1, t2, t4)
        if t5 != t4:
            _flip(ring, t1, t4, t6)
    elif _beside(ring, t5, way) == t6:  # t2..t5 and t6..t3 change places
        _flip(ring, t1, t2, t3)
        _flip(ring, t1, t3, t6)
        _flip(ring, t3, t5, t2)
    else:  # t2..t6 and t5..t3 are each reversed
        _flip(ring, t1, t2, t6)
        _flip(ring, t2, t5, t3)


@helper
def _kick(d: Distances, moves: Moves, ring: _Ring) -> int:
    """Make a double bridge and return its gain. Where no four edges are found, do nothing."""
    places = ring.chain[0]  # the positions that the four edges start from, in order
    v, found = moves.origins[int(np.random.random() * len(moves.origins))], 0
    for _ in range(16):
        for _ in range(1 + int(np.random.random() * tuning.WALK)):
            k = int(np.random.random() * (moves.candidates.shape[1] + 1))
            listed = k < moves.candidates.shape[1] and moves.weights[v, k] < MISSING
            v = moves.candidates[v, k] if listed else _beside(ring, v, 1)
        usable = not is_fixed(moves, v, _beside(ring, v, 1))
        for i in range(found):
            usable = usable and places[i] != ring.position[v]
        if usable:
            i = found
            while i > 0 and places[i - 1] > ring.position[v]:
                places[i], i = places[i - 1], i - 1
            places[i], found = ring.position[v], found + 1
            if found == 4:
                return _double_bridge(d, ring, places)
    return 0


@inlined
def _double_bridge(d: Distances, ring: _Ring, places: Array) -> int:
    """Turn the paths A B C D, which end at these positions, into A D C B."""
    order, gain = ring.order, 0
    for i in range(4):
        last, following = order[places[i]], order[(places[i] + 1) % d.n]
        opposite = order[(places[(i + 2) & 3] + 1) % d.n]
        gain += distance(d, last, following) - distance(d, last, opposite)
        _enqueue(ring, last)
        _enqueue(ring, following)
    a1, b1, c1, d1 = order[places[0]], order[places[1]], order[places[2]], order[places[3]]
    b0, c0, d0 = order[places[0] + 1], order[places[1] + 1], order[places[2] + 1]
    _flip(ring, a1, b0, d1)
    _flip(ring, a1, d1, d0)
    _flip(ring, d1, c1, c0)
    _flip(ring, c1, b1, b0)
    return gain
