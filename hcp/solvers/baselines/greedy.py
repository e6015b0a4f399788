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

from lpdp import LimitReached, Limits, Path
from lpdp.base.adjacency import adjacency
from lpdp.base.arrays import Array, Ints, Uint32s
from lpdp.base.intrinsics import stopped
from lpdp.base.jit import inlined, kernel
from lpdp.base.random import next_word
from lpdp.instance import WEIGHT_LIMIT

WARNSDORF, POHL_WARNSDORF, PONGRACZ, RANDOM = range(4)

FREE = -1  # in place of a source or a target

_VISITED = 1 << 30  # added to a vertex's count of unvisited neighbours
_TIE_BITS = 30  # a neighbour's score is its rule's key, followed by this many random bits
_NOTHING = -WEIGHT_LIMIT


class _Plan(NamedTuple):
    rule: int
    source: int
    target: int
    to_beat: int
    enough: int
    seed: int


class _Compact(NamedTuple):
    """Adjacency lists in 32 bits: half the cache, and no test for negative indices."""

    start: Uint32s
    neighbours: Uint32s
    edges: Ints


class _Work(NamedTuple):
    """The arrays that a search writes. Most are indexed by visit, so writes are in sequence."""

    left: Uint32s  # by vertex: its unvisited neighbours
    distance: Ints  # by vertex; it stays the same for all under the rule RANDOM
    vertex: Ints
    parent: Ints  # the visit that led to this one
    arc: Ints  # the place in the adjacency over which it did
    weight: Ints
    best_vertices: Ints  # from the far end back to the start
    best_edges: Ints


class Greedy:
    """Runs one rule's searches on one graph. It cannot be used again once a limit stops it."""

    def __init__(
        self, rule: int, n: int, edges: Array, weights: Array, rng: np.random.Generator
    ) -> None:
        if max(n, len(edges)) >= _VISITED:
            raise LimitReached("the graph has too many vertices or edges for this method")
        # The searches wait on memory above all, so what they read at random takes 32 bits.
        start, neighbours, through = adjacency(n, edges)
        self._graph = _Compact(start.astype(np.uint32), neighbours.astype(np.uint32), through)
        self._rule, self._weights, self._rng = rule, weights[through], rng
        self._work = _Work._make([np.diff(self._graph.start), *np.full((7, n), -1)])

    def improve(
        self,
        best: Path | None,
        starts: Array,
        enough: int,
        limits: Limits,
        ends: tuple[int, int] = (FREE, FREE),
    ) -> Path | None:
        """Search once for each of `starts`, and return the best path found, or else `best`.

        It stops at the weight `enough`. With a source in `ends`, every search begins there. A
        target needs a source.
        """
        to_beat, seed = _NOTHING if best is None else best.weight, int(self._rng.integers(1 << 62))
        plan = _Plan(self._rule, *ends, to_beat, enough, seed)
        work = self._work
        size, weight = _restart(self._graph, self._weights, work, plan, starts, limits.flag)
        if size == 0:
            return best
        vertices, edges = work.best_vertices[:size], work.best_edges[: size - 1]
        return Path(vertices[::-1].copy(), edges[::-1].copy(), weight)


@kernel
def _restart(
    graph: _Compact, weights: Ints, work: _Work, plan: _Plan, starts: Ints, flag: Ints
) -> tuple[int, int]:
    """Search from each start, and return the best path's number of vertices and its weight.

    The number is 0 if no path beats `plan.to_beat`. The path is left in `work`.
    """
    size, best, salt = 0, plan.to_beat, plan.seed
    for start in starts:
        if best >= plan.enough or stopped(flag, 200):
            break
        root, salt = start, next_word(salt)
        if plan.rule == PONGRACZ:
            reached = _measure_distances(graph, work, start)
            root = work.vertex[_roll(salt) % reached]
        work.vertex[0] = root if plan.source == FREE else plan.source
        visits = _search(graph, weights, work, plan, salt, flag)
        end, weight = _best_end(graph, weights, work, plan.target, visits)
        if weight > best:
            size, best = 0, weight
            while end >= 0:
                work.best_vertices[size] = work.vertex[end]
                if end > 0:
                    work.best_edges[size] = graph.edges[work.arc[end]]
                size, end = size + 1, work.parent[end]
        for v in work.vertex[:visits]:
            work.left[v] = graph.start[v + 1] - graph.start[v]
    return size, best


