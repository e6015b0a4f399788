"""Refutes graphs that are not tough (Chvátal): without k vertices, a cycle has at most k parts.

The exhaustive search is slow to see this in a dense graph, so a few likely sets are tried first.
"""

from __future__ import annotations

from hcp.bit_graphs import WORD
from lpdp.base.arrays import Ints
from lpdp.base.intrinsics import count_bits, lowest_bit
from lpdp.base.jit import helper


@helper
def reached(rows: Ints, vertices: int, start: int) -> int:
    """Return the set of those `vertices` to which a path among them leads from `start`."""
    seen = waiting = 1 << start
    while waiting and seen != vertices:
        v = lowest_bit(waiting)
        new = rows[v] & vertices & ~seen
        seen, waiting = seen | new, waiting ^ 1 << v | new
    return seen


@helper
def _scatters(rows: Ints, vertices: int, cut: int) -> bool:
    """Whether removing the set `cut` leaves more components than a cycle could have."""
    left, allowed = vertices & ~cut, max(count_bits(cut), 1)
    while left and allowed:
        left &= ~reached(rows, left, lowest_bit(left))
        allowed -= 1
    return left != 0


@helper
def has_cut_set(rows: Ints, vertices: int, hub: int) -> bool:
    """Whether a set is found whose removal leaves an undirected graph in too many components.

    The sets tried are the neighbours of a growing independent set, and then each single vertex. The
    set `hub` is added to each of them.
    """
    free, cut = vertices & ~hub, hub
    while free:
        best, fewest, others = 0, WORD, free
        while others:
            v = lowest_bit(others)
            others ^= 1 << v
            if count_bits(rows[v] & ~cut) < fewest:
                best, fewest = v, count_bits(rows[v] & ~cut)
        cut |= rows[best]
        free &= ~(cut | 1 << best)
        if fewest and 2 * count_bits(cut) < count_bits(vertices) and _scatters(rows, vertices, cut):
            return True
    others = vertices
    while others:
        v = lowest_bit(others)
        others ^= 1 << v
        if _scatters(rows, vertices, hub | 1 << v):
            return True
    return False
