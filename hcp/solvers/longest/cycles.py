"""The longest cycle, as a few s–t instances.

A cycle lies in one *part*: a bicomponent, or in a directed graph a strongly connected component.
Take the most promising part and one of its vertices: the cycles through it are paths from it to a
twin of itself. Then delete the vertex, and go on with the parts that remain. The vertices are taken
from a balanced separator, so after about as many runs as the graph is wide it falls into halves,
whose bounds no longer beat the best cycle.
"""

from __future__ import annotations

import heapq
import math
from collections.abc import Iterator
from contextlib import suppress
from itertools import count, islice
from typing import NamedTuple

import numpy as np

from hcp.solvers.longest import tuning
from hcp.solvers.longest.bounded import BoundedPath, Interest, Method
from hcp.solvers.longest.degree_bound import cycle_bound
from lpdp.base.adjacency import adjacency
from lpdp.base.arrays import Array
from lpdp.base.limits import LimitReached, Limits
from lpdp.base.traversals import levels, strong_components
from lpdp.instance import Refuted
from reductions.biconnected import bicomponents
from reductions.cycles import open_cycle
from reductions.shrunk import renumber


class Cycles(NamedTuple):
    """Those of a simple graph that have all the forced edges and required vertices."""

    n: int
    edges: Array
    weights: Array
    forced: Array
    required: Array
    directed: bool

    def paths(
        self,
        solve: Method,
        interest: Interest,
        limits: Limits,
        v: int,
        leaving: Array | None = None,
    ) -> BoundedPath:
        """The best through v, or through the forced edges, as `open_cycle` has it."""
        n, edges, weights, forced, required, directed = self
        try:
            limits = limits.reserve(0, len(edges), peak=65, kept=33, passes=1)
            opened = open_cycle(n, edges, forced, weights, False, v, leaving, directed)
            opened.instance.required[:n] = required
            cut = int(weights[opened.cut].sum())
            found = solve(opened.instance, interest.without(cut), limits)
        except LimitReached as limit:
            return BoundedPath(reason=str(limit))
        vertices = None if found.vertices is None else found.vertices[found.vertices < n]
        return found._replace(vertices=vertices, weight=found.weight + cut, bound=found.bound + cut)


def longest_cycle(cycles: Cycles, solve: Method, interest: Interest, limits: Limits) -> BoundedPath:
    """Where `solve` stops short, it is left at that."""
    n, edges, weights, forced, required, directed = cycles
    if forced.any():
        return cycles.paths(solve, interest, limits, 0)
    if required.any():
        return _through(cycles, int(required.argmax()), solve, interest, limits)
    best, unsettled, reason, tickets = BoundedPath(), -math.inf, None, count()
    waiting: list[tuple[float, int, Array, Array, Iterator[tuple[int, Array]]]] = []

    def add(parts: Iterator[tuple[int, Array]], most: float, separator: Array) -> None:
        """Only the most promising of these parts waits, and brings the next when its turn comes."""
        for total, chosen in islice(parts, 1):
            heapq.heappush(waiting, (-min(most, total), next(tickets), chosen, separator, parts))

    limits = limits.reserve(n, len(edges), peak=80, kept=40, passes=2)
    add(_parts(cycles, n, edges, np.arange(len(edges))), math.inf, np.empty(0, np.int64))
    if not waiting:
        raise Refuted("the graph has no cycle")
    while waiting and -waiting[0][0] > best.weight:
        try:
            size = len(waiting[0][2])
            limits.reserve(min(n, size), size, peak=110, passes=3)
        except LimitReached as limit:
            reason = str(limit)
            break
        key, _, chosen, separator, others = heapq.heappop(waiting)
        add(others, -key, separator)
        ends, names = renumber(n, edges[chosen])
        most = min(-key, cycle_bound(len(names), ends, weights[chosen], best.weight, limits))
        if most <= best.weight:
            continue
        separator = separator[np.isin(separator, names)]
        if len(separator) == 0:
            separator = names[_separator(len(names), ends)]
        v = int(names.searchsorted(separator[0]))
        part = Cycles(len(names), ends, weights[chosen], forced[chosen], required[names], directed)
        found = _through(part, v, solve, interest._replace(floor=best.weight), limits)
        if found.vertices is not None and found.weight > best.weight:
            best = found._replace(vertices=names[found.vertices])
        if found.bound > best.weight:
            unsettled, reason = max(unsettled, most), found.reason
        else:
            rest = (ends != v).all(axis=1)
            add(_parts(cycles, len(names), ends[rest], chosen[rest]), most, separator)
        if limits.expired():
            break
    most = max(best.weight, unsettled, *(-entry[0] for entry in waiting))
    return best._replace(bound=most, reason=reason)


