"""Directed graphs in the core: two opposite arcs make one edge, and a vertex has four states.

A vertex is unused, entered, left, or both. Which of these some edges can give it is a set of
states, held as four bits. The arcs are counted in a *flow* word:

    | 63 .. arcs that leave .. 32 | 31 .. arcs that enter .. 0 |    a forced arc counts as FORCED
"""

from __future__ import annotations

import numpy as np

from lpdp.base.arrays import Array
from lpdp.base.jit import inlined
from lpdp.instance import Instance, Refuted
from lpdp.tables.rows import LOW

FORCED = 1 << 28  # an edge that must be used counts as this many
UNUSED, ENTERED, LEFT, FULL = 1, 2, 4, 8  # state s is the bit 1 << s


def usable_arcs(instance: Instance) -> Array:
    """A mask without the arcs that vie with a forced one, or with the one from target to source.

    Raises `Refuted` if forced arcs vie with each other.
    """
    tails, heads = instance.edges.T
    leaving = np.bincount(np.append(tails[instance.forced], instance.target), minlength=instance.n)
    entering = np.bincount(np.append(heads[instance.forced], instance.source), minlength=instance.n)
    if max(leaving.max(), entering.max()) > 1:
        raise Refuted("a forced arc lies on no path")
    return instance.forced | (leaving[tails] + entering[heads] == 0)


def opposite_pairs(n: int, arcs: Array, chosen: Array) -> Array:
    """The arcs with the indices `chosen`, as (k, 2) pairs of opposite ones, or an arc and -1.

    >>> opposite_pairs(3, np.array([(0, 1), (1, 2), (1, 0)]), np.arange(3)).tolist()
    [[0, 2], [1, -1]]
    """
    tails, heads = arcs[chosen].T
    keys = 2 * (np.minimum(tails, heads) * n + np.maximum(tails, heads)) + (tails > heads)
    order = np.argsort(keys, kind="stable")
    keys, chosen = keys[order], chosen[order]
    first = np.flatnonzero(keys[:-1] ^ keys[1:] == 1)
    opposite = np.full(len(chosen), -1)
    opposite[first] = chosen[first + 1]
    return np.delete(np.column_stack((chosen, opposite)), first + 1, axis=0)


def flow_totals(n: int, arcs: Array, forced: Array) -> Array:
    """Each vertex's flow word."""
    leaving, entering = (
        np.bincount(ends, minlength=n) + (FORCED - 1) * np.bincount(ends[forced], minlength=n)
        for ends in arcs.T
    )
    return leaving << 32 | entering


@inlined
def states_of(edges: int, flow: int) -> int:
    """The states that some edges can give a vertex, from their count and their flow word."""
    entering, leaving = flow & LOW, flow >> 32
    states = UNUSED | ENTERED * (entering > 0) | LEFT * (leaving > 0)
    states |= FULL * ((entering > 0) & (leaving > 0) & (edges != 1) & (edges != FORCED))
    if entering >= FORCED:
        states &= ENTERED | FULL
    if leaving >= FORCED:
        states &= LEFT | FULL
    return states
