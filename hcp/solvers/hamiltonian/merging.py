"""Merges the cycles of a 2-factor along alternating cycles.

Each try starts on or near a small cycle, drops an edge, and searches breadth first for ways back
that add and drop edges in turn. The cover tells what each would do. One that merges cycles is
taken. Once tries fail, others are taken with the odds of Metropolis: they move a small cycle about,
let it grow until it meets others, or wear it down. This never proves that there is no cycle.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from hcp.solvers.hamiltonian import tuning
from hcp.solvers.hamiltonian.cover import (
    CURSOR,
    CYCLES,
    FIRST,
    LAST,
    SIZE,
    Cover,
    cover_of,
    cycle_of,
    effect_of,
    exchange,
)
from lpdp.base.adjacency import Adjacency
from lpdp.base.arrays import Array, Ints, IntTable, Mask
from lpdp.base.intrinsics import stopped
from lpdp.base.jit import helper, inlined, lean_kernel
from lpdp.base.limits import Limits
from lpdp.base.random import draw, uniform
from reductions.problems.pieces import Piece

_STEP_TICKS = 75
_PORT, _PARENT, _ADDED = range(3)  # a node of the search: an open port, and how it was reached
#: The state: the random word, the tries and steps so far, the fewest cycles that there have been,
#: the largest that one has been, the tries and steps at the last record, and the steps at which
#: a border may next be sought.
_WORD, _TRIES, _STEPS, _FEWEST, _LARGEST, _TRIES_THEN, _STEPS_THEN, _NEXT_SEEK = range(8)


class Costs(NamedTuple):
    """The energy of a 2-factor, in units of the temperature."""

    cycle: float  # of each cycle
    vertex: float  # of each vertex that leaves a cycle which holds nearly all
    elsewhere: float  # of each cycle where the largest has no part; below 0, the others dissolve


class _Search(NamedTuple):
    graph: Adjacency
    forced: Mask
    nodes: IntTable
    seen: Ints  # for each port, the last try that reached it
    closing: Ints  # for each vertex, its edge to the one where the try began, or -1
    taken: Mask  # the edges that the exchange in hand adds
    ports: Ints
    edges: Ints
    scratch: IntTable
    state: Ints


class Merger:
    """Keeps its state, so it can take turns with other work."""

    def __init__(self, piece: Piece, graph: Adjacency, factor: Array, seed: int) -> None:
        n, longest = piece.n, min(2 * piece.n, tuning.LONGEST_EXCHANGE)
        self.piece = piece
        self._search = _Search(
            graph,
            piece.forced,
            np.empty((2 * n + 1, 3), np.int64),
            np.zeros(2 * n, np.int64),
            np.full(n, -1),
            np.zeros(len(piece.edges), np.bool_),
            np.empty(longest, np.int64),
            np.empty(longest, np.int64),
            np.empty((4, longest), np.int64),
            np.array([seed, 0, 0, 0, 0, 0, 0, 0]),
        )
        self.load(factor)

    def load(self, factor: Array) -> None:
        """Go on from another 2-factor."""
        self.cover, state = cover_of(self.piece.n, self.piece.edges, factor), self._search.state
        state[_FEWEST], state[_TRIES_THEN] = self.cycles, state[_TRIES]
        state[_LARGEST] = self.cover.cycles[: self.cycles, SIZE].max()

    @property
    def cycles(self) -> int:
        return int(self.cover.counts[CYCLES])

    @property
    def fewest(self) -> int:
        """The least that `cycles` has been."""
        return int(self._search.state[_FEWEST])

    @property
    def largest(self) -> int:
        """The most vertices that one cycle has had."""
        return int(self._search.state[_LARGEST])

    @property
    def steps(self) -> int:
        return int(self._search.state[_STEPS])

    def run(self, costs: tuple[float, ...], patience: float, limits: Limits) -> int:
        """Search until one cycle is left, or `patience` steps for each vertex have set no record.

        A record is for the fewest cycles, or for the size of the largest. Returns the count
        of `steps` at the last one, or 0.
        """
        state = self._search.state
        before = state[_STEPS_THEN] = self.steps
        steps = float(patience * (self.piece.n + tuning.LEAST_VERTICES))
        _merge(self.cover, self._search, Costs(*map(float, costs)), steps, limits.flag)
        return int(state[_STEPS_THEN]) if state[_STEPS_THEN] > before else 0


@lean_kernel
def _merge(cover: Cover, search: _Search, costs: Costs, patience: float, flag: Ints) -> None:
    state, graph = search.state, search.graph
    counted = state[_STEPS]
    while cover.counts[CYCLES] > 1 and state[_STEPS] - state[_STEPS_THEN] < patience:
        if stopped(flag, _STEP_TICKS * (state[_STEPS] - counted)):
            return
        counted = state[_STEPS]
        state[_TRIES] += 1
        greedy = state[_TRIES] - state[_TRIES_THEN] <= tuning.GREEDY_TRIES
        first = _first_port(cover, search, greedy)
        start, end = graph.start[first >> 1], graph.start[(first >> 1) + 1]
        for i in range(start, end):
            if not cover.chosen[graph.edges[i]]:
                search.closing[graph.neighbours[i]] = graph.edges[i]
        slack = -costs.cycle / 2 if greedy else -math.log(uniform(state))
        size = _find_exchange(cover, search, first, costs, slack)
        for i in range(start, end):
            search.closing[graph.neighbours[i]] = -1
        state[_STEPS] += 4 + (end - start) // 4
        if size:
            state[_STEPS] += exchange(cover, search.ports, search.edges, size) // 8
            largest = _largest(cover, search.ports, size)
            if largest - state[_LARGEST] > tuning.RECORD * (len(cover.order) - state[_LARGEST]):
                state[_LARGEST], state[_STEPS_THEN] = largest, state[_STEPS]
        if cover.counts[CYCLES] < state[_FEWEST]:
            state[_FEWEST], state[_TRIES_THEN] = cover.counts[CYCLES], state[_TRIES]
            state[_STEPS_THEN] = state[_STEPS]


@inlined
def _largest(cover: Cover, ports: Array, size: int) -> int:
    largest = 0
    for i in range(0, size, 2):
        largest = max(largest, cover.cycles[cycle_of(cover, ports[i] >> 1), SIZE])
    return largest


@inlined
def _first_port(cover: Cover, search: _Search, greedy: bool) -> int:
    """One with a free edge, on or near the smallest of a few random cycles."""
    state, graph = search.state, search.graph
    cycle = cover.live[draw(state, cover.counts[CYCLES])]
    for _ in range(tuning.RIVALS):
        other = cover.live[draw(state, cover.counts[CYCLES])]
        cycle = other if cover.cycles[other, SIZE] < cover.cycles[cycle, SIZE] else cycle
    port = cover.cycles[cycle, CURSOR]
    if uniform(state) < tuning.JUMP_CHANCE:
        row = cover.segments[cover.segment[port >> 1]]
        port = cover.order[row[FIRST] + draw(state, row[LAST] - row[FIRST] + 1)] ^ draw(state, 2)
    for _ in range(1 + draw(state, 4)):
        port = cover.mate[port ^ 1]
    if state[_STEPS] >= state[_NEXT_SEEK]:
        port = _seek_border(cover, search, cycle, port)
    cover.cycles[cycle, CURSOR], v = port, port >> 1
    while not greedy and uniform(state) < tuning.STRAY_CHANCE:
        v = graph.neighbours[graph.start[v] + draw(state, graph.start[v + 1] - graph.start[v])]
    port = 2 * v + draw(state, 2)
    return port ^ 1 if search.forced[cover.edge[port]] else port


@helper
def _seek_border(cover: Cover, search: _Search, cycle: int, port: int) -> int:
    """Walk round a cycle from a port to the next vertex that has a neighbour on another cycle.

    In a long and thin graph, large cycles touch in few places, and only there can they merge.
    """
    graph, steps, found = search.graph, 0, False
    for _ in range(cover.cycles[cycle, SIZE]):
        for i in range(graph.start[port >> 1], graph.start[(port >> 1) + 1]):
            found |= cycle_of(cover, graph.neighbours[i]) != cycle
        if found:
            break
        port, steps = cover.mate[port ^ 1], steps + 1
    search.state[_STEPS] += steps // 4
    search.state[_NEXT_SEEK] = search.state[_STEPS] + tuning.SEEK_WAIT * steps
    return port


@inlined
def _find_exchange(cover: Cover, search: _Search, first: int, costs: Costs, slack: float) -> int:
    """Write an exchange that drops the edge at `first` and raises the energy by at most `slack`.

    Returns its size, or 0. The search's reach is random.
    Most are short, and one try in `FAR_TRIES` draws it so that each scale gets the same time.
    """
    state, graph, nodes = search.state, search.graph, search.nodes
    reach = uniform(state)
    reach = tuning.LEAST_REACH / (math.sqrt(reach) if state[_TRIES] % tuning.FAR_TRIES else reach)
    nodes[0, _PORT], nodes[0, _PARENT] = cover.mate[first], -1
    search.seen[first] = search.seen[cover.mate[first]] = state[_TRIES]
    head, tail = 0, 1
    while head < tail and head < reach:
        v = nodes[head, _PORT] >> 1
        degree = graph.start[v + 1] - graph.start[v]
        at = draw(state, 2 * degree)
        for _ in range(2 * min(degree, tuning.BRANCHING)):
            at = at + 1 if at + 1 < 2 * degree else 0
            e = graph.edges[graph.start[v] + (at >> 1)]
            entered = 2 * graph.neighbours[graph.start[v] + (at >> 1)] + (at & 1)
            port = cover.mate[entered]
            if cover.chosen[e] or search.seen[port] == state[_TRIES]:
                continue
            if search.forced[cover.edge[port]]:
                continue
            search.seen[port] = state[_TRIES]
            nodes[tail, _PORT], nodes[tail, _PARENT], nodes[tail, _ADDED] = port, head, e
            if search.closing[port >> 1] >= 0:
                size = _write_exchange(search, cover, first, tail)
                state[_STEPS] += size
                if size:
                    valid, cycles, squares = effect_of(cover, search.ports, size, search.scratch)
                    rise = costs.cycle * cycles - costs.vertex * squares / (2 * len(cover.order))
                    if _largest(cover, search.ports, size) < tuning.GIANT * state[_LARGEST]:
                        rise = costs.elsewhere * cycles
                    if valid and rise <= slack:
                        return size
            tail += 1
        head, state[_STEPS] = head + 1, state[_STEPS] + 1
    return 0


@helper
def _write_exchange(search: _Search, cover: Cover, first: int, node: int) -> int:
    """Trace it backwards from the closing edge. Returns its size, or 0 if it adds an edge twice."""
    nodes, ports, edges = search.nodes, search.ports, search.edges
    ports[0], ports[1], edges[0] = cover.mate[first], first, search.closing[nodes[node, _PORT] >> 1]
    size, valid = 2, True
    while node > 0 and size < len(ports) - 1:
        ports[size], ports[size + 1] = nodes[node, _PORT], cover.mate[nodes[node, _PORT]]
        edges[size >> 1], node, size = nodes[node, _ADDED], nodes[node, _PARENT], size + 2
    for i in range(size >> 1):
        valid, search.taken[edges[i]] = valid and not search.taken[edges[i]], True
    for i in range(size >> 1):
        search.taken[edges[i]] = False
    return size if valid and node == 0 else 0
