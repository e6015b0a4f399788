"""A random 2-factor, that is a cover by disjoint cycles, or the proof that there is none.

Edges are taken greedily, and each vertex that is left short gets an augmenting trail. That search
knows no blossoms, which makes it several times quicker, and complete on bipartite graphs. What it
cannot finish goes to the exact method.
"""

from __future__ import annotations

import numpy as np

from hcp.solvers.hamiltonian.blossoms import complete
from lpdp.base.adjacency import Adjacency
from lpdp.base.arrays import Array, Int8s, Ints, IntTable
from lpdp.base.intrinsics import stopped
from lpdp.base.jit import helper, lean_kernel
from lpdp.base.limits import Limits
from reductions.problems.pieces import Piece

_FREE, _CHOSEN, _FORCED = range(3)
_NODE, _PARENT, _EDGE = range(3)  # node 2v lacks an edge, and node 2v + 1 has one too many
_FAILURES = 3  # each may have searched the whole graph


def two_factor(piece: Piece, graph: Adjacency, seed: int, limits: Limits) -> Array:
    """Which edges of a shrunk piece form a 2-factor through its forced edges. May be `Refuted`."""
    rng, status = np.random.default_rng(seed), _FORCED * piece.forced.astype(np.int8)
    needs = 2 - np.bincount(piece.edges[piece.forced].ravel(), minlength=piece.n)
    _take_greedily(piece.edges, rng.permutation(len(status)), status, needs)
    queue, seen = np.empty((2 * piece.n, 3), np.int64), np.zeros(2 * piece.n, np.int64)
    roots = rng.permutation(np.arange(piece.n).repeat(needs))
    _augment_all(graph, roots, status, needs, queue, seen, limits.flag)
    limits.check()
    return complete(piece, status != _FREE, limits) if needs.any() else status != _FREE


@lean_kernel
def _take_greedily(edges: IntTable, order: Ints, status: Int8s, needs: Ints) -> None:
    for e in order:
        u, v = edges[e, 0], edges[e, 1]
        if needs[u] and needs[v] and status[e] == _FREE:
            status[e], needs[u], needs[v] = _CHOSEN, needs[u] - 1, needs[v] - 1


@lean_kernel
def _augment_all(
    graph: Adjacency,
    roots: Ints,
    status: Int8s,
    needs: Ints,
    queue: IntTable,
    seen: Ints,
    flag: Ints,
) -> None:
    failures = head = 0
    for stamp, root in enumerate(roots):
        if failures == _FAILURES or stopped(flag, 10 + 20 * head):
            return
        head = 0
        if needs[root] == 0:
            continue
        queue[0, _NODE], seen[2 * root], head, tail = 2 * root, stamp + 1, 0, 1
        needs[root] -= 1
        while head < tail:
            v, dropping = queue[head, _NODE] >> 1, queue[head, _NODE] & 1
            for i in range(graph.start[v], graph.start[v + 1]):
                u, e = graph.neighbours[i], graph.edges[i]
                node = 2 * u + 1 - dropping
                if seen[node] <= stamp and status[e] == dropping:
                    seen[node] = stamp + 1
                    queue[tail, _NODE], queue[tail, _PARENT], queue[tail, _EDGE] = node, head, e
                    tail += 1
                    if not dropping and needs[u] and _flip(status, queue, tail - 1):
                        needs[u], tail = needs[u] - 1, 0
                        break
            head += 1
        if tail:
            needs[root], failures = needs[root] + 1, failures + 1


@helper
def _flip(status: Array, queue: Array, last: int) -> bool:
    """Exchange the edges on the way to a node, unless one of them comes twice."""
    at = last
    while at > 0 and status[queue[at, _EDGE]] != queue[at, _NODE] & 1:
        status[queue[at, _EDGE]] ^= 1
        at = queue[at, _PARENT]
    while at > 0 and last != at:
        status[queue[last, _EDGE]] ^= 1
        last = queue[last, _PARENT]
    return at == 0
