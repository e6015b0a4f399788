"""Trails as simple paths. A vertex that may be passed twice becomes one *port* for each edge.

Its ports are joined to each other at no weight: in a directed graph, each way in to each way out.
Where it is an end or must be visited, a further vertex among its ports stands for it.
"""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from lpdp.base.arrays import Array
from lpdp.base.matches import cliques, equal_pairs
from lpdp.base.traversals import edges_along
from reductions.problems.paths import PathProblem
from reductions.problems.trails import TrailProblem, on_cycles
from reductions.reduction import Reduction


class OpenPorts(Reduction[PathProblem, Array, Array]):
    """From a trail to a path or cycle, with ports only where a vertex can be met twice.

    `reserve` is told the number of edges between ports before they are made. An undirected cycle
    may stay among one vertex's ports. It then lifts to no edge, and stands for no trail.
    """

    def __init__(self, original: TrailProblem, reserve: Callable[[int], object] = int) -> None:
        cyclic = on_cycles(original.n, original.edges, original.directed)
        opened, self._original = _repeatable(original, cyclic), original
        reusable = cyclic & opened[original.edges].all(axis=1)
        self._kept, weights, self._counts = _few_parallel(original, reusable)
        edges = original.edges[self._kept]
        out, back = (np.bincount(ends, minlength=original.n)[opened] for ends in edges.T)
        reserve(int(out @ back if original.directed else (out + back) @ (out + back) // 2))
        self.problem = _with_ports(original, edges, weights, opened)

    def lift(self, answer: Array) -> Array:
        taken = _taken(self.problem, len(self._kept), answer)
        return _spread(self._original, self._kept[taken], self._counts)


class SimplePaths(Reduction[PathProblem, Array, Array]):
    """From a trail to a simple path or cycle, which is a trail that repeats no vertex.

    Other trails are lost, so neither bounds nor refutations hold for the original.
    """

    def __init__(self, original: TrailProblem) -> None:
        self._m, self._kept = (
            len(original.edges),
            np.flatnonzero((original.ranks == 0) & ~original.loops),
        )
        edges, weights = original.edges[self._kept], original.weights[self._kept]
        self.problem = _with_ports(original, edges, weights, np.zeros(original.n, bool))

    def lift(self, answer: Array) -> Array:
        taken = self._kept[_taken(self.problem, len(self._kept), answer)]
        return np.bincount(taken, minlength=self._m) > 0

    def lift_bound(self, bound: float) -> float:
        return np.inf


def _taken(ported: PathProblem, count: int, vertices: Array) -> Array:
    """Which of the first `count` edges, the trail's own, a path or cycle takes."""
    return edges_along(ported.n, ported.edges[:count], vertices, ported.directed, ported.closed)


def _with_ports(trail: TrailProblem, edges: Array, weights: Array, opened: Array) -> PathProblem:
    """Give ports to the vertices of the mask `opened`, which holds every vertex with a loop.

    Parallel edges need ports at one end at least, and so do ends that are one vertex.
    """
    directed, source, target, via = trail.directed, trail.source, trail.target, trail.via
    n, ends = len(opened), edges.flatten()
    tips = np.flatnonzero(opened[ends])
    owners, ports = ends[tips], n + np.arange(len(tips))
    leaving = tips % 2 == 0 if directed else np.ones(len(tips), bool)
    entering = ~leaving if directed else leaving
    ends[tips], n = ports, n + len(tips)

    def links(tails: Array, of_tails: Array, heads: Array, of_heads: Array) -> Array:
        i, j = equal_pairs(of_tails, of_heads).T
        return np.column_stack((tails[i], heads[j]))

    ins, outs = (ports[entering], owners[entering]), (ports[leaving], owners[leaving])
    inner = [links(*ins, *outs) if directed else ports[cliques(owners)]]
    via = tuple(v for v in via if v not in (source, target))
    starts = np.array([*via] + [source] * (source is not None), np.int64)
    inner.append(links(starts, starts, *outs))
    if directed:
        inner.append(links(*ins, starts[: len(via)], starts[: len(via)]))
    if target is not None:
        last = n if opened[target] else target
        inner.append(links(*ins, np.array([last]), np.array([target])))
        target, n = last, n + 1

    renamed = ends.reshape(-1, 2)
    if not directed:  # a loop would lie parallel to the link between its ports, so it is halved
        loops = np.flatnonzero(edges[:, 0] == edges[:, 1])
        middles = n + np.arange(len(loops))
        inner.append(np.column_stack((middles, renamed[loops, 1])))
        renamed[loops, 1], n = middles, n + len(loops)
    edges, required = np.concatenate((renamed, *inner)), np.zeros(n, np.bool_)
    required[list(via)] = True
    weights, forced = (
        np.pad(weights, (0, len(edges) - len(weights))),
        np.zeros(len(edges), np.bool_),
    )
    return PathProblem(n, edges, weights, required, forced, directed, trail.closed, source, target)


def _repeatable(graph: TrailProblem, cyclic: Array) -> Array:
    """Mark the vertices that a trail may meet twice, and that therefore need ports.

    A vertex at which the trail ends needs one edge fewer for that.
    """
    out, back = (np.bincount(ends, minlength=graph.n) for ends in graph.edges.T)
    free = not graph.closed and None in (graph.source, graph.target)
    if graph.directed:
        busy = (np.maximum if free else np.minimum)(out, back) > 1
    else:
        busy = out + back > 3 - free
        busy[graph.edges[graph.ranks > 0]] = True
    busy[graph.edges[graph.loops]] = True
    busy[[end for end in (graph.source, graph.target) if end is not None]] = True
    busy[0] |= free  # the graph may be one ring
    return busy & (np.bincount(graph.edges[cyclic].ravel(), minlength=graph.n) > 0)


def _few_parallel(graph: TrailProblem, reusable: Array) -> tuple[Array, Array, Array]:
    """The edges to keep, their weights, and for each how many of its bundle it stands for.

    A bundle of loops is one loop. Of undirected edges only the parity matters, once one is used:
    the first kept stands for the best odd number, and the first two for the best even number.
    """
    ranks, bundles, firsts = graph.ranks, graph.bundles, np.flatnonzero(graph.ranks == 0)
    sums, m = np.append(0, graph.weights.cumsum()), len(ranks)
    gains = np.append(0, graph.weights[1:] + graph.weights[:-1]) > 0  # with the edge before
    counts = ranks + 1
    if not graph.directed:
        for rank in range(2):
            pairs = bundles[gains & (ranks > rank + 1) & (ranks % 2 == rank)]
            counts[ranks == rank] += 2 * np.bincount(pairs, minlength=m)[bundles[ranks == rank]]
    gaining = np.bincount(bundles[graph.weights > 0], minlength=m)[bundles]
    counts = np.where(graph.loops, gaining.clip(1), counts)
    several = reusable & ~graph.loops
    counts[~several & ~graph.loops] = 1
    kept = np.flatnonzero(ranks < np.where(several, m if graph.directed else 2, 1))
    totals = sums[firsts[bundles] + counts] - sums[firsts[bundles]]
    return kept, (totals - np.append(0, totals[:-1]) * (ranks > 0))[kept], counts


def _spread(graph: TrailProblem, taken: Array, counts: Array) -> Array:
    """The edges that these kept ones stand for."""
    bundles, numbers = np.unique(graph.bundles[taken], return_counts=True)
    wanted = np.zeros(len(counts), np.int64)
    wanted[bundles] = counts[graph.bundles.searchsorted(bundles) + numbers - 1]
    return graph.ranks < wanted[graph.bundles]
