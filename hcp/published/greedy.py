"""The four heuristics of Kliemann, Schielke and Srivastav's comparison (section 2).

Each is an ordinary depth-first search, run from one start after another, whose answer is the
heaviest path that was ever on its stack. They differ in which unvisited neighbour comes next:

    Warnsdorf       one with the fewest unvisited neighbours
    Pohl-Warnsdorf  among those, one whose own neighbour has the fewest
    Pongracz        one farthest from a reference vertex, which takes the place of the start
    random          any

Remaining ties are broken at random. Weights count in the answer, never in the choice.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from lpdp import Limits, Path
from lpdp.adjacency import Adjacency, adjacency
from lpdp.instance import WEIGHT_LIMIT, Array
from lpdp.intrinsics import stopped
from lpdp.jit import inlined, kernel

WARNSDORF, POHL_WARNSDORF, PONGRACZ, RANDOM = range(4)

FREE = -1  # in place of a source or a target

_VISITED = 1 << 31  # added to a vertex's count of unvisited neighbours
_NOTHING = -WEIGHT_LIMIT


class _Plan(NamedTuple):
    rule: int
    source: int
    target: int
    to_beat: int
    enough: int


class _Work(NamedTuple):
    """Arrays by vertex, but for `dice`, the one word of a linear congruential generator."""

    left: Array
    parent: Array
    through: Array
    weight: Array
    distance: Array
    seen: Array  # the vertices of the latest search, in order
    best_vertices: Array  # from the far end back to the start
    best_edges: Array
    dice: Array


class Greedy:
    """Runs the searches on one graph. It is spent once a limit has stopped it."""

    def __init__(self, n: int, edges: Array, weights: Array, rng: np.random.Generator) -> None:
        self._graph, self._weights = adjacency(n, edges), weights
        self._work = _Work._make(
            [np.diff(self._graph.start), *np.full((7, n), -1), rng.integers(1 << 62, size=1)]
        )

    def improve(
        self,
        best: Path | None,
        rule: int,
        starts: Array,
        enough: int,
        limits: Limits,
        ends: tuple[int, int] = (FREE, FREE),
    ) -> Path | None:
        """The better of `best` and a search for each of `starts`, up to the weight `enough`.

        With a source, every search begins there. A target needs a source.
        """
        plan = _Plan(rule, *ends, _NOTHING if best is None else best.weight, enough)
        work = self._work
        size, weight = _restart(self._graph, self._weights, work, plan, starts, limits.flag)
        if size == 0:
            return best
        vertices, edges = work.best_vertices[:size], work.best_edges[: size - 1]
        return Path(vertices[::-1].copy(), edges[::-1].copy(), weight)


@kernel
def _restart(
    graph: Adjacency, weights: Array, work: _Work, plan: _Plan, starts: Array, flag: Array
) -> tuple[int, int]:
    """The vertex count and the weight of the best path; the count is 0 if none beat the plan's."""
    size, best = 0, plan.to_beat
    for start in starts:
        if best >= plan.enough or stopped(flag):
            break
        root = start
        if plan.rule == PONGRACZ:
            reached = _measure_distances(graph, work, start)
            root = work.seen[_roll(work) % reached]
        if plan.source != FREE:
            root = plan.source
        end, weight, visited = _search(graph, weights, work, plan, root, flag)
        if weight > best:
            size, best = 0, weight
            while end >= 0:
                work.best_vertices[size], work.best_edges[size] = end, work.through[end]
                size, end = size + 1, work.parent[end]
        for i in range(visited):
            v = work.seen[i]
            work.left[v] = graph.start[v + 1] - graph.start[v]
    return size, best


@inlined
def _roll(work: _Work) -> int:
    """31 random bits."""
    work.dice[0] = work.dice[0] * 6364136223846793005 + 1442695040888963407
    return (work.dice[0] >> 33) & (_VISITED - 1)


@inlined
def _measure_distances(graph: Adjacency, work: _Work, origin: int) -> int:
    """Search breadth first, and return how many vertices that has listed in `work.seen`."""
    for v in range(len(work.distance)):
        work.distance[v] = -1
    work.seen[0], work.distance[origin] = origin, 0
    done, reached = 0, 1
    while done < reached:
        v = work.seen[done]
        done += 1
        for i in range(graph.start[v], graph.start[v + 1]):
            w = graph.neighbours[i]
            if work.distance[w] < 0:
                work.seen[reached], work.distance[w] = w, work.distance[v] + 1
                reached += 1
    return reached


@inlined
def _search(
    graph: Adjacency, weights: Array, work: _Work, plan: _Plan, root: int, flag: Array
) -> tuple[int, int, int]:
    """One search: the end and the weight of its best path, and how many vertices it visited.

    The target is never entered. Each of its neighbours offers a path that ends there.
    """
    v, visited, end, best = root, 0, plan.target, _NOTHING
    work.parent[root], work.weight[root] = -1, 0
    if plan.target != FREE:
        work.left[plan.target] = 2 * _VISITED
    while v >= 0 and not stopped(flag):
        if work.left[v] < _VISITED:
            work.left[v] += _VISITED
            work.seen[visited] = v
            visited += 1
            if plan.target == FREE and work.weight[v] > best:
                end, best = v, work.weight[v]
            for i in range(graph.start[v], graph.start[v + 1]):
                w = graph.neighbours[i]
                work.left[w] -= 1
                if w == plan.target and work.weight[v] + weights[graph.edges[i]] > best:
                    best = work.weight[v] + weights[graph.edges[i]]
                    work.parent[w], work.through[w] = v, graph.edges[i]
        i = _choose(graph, work, plan.rule, v) if work.left[v] > _VISITED else -1
        if i < 0:
            v = work.parent[v]
        else:
            w, e = graph.neighbours[i], graph.edges[i]
            work.parent[w], work.through[w], work.weight[w] = v, e, work.weight[v] + weights[e]
            v = w
    return end, best, visited


@inlined
def _choose(graph: Adjacency, work: _Work, rule: int, v: int) -> int:
    """The place in v's adjacency of the neighbour to visit next, or -1."""
    choice, least, least_tie = -1, _VISITED, 0
    for i in range(graph.start[v], graph.start[v + 1]):
        w = graph.neighbours[i]
        if work.left[w] >= _VISITED:
            continue
        key = -work.distance[w] if rule == PONGRACZ else 0 if rule == RANDOM else work.left[w]
        if key > least:
            continue
        tie = _roll(work)
        if rule == POHL_WARNSDORF:
            fewest = _VISITED
            for j in range(graph.start[w], graph.start[w + 1]):
                fewest = min(fewest, work.left[graph.neighbours[j]])
            tie += fewest * _VISITED
        if key < least or tie < least_tie:
            choice, least, least_tie = i, key, tie
    return choice
