"""Best-first branch and bound for trails, on the relaxation that ignores connectedness.

Where the relaxation's edges fall into several components, one of those is chosen. A trail either
keeps off its vertices, or stays among them, or takes one of the edges that lead out. None of these
cases allows the same set of edges again.
"""

from __future__ import annotations

import heapq
import math
from collections.abc import Iterator
from itertools import count

import numpy as np

from hcp.solvers.incumbent import Incumbent
from hcp.solvers.trails.relaxation import BANNED, FORCED, FREE, relax
from lpdp.base.arrays import Array
from lpdp.base.limits import LimitReached, Limits
from reductions.problems.trails import TrailProblem

METHOD = "branch-and-bound"

_NODE_BYTES = 400  # besides two for each edge


class TrailBranching:
    """A search that can be stopped at any time, and taken up again."""

    def __init__(self, graph: TrailProblem, used: Array, best: Incumbent[Array]) -> None:
        """Start from `used`, the mask of the edges that the whole graph's relaxation takes."""
        self._graph, self._best, self._tickets = graph, best, count(0, -1)
        self._open: list[tuple[int, int, Array, Array]] = []
        self._add(np.full(len(used), FREE, np.int8), used)

    def run(self, limits: Limits) -> None:
        """Search until the best trail is proved, or until it is shown that there is none."""
        graph, best = self._graph, self._best
        while self._open and not best.proved:
            key, _, states, used = self._open[0]
            best.tighten(-key, METHOD)
            if best.proved:
                return
            children = []
            for case in self._cases(states, used):
                relaxed = relax(graph, graph.weights, case, limits)
                if relaxed is not None and self._is_open(relaxed):
                    children.append((case, relaxed))
                held = len(self._open) + len(children)
                if held * (_NODE_BYTES + 2 * len(used)) > limits.memory // 2:
                    raise LimitReached(
                        "the cases that are still to be searched fill the memory limit"
                    )
            heapq.heappop(self._open)
            for case, relaxed in children:
                self._add(case, relaxed)
        best.tighten(-math.inf, METHOD)

    @property
    def exhausted(self) -> bool:
        return not self._open

    def _add(self, states: Array, used: Array) -> None:
        heapq.heappush(self._open, (-self._graph.weight(used), next(self._tickets), states, used))

    def _is_open(self, used: Array) -> bool:
        """Offer the trail among these edges. Returns whether their case may hold a better one."""
        graph = self._graph
        if graph.weight(used) <= self._best.weight:
            return False
        if (trail := graph.trail_in(used, graph.fragments(used))) is not None:
            self._best.offer(graph.heaviest(trail))
        return graph.weight(used) > self._best.weight

    def _cases(self, states: Array, used: Array) -> Iterator[Array]:
        """Yield the state of each edge in each case that the node with these states splits into."""
        graph, pieces = self._graph, self._graph.fragments(used)
        sides, firsts = pieces.of_vertex[graph.edges], (graph.ranks == 0) & (states == FREE)
        if pieces.size > 1:
            ways = sides[firsts & (sides[:, 0] != sides[:, 1])].ravel()
            piece = np.bincount(ways[ways >= 0], minlength=pieces.size).argmin()
            inside = (sides == piece).sum(axis=1)
            for banned, lost in (
                (inside > 0, pieces.required[piece]),
                (inside < 2, len(graph.required) - pieces.required[piece]),
            ):
                if not lost and not (states[banned] == FORCED).any():
                    yield np.where(banned, BANNED, states)
            firsts &= inside == 1
        elif pieces.size == 1:  # no edges, where a closed trail needs one
            firsts &= (sides == 0).any(axis=1)
        states = states.copy()
        for e in np.flatnonzero(firsts).tolist():
            case = states.copy()
            case[e] = FORCED
            yield case
            states[graph.bundles == graph.bundles[e]] = BANNED
