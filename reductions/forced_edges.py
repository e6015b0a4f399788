"""Shrinks a Hamiltonian cycle problem by what its degrees force. The count of cycles is kept.

A vertex with two edges forces both. A vertex with two forced edges loses the rest. An edge that
would close a forced path into a short cycle goes. At the fixed point each forced path contracts
to one forced edge, so the forced edges of a shrunk piece form a matching.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from lpdp.base.adjacency import Adjacency, adjacency
from lpdp.base.arrays import Array, Int8s, Ints, IntTable, Mask
from lpdp.base.jit import helper, kernel
from lpdp.instance import Refuted
from reductions.pieces import IntoPieces
from reductions.problems.pieces import Piece

_FREE, _FORCED, _DELETED = range(3)
_FAULTS = (
    "",
    "forced edges leave vertex {} fewer than two edges",
    "three edges are forced at vertex {}",
    "forced edges close a short cycle through vertex {}",
)
_STARVED, _CROWDED, _SHORT = 1, 2, 3
_TOP, _TAKEN, _FAULT, _CULPRIT = range(4)


class _State(NamedTuple):
    status: Int8s  # of each edge
    degree: Ints  # edges not deleted
    taken: Ints  # forced edges
    other_end: Ints  # of the forced path that a vertex ends
    stack: Ints  # vertices to look at again
    counters: Ints


def shrink(piece: Piece) -> IntoPieces:
    """Fix the edges that every cycle uses. One piece is left, or none if those are a cycle.

    Raises `Refuted` if the rules show that there is no cycle.
    """
    n, m = piece.n, len(piece.edges)
    state = _State(
        np.zeros(m, np.int8),
        piece.degrees(),
        np.zeros(n, np.int64),
        np.arange(n),
        np.empty(4 * n + 4, np.int64),
        np.zeros(4, np.int64),
    )
    _propagate(piece.edges, piece.forced, adjacency(n, piece.edges), state)
    if state.counters[_FAULT]:
        raise Refuted(_FAULTS[state.counters[_FAULT]], [piece.names[state.counters[_CULPRIT]]])
    fixed = np.flatnonzero(state.status == _FORCED)
    if len(fixed) == n:
        return IntoPieces([], piece.origins[fixed])
    if len(fixed) == 0:
        return IntoPieces([piece])
    ends = np.flatnonzero((state.taken == 1) & (np.arange(n) < state.other_end))
    paths = np.column_stack((ends, state.other_end[ends]))
    rest = piece.part(np.flatnonzero(state.status == _FREE), paths)
    return IntoPieces([rest], piece.origins[fixed])


@helper
def _push(state: _State, v: int) -> None:
    state.stack[state.counters[_TOP]] = v
    state.counters[_TOP] += 1


@helper
def _fail(state: _State, fault: int, v: int) -> None:
    if state.counters[_FAULT] == 0:
        state.counters[_FAULT], state.counters[_CULPRIT] = fault, v


@helper
def _delete(edges: Array, state: _State, e: int) -> None:
    state.status[e] = _DELETED
    for v in (edges[e, 0], edges[e, 1]):
        state.degree[v] -= 1
        if 1 <= state.degree[v] <= 2:
            _push(state, v)


@helper
def _force(edges: Array, graph: Adjacency, state: _State, e: int) -> None:
    n, u, v = len(state.degree), edges[e, 0], edges[e, 1]
    if state.status[e] == _DELETED:
        return _fail(state, _SHORT, u)
    if state.taken[u] == 2 or state.taken[v] == 2:
        return _fail(state, _CROWDED, u if state.taken[u] == 2 else v)
    state.status[e] = _FORCED
    state.counters[_TAKEN] += 1
    a, b = state.other_end[u], state.other_end[v]
    if a == v and state.counters[_TAKEN] < n:
        return _fail(state, _SHORT, u)
    state.other_end[a], state.other_end[b] = b, a
    for w in (u, v):
        state.taken[w] += 1
        if state.taken[w] == 2:
            _push(state, w)
    if state.counters[_TAKEN] < n - 1:
        if graph.start[a + 1] - graph.start[a] > graph.start[b + 1] - graph.start[b]:
            a, b = b, a
        for i in range(graph.start[a], graph.start[a + 1]):
            if graph.neighbours[i] == b and state.status[graph.edges[i]] == _FREE:
                _delete(edges, state, graph.edges[i])
    return None


@kernel
def _propagate(edges: IntTable, forced: Mask, graph: Adjacency, state: _State) -> None:
    for v in range(len(state.degree)):
        if state.degree[v] <= 2:
            _push(state, v)
    for e in range(len(edges)):
        if forced[e] and not state.counters[_FAULT]:
            _force(edges, graph, state, e)
    while state.counters[_TOP] and not state.counters[_FAULT]:
        state.counters[_TOP] -= 1
        v = state.stack[state.counters[_TOP]]
        for i in range(graph.start[v], graph.start[v + 1]):
            e = graph.edges[i]
            if state.status[e] == _FREE and not state.counters[_FAULT]:
                if state.taken[v] == 2:
                    _delete(edges, state, e)
                elif state.degree[v] == 2:
                    _force(edges, graph, state, e)
        if state.degree[v] < 2:
            _fail(state, _STARVED, v)
