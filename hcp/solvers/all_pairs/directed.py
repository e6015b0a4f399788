"""Many pairs in a directed graph. Batches are as `lpdp.pairs.longest_paths` gives them.

A path passes each strongly connected component at most once. So the core is asked only for the ways
through each, and those are the arcs of an acyclic graph, which takes one sweep for each source.
"""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from lpdp.base.adjacency import Adjacency, adjacency
from lpdp.base.arrays import Array, Ints, IntTable
from lpdp.base.jit import kernel
from lpdp.base.limits import Limits
from lpdp.base.traversals import strong_components
from lpdp.pairs import longest_paths
from reductions.ports import equal_pairs
from reductions.shrunk import renumber

Batch = tuple[Array, Array, Array, Array]

_UNPACKED = 1 << 20  # edges of paths that are handed over at once
_EDGE_BYTES = 64  # for each edge of a way through a component
_NO_PATH = -(1 << 62)


def directed_paths(
    n: int, edges: Array, weights: Array, pairs: Array, limits: Limits
) -> Iterator[Batch]:
    """The graph has no loops, and each pair is two different vertices."""
    component = strong_components(adjacency(n, edges, directed=True))
    inner = component[edges[:, 0]] == component[edges[:, 1]]
    outer, sizes = np.flatnonzero(~inner), np.bincount(component)
    entries, exits = (np.union1d(edges[outer, 1 - end], pairs[:, end]) for end in range(2))
    counts = np.prod([np.bincount(component[v], minlength=len(sizes)) for v in (entries, exits)], 0)
    counts[sizes == 1] = 0
    if (
        counts.sum() > len(pairs) + n
        or _EDGE_BYTES * float(counts @ sizes) > limits.memory
        or len(sizes) == 1
    ):
        yield from longest_paths(n, edges, weights, pairs, limits, directed=True)
        return
    i, j = equal_pairs(component[entries], component[exits]).T
    ways = np.column_stack((entries[i], exits[j]))
    lengths, lists, totals = _through(n, edges, weights, np.flatnonzero(inner), ways, limits)
    # Vertex v is entered at 2v, and left from 2v + 1. Each arc stands for a list of edges.
    arcs = np.concatenate((2 * ways + (0, 1), 2 * edges[outer] + (1, 0)))
    lengths, lists = np.pad(lengths, (0, len(outer)), constant_values=1), np.append(lists, outer)
    order = np.argsort(np.column_stack((-2 * component, 1 - 2 * component)).ravel(), kind="stable")
    graph, totals = adjacency(2 * n, arcs, directed=True), np.append(totals, weights[outer])
    firsts, step = np.append(0, lengths.cumsum()), max(1, _UNPACKED // n)
    asked = np.argsort(pairs[:, 0], kind="stable")
    for group in np.split(asked, np.flatnonzero(np.diff(pairs[asked, 0])) + 1):
        best, arrival = _sweep(graph, totals, order, 2 * int(pairs[group[0], 0]))
        for some in np.split(group, range(step, len(group), step)):
            limits.check()
            targets = 2 * pairs[some, 1] + 1
            found = np.where(arrival[targets] < 0, 0, best[targets])
            yield some, *_unpack(arcs, firsts, lists, arrival, targets), found


def _through(
    n: int, edges: Array, weights: Array, inner: Array, ways: Array, limits: Limits
) -> tuple[Array, Array, Array]:
    """The best path for each way through a component: the sizes, all their edges, the weights."""
    lengths, totals = np.zeros((2, len(ways)), np.int64)
    owners, lists = [inner[:0]], [inner[:0]]
    if len(asked := np.flatnonzero(ways[:, 0] != ways[:, 1])):
        ends, names = renumber(n, edges[inner])
        pairs = names.searchsorted(ways[asked])
        for some, starts, used, sums in longest_paths(
            len(names), ends, weights[inner], pairs, limits, directed=True
        ):
            lengths[asked[some]], totals[asked[some]] = np.diff(starts), sums
            owners.append(np.repeat(asked[some], np.diff(starts)))
            lists.append(inner[used[: starts[-1]]])
    return lengths, np.concatenate(lists)[np.argsort(np.concatenate(owners))], totals


@kernel
def _sweep(graph: Adjacency, weights: Ints, order: Ints, source: int) -> tuple[Array, Array]:
    """The weight of the best path to each vertex of an acyclic graph, and its last arc or -1."""
    best, arrival = np.full(len(order), _NO_PATH), np.full(len(order), -1)
    best[source] = 0
    for u in order:
        if best[u] != _NO_PATH:
            for i in range(graph.start[u], graph.start[u + 1]):
                v, total = graph.neighbours[i], best[u] + weights[graph.edges[i]]
                if total > best[v]:
                    best[v], arrival[v] = total, graph.edges[i]
    return best, arrival


@kernel
def _unpack(
    arcs: IntTable, firsts: Ints, lists: Ints, arrival: Ints, targets: Ints
) -> tuple[Array, Array]:
    starts = np.zeros(len(targets) + 1, np.int64)
    edges, count = np.empty(len(targets) * len(arrival) // 2, np.int64), 0
    for i in range(len(targets)):
        arc = arrival[targets[i]]
        while arc >= 0:
            for at in range(firsts[arc], firsts[arc + 1]):
                edges[count], count = lists[at], count + 1
            arc = arrival[arcs[arc, 0]]
        starts[i + 1] = count
    return starts, edges
