"""Lists every Hamiltonian cycle once, by splitting them into cases narrow enough to number.

A case forces some edges and deletes others. Where one is too wide, the Hamiltonian solver refutes
it or finds a cycle. The first smaller case then forces half of that cycle, and each of the others
is the first to differ from it at one of those edges (Lawler). So the search never enters a part
without cycles, and between two cycles lie only polynomially many calls of the solver.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from hcp.solvers import hamiltonian
from hcp.solvers.listing import tuning
from hcp.solvers.listing.numbered import EdgeMasks, NumberedCycles
from lpdp.base.adjacency import adjacency
from lpdp.base.arrays import Array
from lpdp.base.limits import Limits, TooWide
from lpdp.base.traversals import edges_along, levels
from lpdp.instance import Refuted
from reductions.problems.pieces import Piece
from reductions.reduction import Steering

_FREE, _FORCED, _DELETED = range(3)


class _Case(NamedTuple):
    states: Array  # of each edge
    seconds: float  # that its tables may take
    cycle: Array | None = None  # a mask of the edges of one of its cycles, if one is known


def batches(whole: Piece, limits: Limits, tables_only: bool) -> Iterator[EdgeMasks]:
    """Yield every Hamiltonian cycle once, in batches. Raises `Refuted` if there is none.

    With `tables_only` a wide graph is not split into cases, and raises `TooWide`.
    """
    depths = levels(adjacency(whole.n, whole.edges), 0)[whole.edges].sum(axis=1)
    order = np.argsort(-depths, kind="stable")  # the edges left free lie close together
    states = np.where(whole.forced, _FORCED, _FREE).astype(np.int8)
    stack = [iter([_Case(states, np.inf if tables_only else tuning.FIRST_TABLE_SECONDS)])]
    while stack:
        limits.check()
        if (case := next(stack[-1], None)) is None:
            stack.pop()
            continue
        alive = case.states != _DELETED
        piece = Piece.whole(whole.n, whole.edges[alive], case.states[alive] == _FORCED)
        try:
            cycles = _numbered(piece, limits, case.seconds)
            if cycles is None:
                cycle = _any_cycle(whole, case, limits) if case.cycle is None else case.cycle
                free = order[(cycle & (case.states == _FREE))[order]]
                stack.append(_cases_around(case.states, cycle, free[: (len(free) + 1) // 2]))
                continue
        except Refuted:
            if len(stack) == 1:
                raise
            continue
        if cycles.twice:
            stack.append(_cases_at_a_vertex(whole, case, int(piece.degrees().argmin())))
        else:
            for batch in cycles.in_turn(limits):
                used = np.zeros((len(batch.used), len(alive)), np.bool_)
                used[:, alive] = batch.used
                yield EdgeMasks(batch.method, used)
        del cycles  # before the next tables are built


def _cases_at_a_vertex(whole: Piece, case: _Case, vertex: int) -> Iterator[_Case]:
    """Split a case by the first edge that its cycles use at `vertex`.

    With that edge forced, no cycle is numbered in both directions.
    """
    states = case.states.copy()
    for e in np.flatnonzero((whole.edges == vertex).any(axis=1) & (states == _FREE))[:-1]:
        states[e] = _FORCED
        yield _Case(states.copy(), case.seconds)
        states[e] = _DELETED


def _cases_around(states: Array, cycle: Array, edges: Array) -> Iterator[_Case]:
    """Split a case: first its cycles with all of `edges`, then by the first edge that they lack."""
    states = states.copy()
    states[edges] = _FORCED
    yield _Case(states.copy(), tuning.TABLE_SECONDS, cycle)
    for e in edges[::-1]:
        states[e] = _DELETED
        yield _Case(states.copy(), tuning.TABLE_SECONDS)
        states[e] = _FREE


def _numbered(piece: Piece, limits: Limits, seconds: float) -> NumberedCycles | None:
    try:
        return NumberedCycles(piece, limits, exact=False, max_seconds=seconds)
    except TooWide:
        if seconds == np.inf:
            raise
        return None


def _any_cycle(whole: Piece, case: _Case, limits: Limits) -> Array:
    alive = case.states != _DELETED
    problem = Piece.whole(whole.n, whole.edges[alive], case.states[alive] == _FORCED).as_problem()
    vertices = hamiltonian.find(problem, Steering(), limits).answer
    assert vertices is not None
    return edges_along(whole.n, whole.edges, vertices)
