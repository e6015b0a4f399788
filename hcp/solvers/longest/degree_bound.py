"""An upper bound from degrees: a Lagrangian relaxation of covers by disjoint cycles.

Each edge's weight is split between its two ends. Each vertex then picks on its own: its two
largest shares or nothing, and exactly one if it is an end of the path. Whatever the split, the
picks sum to at least the weight of any path. Subgradient steps (Polyak's, with momentum) shift
weight towards the split at which both ends of every edge agree. The limit is the fractional
2-matching in which no edge is used more than its vertices are. The steps start from even shares or,
if that is lower, from giving an independent set nothing, as suits unequal bipartite sides.

The sum is then rounded down to a weight that a path can have: a multiple of the weights' common
divisor, and of the right parity where all cycles are even, as in a bipartite graph.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from hcp.solvers.longest import tuning
from lpdp.base.adjacency import Adjacency, adjacency
from lpdp.base.arrays import Array, Floats, Ints, Mask
from lpdp.base.intrinsics import stopped
from lpdp.base.jit import helper, kernel
from lpdp.base.limits import Limits
from lpdp.base.union_find import components

_BEST, _PACE, _WAITED = range(3)


class _Split(NamedTuple):
    ends: Mask  # (n,) bool
    halves: Floats
    shift: Floats  # what the lower end gets beyond its half
    votes: Floats  # 1 if the lower end alone picks the edge, -1 if the higher alone does
    heading: Floats
    state: Floats


class DegreeBound:
    """An upper bound that falls step by step, on the paths between two `ends` or else on cycles.

    The graph is connected.
    """

    def __init__(self, n: int, edges: Array, weights: Array, ends: tuple[int, ...] = ()) -> None:
        self._graph = adjacency(n, edges)
        self._divisor = int(np.gcd.reduce(weights)) or 1
        units = weights // self._divisor
        self._step, self._rest = weight_classes(n, edges, units, ends)
        is_end = np.zeros(n, np.bool_)
        is_end[list(ends)] = True
        alone = _independent(self._graph, np.argsort(np.diff(self._graph.start)))
        away = alone[edges.max(axis=1)] - alone[edges.min(axis=1)]
        starts = (self._start(is_end, units / 2, lean) for lean in (0, away))
        self._split = min(starts, key=lambda split: split.state[_BEST])

    def _start(self, is_end: Array, halves: Array, lean: Array | int) -> _Split:
        votes, heading = np.zeros((2, len(halves)))
        split = _Split(is_end, halves, lean * halves, votes, heading, np.array([math.inf, 1, 0]))
        _descend(self._graph, split, 0.0, math.inf, 1, np.zeros(1, np.int64))  # only evaluates
        heading[:] = 0
        return split

    @property
    def converged(self) -> bool:
        return bool(self._split.state[_PACE] < tuning.LEAST_PACE)

    def tighten(self, known: int, steps: int, flag: Array) -> int:
        """The bound after more steps. They aim at the weight `known`, and stop there."""
        goal = known // self._divisor
        slack = self._step - (goal - self._rest) % self._step
        _descend(self._graph, self._split, float(goal), float(goal + slack), steps, flag)
        units = math.floor(self._split.state[_BEST])
        return (units - (units - self._rest) % self._step) * self._divisor


def cycle_bound(n: int, edges: Array, weights: Array, known: float, limits: Limits) -> int:
    """A bound on the cycles of a connected graph, which need not go below `known`."""
    relaxation = DegreeBound(n, edges, weights)
    with limits.share(tuning.CYCLE_SHARE * limits.remaining()) as share:
        first = relaxation.tighten(0, 1, share.flag)
        goal = first // 2 if known == -math.inf else int(known)
        return relaxation.tighten(goal, tuning.CYCLE_STEPS, share.flag)


def weight_classes(n: int, edges: Array, weights: Array, ends: tuple[int, ...]) -> tuple[int, int]:
    """Return a divisor, and the remainder by it that the weight of every path leaves.

    The paths are those between the ends. Without ends, this holds for cycles.
    """
    divisor = int(np.gcd.reduce(weights)) or 1
    even = 2 * edges + np.column_stack((0 * weights, weights // divisor & 1))  # in the double cover
    count, sides = components(2 * n, np.concatenate((even, even ^ 1)))
    if count == 1:
        return divisor, 0
    return 2 * divisor, int(sides[::2][list(ends)].sum()) % 2 * divisor


@kernel
def _independent(graph: Adjacency, order: Ints) -> Array:
    """1 for the vertices of a greedy independent set, else 0."""
    chosen = np.zeros(len(order), np.int64)
    for v in order:
        chosen[v] = 1
        for i in range(graph.start[v], graph.start[v + 1]):
            chosen[v] &= 1 - chosen[graph.neighbours[i]]
    return chosen


@helper
def _pick(graph: Adjacency, split: _Split) -> float:
    """The sum of all picks, raised by more than rounding can have cost. Adds to the votes."""
    total = size = 0.0
    for v in range(len(split.ends)):
        first = second = -np.inf
        one = other = 0
        for i in range(graph.start[v], graph.start[v + 1]):
            e = graph.edges[i]
            share = split.halves[e] + (
                split.shift[e] if v < graph.neighbours[i] else -split.shift[e]
            )
            if share > second:
                second, other = share, i
                if share > first:
                    first, second, one, other = second, first, other, one
            size += abs(split.halves[e]) + abs(split.shift[e])
        if split.ends[v] or first + second > 0:
            total += first
            split.votes[graph.edges[one]] += 1 if v < graph.neighbours[one] else -1
            if not split.ends[v]:
                total += second
                split.votes[graph.edges[other]] += 1 if v < graph.neighbours[other] else -1
    return total + size * (2 * len(split.ends) + 8) * 2.0**-52


@kernel
def _descend(
    graph: Adjacency, split: _Split, goal: float, enough: float, steps: int, flag: Ints
) -> None:
    state, heading = split.state, split.heading
    for _ in range(steps):
        total = _pick(graph, split)
        state[_WAITED] = 0 if total < state[_BEST] - 1e-4 * (total - goal) else state[_WAITED] + 1
        state[_BEST] = min(state[_BEST], total)
        if state[_WAITED] > tuning.IDLE_STEPS:
            state[_PACE], state[_WAITED] = state[_PACE] * tuning.SHORTEN, 0
        norm = 1e-9
        for e in range(len(heading)):
            heading[e], split.votes[e] = tuning.MOMENTUM * heading[e] + split.votes[e], 0
            norm += heading[e] ** 2
        if (
            state[_BEST] < enough
            or state[_PACE] < tuning.LEAST_PACE
            or stopped(flag, 15 * len(heading))
        ):
            return
        stride = state[_PACE] * (state[_BEST] - goal) / max(norm, 1.0)
        for e in range(len(heading)):
            split.shift[e] -= stride * heading[e]