@inlined
def _arcs(graph: _Compact, v: int) -> range:
    return range(np.int64(graph.start[v]), np.int64(graph.start[v + 1]))


@inlined
def _roll(value: int) -> int:
    """Random bits that depend on the value alone."""
    mixed = value * 0x2545F4914F6CDD1D
    return ((mixed ^ mixed >> 32) * 0x2545F4914F6CDD1D) >> 34 & ((1 << _TIE_BITS) - 1)


@inlined
def _measure_distances(graph: _Compact, work: _Work, origin: int) -> int:
    """Search breadth first, and return how many vertices that has listed in `work.vertex`."""
    for v in range(len(work.distance)):
        work.distance[v] = -1
    work.vertex[0], work.distance[origin] = origin, 0
    done, reached = 0, 1
    while done < reached:
        v = work.vertex[done]
        done += 1
        for i in _arcs(graph, v):
            w = graph.neighbours[i]
            if work.distance[w] < 0:
                work.vertex[reached], work.distance[w] = w, work.distance[v] + 1
                reached += 1
    return reached


@inlined
def _search(
    graph: _Compact, weights: Array, work: _Work, plan: _Plan, salt: int, flag: Array
) -> int:
    """Search from `work.vertex[0]`, never entering the target. Returns the number of visits."""
    at, visits, fresh = 0, 1, 1
    work.parent[0], work.weight[0] = -1, 0
    if plan.target != FREE:
        work.left[plan.target] = 2 * _VISITED
    while at >= 0 and not stopped(flag, 40):
        v = work.vertex[at]
        work.left[v] += fresh * _VISITED
        choice, least = -1, _VISITED << _TIE_BITS
        for i in _arcs(graph, v):
            w = graph.neighbours[i]
            work.left[w] = key = work.left[w] - fresh
            if plan.rule >= PONGRACZ:
                key = max(key & -_VISITED, _VISITED - 2 - work.distance[w])
            score = key << _TIE_BITS | _roll(salt + i)
            choice, least = i if score < least else choice, min(score, least)
        if choice < 0:
            at, fresh = work.parent[at], 0
            while at >= 0 and work.left[work.vertex[at]] == _VISITED:
                at = work.parent[at]
            continue
        if plan.rule == POHL_WARNSDORF:
            choice = _break_tie(graph, work, v, least >> _TIE_BITS, salt)
        work.vertex[visits], work.parent[visits] = graph.neighbours[choice], at
        work.arc[visits], work.weight[visits] = choice, work.weight[at] + weights[choice]
        at, visits, fresh = visits, visits + 1, 1
    return visits


@inlined
def _break_tie(graph: _Compact, work: _Work, v: int, left: int, salt: int) -> int:
    """Pohl's choice among the arcs from v to vertices with `left` unvisited neighbours."""
    choice, least = -1, 2 * _VISITED << _TIE_BITS
    for i in _arcs(graph, v):
        w = graph.neighbours[i]
        if work.left[w] == left:
            fewest = _VISITED
            for j in _arcs(graph, w):
                fewest = min(fewest, work.left[graph.neighbours[j]])
            score = fewest << _TIE_BITS | _roll(salt + i)
            choice, least = i if score < least else choice, min(score, least)
    return choice


@inlined
def _best_end(
    graph: _Compact, weights: Array, work: _Work, target: int, visits: int
) -> tuple[int, int]:
    """The visit that ends the best path, and its weight. A target becomes one more visit."""
    end, best = 0, _NOTHING
    for at in range(visits):
        if target == FREE:
            end, best = at if work.weight[at] > best else end, max(work.weight[at], best)
            continue
        for i in _arcs(graph, work.vertex[at]):
            if graph.neighbours[i] == target and work.weight[at] + weights[i] > best:
                end, best = visits, work.weight[at] + weights[i]
                work.vertex[end], work.parent[end], work.arc[end] = target, at, i
    return end, best
