"""The exact reduced costs of all edges of a complete graph, in linear memory.

An edge's cost depends on the sets that hold both its ends. Neighbours on a good tour lie in nearly
the same sets, so going along one, little changes from each vertex to the next.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from hcp.solvers.cutting.certificates import DualCertificate, exact_sum
from hcp.solvers.cutting.cuts import MEMBERS, SETS, after_set, starts_of
from hcp.solvers.tours.distances import MISSING, Distances, distance
from lpdp import Limits
from lpdp.base.adjacency import Adjacency, adjacency
from lpdp.base.arrays import Array, Int32s, Ints, IntTable
from lpdp.base.intrinsics import stopped
from lpdp.base.jit import kernel

_HIGH = 1 << 61  # a higher cost counts as this, which is more than all prices together
_COUNT, _HIGH_SUM, _LOW_SUM = range(3)


class Priced(NamedTuple):
    """What pricing found among the unlisted edges: some with their reduced costs, and sums."""

    edges: Array
    reduced: Array
    wanted: int  # at or below the threshold
    deficit: int  # the sum of those below 0


class _Sets(NamedTuple):
    of_vertex: Adjacency
    members: Adjacency
    twice: Ints  # each set's multiplier, doubled


def price(
    d: Distances,
    proof: DualCertificate,
    listed: Array,
    tour: Array,
    most: int,
    room: int,
    limits: Limits,
) -> Priced:
    """Finds the unlisted edges whose reduced cost is at most `most`.

    If there are more than `room`, only each vertex's cheapest is given, where that is negative.
    """
    pairs, twice = _memberships(proof.cuts, starts_of(proof.cuts), proof.multipliers)
    sets = _Sets(adjacency(d.n, pairs, True), adjacency(len(twice), pairs[:, ::-1], True), twice)
    found, cheapest = np.empty((room, 3), np.int64), np.zeros((d.n, 3), np.int64)
    sums, known = np.zeros((d.n, 3), np.int64), adjacency(d.n, listed)
    most = min(most, _HIGH * 3)
    _price(
        d, sets, proof.prices, proof.shift, known, tour, most, found, cheapest, sums, limits.flag
    )
    limits.check()
    count = int(sums[:, _COUNT].sum())
    deficit = (exact_sum(sums[:, _HIGH_SUM]) << 31) + exact_sum(sums[:, _LOW_SUM])
    found = found[:count] if count <= room else cheapest[cheapest[:, 2] < 0]
    return Priced(found[:, :2].copy(), found[:, 2], count, deficit)


@kernel
def _memberships(cuts: Int32s, starts: Ints, multipliers: Ints) -> tuple[Array, Array]:
    """Each vertex with each of its sets that has a multiplier."""
    pairs, twice = np.empty((len(cuts), 2), np.int64), np.empty(len(cuts), np.int64)
    size = sets = 0
    for c in range(len(multipliers)):
        at = starts[c] + SETS
        while multipliers[c] and at < starts[c + 1]:
            for i in range(at + MEMBERS, after_set(cuts, at)):
                pairs[size, 0], pairs[size, 1], size = cuts[i], sets, size + 1
            twice[sets], sets, at = 2 * multipliers[c], sets + 1, after_set(cuts, at)
    return pairs[:size], twice[:sets]


@kernel
def _price(
    d: Distances,
    sets: _Sets,
    prices: Ints,
    shift: int,
    known: Adjacency,
    tour: Ints,
    most: int,
    found: IntTable,
    cheapest: IntTable,
    sums: IntTable,
    flag: Ints,
) -> None:
    shared, marks = np.zeros(d.n, np.int64), np.full(d.n, -1)
    last, count = np.full(len(sets.twice), -2), 0  # the place on the tour that was last in each set
    lists, members, cap = sets.of_vertex, sets.members, _HIGH >> max(shift, 0)
    for place in range(d.n):
        if stopped(flag, 3 * d.n):
            return
        for sign, u in ((1, tour[place]), (-1, tour[place - 1])):
            for i in range(lists.start[u], lists.start[u + 1]):
                s = lists.neighbours[i]
                if last[s] == place - 1 if sign < 0 else last[s] != place - 1:
                    for j in range(members.start[s], members.start[s + 1]):
                        shared[members.neighbours[j]] += sign * sets.twice[s]
                last[s] = place if sign > 0 else last[s]
        u = tour[place]
        for i in range(known.start[u], known.start[u + 1]):
            marks[known.neighbours[i]] = u
        for v in range(u):
            cost = distance(d, u, v)
            if cost >= MISSING or marks[v] == u:
                continue
            cost = min(cost, cap) << shift if shift >= 0 else cost >> -shift
            reduced = cost - prices[u] - prices[v] + shared[v]
            if reduced <= most:
                if count < len(found):
                    found[count, 0], found[count, 1], found[count, 2] = v, u, reduced
                count, sums[u, _COUNT] = count + 1, sums[u, _COUNT] + 1
            if reduced < 0:
                sums[u, _HIGH_SUM] += reduced >> 31
                sums[u, _LOW_SUM] += reduced & ((1 << 31) - 1)
                for end in (u, v):
                    if reduced < cheapest[end, 2]:
                        cheapest[end, 0], cheapest[end, 1], cheapest[end, 2] = v, u, reduced
