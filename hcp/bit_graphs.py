"""Batches of small graphs as bit sets, which the readers of streams fill and the filter searches.

A set of vertices is one 64-bit word, with bit v for vertex v.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from lpdp.base.arrays import Array, Int8s, Ints
from lpdp.base.jit import inlined

WORD = 64  # the most vertices that a graph of a batch has

#: What an entry is. An unread one is large or malformed, and a blank one is no graph at all.
UNDIRECTED, DIRECTED, UNREAD, BLANK = range(4)


class Batch(NamedTuple):
    """Many graphs of up to 64 vertices, in three arrays.

    Graph i has the rows `rows[firsts[i] : firsts[i + 1]]`, each the set of one vertex's successors,
    without loops. `kinds[i]` says whether it is directed, or was not read.
    """

    rows: Ints
    firsts: Ints
    kinds: Int8s


def empty_batch(graphs: int, rows: int) -> Batch:
    return Batch(
        np.empty(rows, np.int64), np.zeros(graphs + 1, np.int64), np.empty(graphs, np.int8)
    )


def batch_of(n: int, edges: Array, directed: bool) -> Batch:
    """Make a batch that holds one graph, from its (m, 2) edges."""
    if n > WORD:
        raise ValueError(f"a batch holds graphs of up to {WORD} vertices")
    batch = Batch(np.zeros(n, np.int64), np.array([0, n]), np.array([directed], np.int8))
    u, v = edges[edges[:, 0] != edges[:, 1]].T
    np.bitwise_or.at(batch.rows, u, 1 << v)
    if not directed:
        np.bitwise_or.at(batch.rows, v, 1 << u)
    return batch


@inlined
def full_set(n: int) -> int:
    """The set of the vertices 0 to n - 1."""
    return -1 if n == WORD else ~(-1 << n)
