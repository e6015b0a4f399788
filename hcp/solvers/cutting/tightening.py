"""Turns combs that are nearly broken into broken ones, by moving vertices between their sets.

The idea is that of Applegate, Bixby, Chvátal and Cook. It reaches combs with large teeth, which no
search for blossoms finds. A move must lower the crossings, or keep them and follow the *drift*: the
sets grow or shrink for a while, and at last all shrink, which leaves them small.

A vertex's code has bit 0 for the handle and bit i for tooth i. Vertices in two teeth stay as they
are, and each tooth keeps a vertex on either side, so the comb stays one.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from hcp.solvers.cutting import tuning
from hcp.solvers.cutting.cuts import (
    FIRST,
    MEMBERS,
    RHS,
    SETS,
    VIOLATION,
    after_set,
    close_cut,
    close_set,
    starts_of,
    violations,
)
from hcp.solvers.cutting.support import NOISE, Support
from lpdp.base.arrays import Array, Int32s, Ints, IntTable, Mask
from lpdp.base.intrinsics import count_bits, lowest_bit, stopped
from lpdp.base.jit import helper, inlined, kernel
from lpdp.base.random import draw

_MOST_TEETH = 61
#: A vertex takes over these bits of a neighbour's code: the handle's, the teeth's, or all.
_TAKEN = 1, ~1, ~0
_LISTED, _WAITING = range(2)


class _Comb(NamedTuple):
    codes: Ints  # for each vertex, the bits of the sets that hold it
    sides: IntTable  # the number of each tooth's vertices outside the handle, and inside it
    listed: Ints  # the vertices that have had a code
    is_listed: Mask
    waiting: Ints  # a stack of those that might move
    is_waiting: Mask
    sizes: Ints  # the lengths of `listed` and `waiting`
    run: Ints  # the vertices of a move


def tightened_cuts(
    support: Support, cuts: Array, random: np.random.Generator, flag: Array
) -> Array:
    """Tighten those of `cuts` that are nearly broken combs, and return the ones that break."""
    n, starts = len(support.y), starts_of(cuts)
    missed = violations(cuts, starts, support)
    near = (missed > -tuning.NEARLY_BROKEN) & (cuts[starts[:-1] + SETS + FIRST] < 0)
    chosen = random.permutation(np.flatnonzero(near & (1 - cuts[starts[:-1] + RHS] <= _MOST_TEETH)))
    (codes, listed, waiting, run), flags = np.zeros((4, n), np.int64), np.zeros((2, n), np.bool_)
    sides, sizes = np.zeros((_MOST_TEETH + 1, 2), np.int64), np.zeros(2, np.int64)
    comb = _Comb(codes, sides, listed, flags[0], waiting, flags[1], sizes, run)
    return _tighten(support, comb, cuts, starts, chosen, random.integers(1 << 62, size=1), flag)


@inlined
def _recode(comb: _Comb, v: int, code: int) -> None:
    """Move v into the sets that `code` names, and keep the counts of the teeth up to date."""
    for new in range(2):
        teeth = comb.codes[v] & ~1
        while teeth:
            comb.sides[lowest_bit(teeth), comb.codes[v] & 1] += 2 * new - 1
            teeth &= teeth - 1
        comb.codes[v] = code
    if not comb.is_listed[v]:
        comb.listed[comb.sizes[_LISTED]], comb.is_listed[v] = v, True
        comb.sizes[_LISTED] += 1


@inlined
def _wake(comb: _Comb, v: int) -> None:
    if not comb.is_waiting[v]:
        comb.waiting[comb.sizes[_WAITING]], comb.is_waiting[v] = v, True
        comb.sizes[_WAITING] += 1


@inlined
def _wake_border(support: Support, comb: _Comb, u: int) -> None:
    for i in range(support.lists.start[u], support.lists.start[u + 1]):
        if comb.codes[support.lists.neighbours[i]] != comb.codes[u]:
            _wake(comb, u)
            _wake(comb, support.lists.neighbours[i])


@inlined
def _move(support: Support, comb: _Comb, u: int, new: int, drifts: bool) -> bool:
    """Give u the code `new` if that pays, or else u and the path of whole edges that it starts."""
    lists, codes, old = support.lists, comb.codes, comb.codes[u]
    left = comb.sides[lowest_bit(old & ~1), old & 1] - 1 if old > 1 else len(codes)
    size, rise, paid = 0, 0.0, False
    while u >= 0 and size < min(left, tuning.LONGEST_RUN) and not paid:
        codes[u], comb.run[size], size, onward = new, u, size + 1, -1
        for i in range(lists.start[u], lists.start[u + 1]):
            v, x = lists.neighbours[i], support.x[lists.edges[i]]
            rise += x * (count_bits(new ^ codes[v]) - count_bits(old ^ codes[v]))
            onward = v if x > 1 - NOISE and codes[v] == old else onward
        paid = rise < (1e-9 if drifts else -NOISE)
        u = onward if rise > NOISE else -1  # a border that slides along a path is left to the drift
    for i in range(size):
        codes[comb.run[i]] = old
    for i in range(size if paid else 0):
        _recode(comb, comb.run[i], new)
    for i in range(size if paid else 0):
        _wake_border(support, comb, comb.run[i])
    return paid


@helper
def _drift(support: Support, comb: _Comb, handle: int, teeth: int) -> None:
    """Move vertices until no move pays.

    `handle` and `teeth` are 1 where those sets should grow, and -1 where they should shrink.
    """
    lists, codes = support.lists, comb.codes
    for i in range(comb.sizes[_LISTED]):
        _wake_border(support, comb, comb.listed[i])
    while comb.sizes[_WAITING]:
        comb.sizes[_WAITING] -= 1
        u = comb.waiting[comb.sizes[_WAITING]]
        comb.is_waiting[u], old = False, codes[u]
        for i in range(lists.start[u], lists.start[u + 1]):
            theirs = codes[lists.neighbours[i]]
            if count_bits(old >> 1) > 1 or count_bits(theirs >> 1) > 1:
                continue
            for taken in _TAKEN:
                new = (old & ~taken) | (theirs & taken)
                if (
                    codes[u] == old
                    and new != old
                    and (taken != ~0 or ((old ^ new) & 1 and old ^ new > 1))
                ):
                    trend = handle * ((new & 1) - (old & 1)) + 2 * teeth * ((new > 1) - (old > 1))
                    _move(support, comb, u, new, trend > 0)


@helper
def _write(support: Support, comb: _Comb, teeth: int, cuts: Array, start: int) -> int:
    """Write the comb if it is broken. Returns where the next may start."""
    lists, codes, crossings = support.lists, comb.codes, 0.0
    for k in range(comb.sizes[_LISTED]):
        u = comb.listed[k]
        for i in range(lists.start[u], lists.start[u + 1]):
            crossings += support.x[lists.edges[i]] * count_bits(
                codes[u] & ~codes[lists.neighbours[i]]
            )
    if crossings > 3 * teeth + 1 - VIOLATION:
        return start
    at = start + SETS
    for bit in range(teeth + 1):
        size, first, second = 0, -1, -1
        for k in range(comb.sizes[_LISTED]):
            u = comb.listed[k]
            if codes[u] >> bit & 1:
                cuts[at + MEMBERS + size], size = u, size + 1
                if bit and codes[u] & 1 and (first < 0 or support.y[u] > support.y[first]):
                    first = u
                if bit and not codes[u] & 1 and (second < 0 or support.y[u] > support.y[second]):
                    second = u
        at = close_set(cuts, at, size, first, second)
        crossings -= 2 * (support.y[first] + support.y[second]) if bit else 0
    return close_cut(cuts, start, at, 1 - teeth) if crossings < 1 - teeth - VIOLATION else start


@kernel
def _tighten(
    support: Support, comb: _Comb, cuts: Int32s, starts: Ints, chosen: Ints, state: Ints, flag: Ints
) -> Array:
    n, longest = len(comb.codes), 0
    for c in chosen:
        longest = max(longest, starts[c + 1] - starts[c])
    room = tuning.ROOM + tuning.ROOM_A_VERTEX * n
    found, end = np.empty(room + longest + 2 * n, np.int32), 0
    for c in chosen:
        if end > room or stopped(flag, 330 * (starts[c + 1] - starts[c])):
            break
        at, bit = starts[c] + SETS, 0
        while at < starts[c + 1]:
            for i in range(at + MEMBERS, after_set(cuts, at)):
                _recode(comb, cuts[i], comb.codes[cuts[i]] | 1 << bit)
            at, bit = after_set(cuts, at), bit + 1
        for _ in range(tuning.DRIFTS):
            _drift(support, comb, 2 * draw(state, 2) - 1, 1)
            _drift(support, comb, 2 * draw(state, 2) - 1, -1)
        _drift(support, comb, -1, -1)
        end = _write(support, comb, bit - 1, found, end)
        for k in range(comb.sizes[_LISTED]):
            _recode(comb, comb.listed[k], 0)
            comb.is_listed[comb.listed[k]] = False
        comb.sizes[_LISTED] = 0
    return found[:end]
