"""What a join is likely to cost: a price for each pair of groups, and one for each row it makes.

Both numbers are products of a factor for each vertex, which depends on whether the vertex is
required, and on the *kinds* of its edges on the left, on the right and outside. A path end counts
as more than one state, since ends also multiply the pairings. The figures are fitted to the joins
of mazes, roads, triangulations and random graphs, with and without weights and required vertices.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import cache

import numpy as np

from lpdp.base.arrays import Array
from lpdp.base.jit import inlined
from lpdp.tables.arcs import FORCED, FULL, UNUSED

JOIN_NS, PAIR_NS, ROW_NS = 400.0, 8.0, 10.0

#: The states that an end counts as, in pairs and in rows. Under rank-based pruning, most pairs of
#: rows are skipped unseen. A count joins them all.
_ENDS = {False: (1.06, 1.5), True: (1.35, 1.6)}
_DIRECTED_END = 0.9  # of that, since heads and tails must be equally many


@inlined
def kind_of(edges: int) -> int:
    """Of undirected edges: three for each forced one, and one for each other up to two."""
    return 3 * (edges >> 28 & 3) + min(edges & (FORCED - 1), 2)


@cache
def slot_factors(directed: bool, counted: bool) -> Array:
    """The factors of pairs and of rows, flattened from [required, left, right, outside, which].

    The kind of some arcs is their set of states.
    """
    factors: Callable[[float], Array] = _directed if directed else _undirected
    pairs, rows = (factors(end * _DIRECTED_END**directed) for end in _ENDS[counted])
    left, right = np.indices((16, 16))
    if directed:
        both = np.zeros_like(left)
        for a, b in _DISJOINT:
            both |= (left >> a & right >> b & 1) << (a | b)
    else:
        both = np.minimum(3 * (left // 3 + right // 3) + np.minimum(left % 3 + right % 3, 2), 15)
    nothing = UNUSED * directed
    rows = rows[:, both, nothing]
    rows[..., nothing] = 1
    return np.maximum(np.stack((pairs, rows), axis=-1), 1.0).ravel()


_DISJOINT = [(a, b) for a in range(4) for b in range(4) if not a & b]


def _undirected(end: float) -> Array:
    factors = np.zeros((2, 16, 16, 16))
    required, left, right, outside = np.indices(factors.shape, sparse=True)

    def states(degree: int, kind: Array, other: Array) -> Array:
        forced, free = other // 3 + outside // 3, other % 3 + outside % 3
        possible = (kind // 3 <= degree) & (degree <= np.minimum(kind // 3 + kind % 3, 2 - forced))
        if degree == 0:  # with one edge left, an unused vertex is ruled out or counts as full
            possible = possible & ((forced + free >= 2) | ((required == 0) & (kind % 3 < 2)))
        return possible * (end if degree == 1 else 1.0)

    for a in range(3):
        for b in range(3 - a):
            fits = (a + b + outside // 3 <= 2) & (
                (a + b + outside // 3 + outside % 3 >= 2) | ((a + b == 0) & (required == 0))
            )
            factors += fits * states(a, left, right) * states(b, right, left)
    return factors


def _directed(end: float) -> Array:
    factors = np.zeros((2, 16, 16, 16))
    required, left, right, outside = np.indices(factors.shape, sparse=True)
    for a, b in _DISJOINT:
        fits = outside >> (3 ^ a ^ b) & 1 | outside & (a + b == 0) & ~required
        factors += (left >> a & right >> b & fits) * end ** ((0 < a < 3) + (0 < b < 3))
    for one, other in ((left, right), (right, left)):  # unused and full may be one state
        rest = other | outside
        spent = ((other == UNUSED) | (outside == UNUSED)) & (rest & (UNUSED | FULL) == UNUSED)
        factors -= spent & (one & (UNUSED | FULL) == UNUSED | FULL) & (required == 0)
    return factors