def _parts(cycles: Cycles, n: int, edges: Array, chosen: Array) -> Iterator[tuple[int, Array]]:
    """Each part of the `chosen` edges that has a cycle, after the sum of its edges that gain.

    The highest sum comes first. `edges` are the chosen ones' ends, among n vertices.
    """
    if cycles.directed:
        tails, heads = strong_components(adjacency(n, edges, directed=True))[edges.T]
        of_edge = np.where(tails == heads, tails, n + np.arange(len(edges)))
    else:
        of_edge = bicomponents(n, edges).of_edge
    sizes, order = np.bincount(of_edge), np.argsort(of_edge, kind="stable")
    chosen, stops, sizes = chosen[order], sizes.cumsum()[sizes > 1], sizes[sizes > 1]
    sums = np.append(0, cycles.weights[chosen].clip(0).cumsum())
    starts, gains = stops - sizes, sums[stops] - sums[stops - sizes]
    ranked = np.argsort(-gains, kind="stable")
    return ((int(gains[b]), chosen[starts[b] : stops[b]]) for b in ranked)


def _through(
    cycles: Cycles, v: int, solve: Method, interest: Interest, limits: Limits
) -> BoundedPath:
    """The longest cycle through v, from paths between v and its twin.

    If both keep all of v's edges, the best path may go out and back along the same one. Then the
    edges are dealt out instead, once for each bit of their numbers, which parts every two of them.
    """
    degree = int((cycles.edges == v).sum())
    if cycles.directed or (degree > 2 and cycles.weights.min() >= 0):
        found = cycles.paths(solve, interest, limits, v)
        if cycles.directed or found.vertices is None or len(found.vertices) > 2:
            return found
    best, most, reason = BoundedPath(), -math.inf, None
    for bit in range(max(degree - 1, 0).bit_length()):
        better = interest._replace(floor=max(interest.floor, best.weight))
        with suppress(Refuted):
            found = cycles.paths(solve, better, limits, v, np.arange(degree) >> bit & 1 == 1)
            best = max(best, found, key=lambda one: one.weight)
            most, reason = max(most, found.bound), found.reason or reason
    if most == -math.inf:
        raise Refuted("no cycle has the vertex")
    return best._replace(bound=most, reason=reason)


def _separator(n: int, edges: Array) -> Array:
    """The smallest balanced breadth-first level, hubs first; or one hub that is larger than it."""
    graph = adjacency(n, edges)
    degrees = np.diff(graph.start)
    level_of = levels(graph, int(levels(graph, 0).argmax()))
    steps = level_of[edges]
    # The rest of a level separates nothing.
    onward = np.flatnonzero(np.bincount(edges[steps < steps[:, ::-1]]))
    sizes = np.bincount(level_of[onward])
    within = np.bincount(level_of).cumsum() / n
    first, last = within.searchsorted([tuning.BALANCE, 1 - tuning.BALANCE]).clip(max=len(sizes) - 1)
    level = onward[level_of[onward] == first + sizes[first : last + 1].argmin()]
    if degrees.max() > max(2 * len(level), 2 * degrees.mean()):
        return np.array([degrees.argmax()])
    return level[np.argsort(-degrees[level], kind="stable")]
