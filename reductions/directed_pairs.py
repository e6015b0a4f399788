"""Many pairs in a directed graph, as the ways through each of its strong components.

A path passes each component at most once. So only the ways through each need a search. Those are
the arcs of an acyclic graph, which takes one sweep for each source.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator

import numpy as np

from lpdp.base.adjacency import adjacency
from lpdp.base.arrays import Array, Ints, IntTable
from lpdp.base.jit import kernel
from lpdp.base.limits import Limits
from lpdp.base.matches import equal_pairs
from lpdp.base.sweep import NEVER, Sweep
from lpdp.base.traversals import renumber, strong_components
from reductions.problems.pairs import Batch, PairsProblem
from reductions.reduction import Reduction, Unchanged

_UNPACKED = 1 << 20  # edges of paths that are handed over at once
_EDGE_BYTES = 64  # for each edge of a way through a component


def through_components(
    original: PairsProblem, limits: Limits
) -> Reduction[PairsProblem, Iterable[Batch], Iterable[Batch]]:
    """The ways through the components, or the problem as it is where they would be more work."""
    n, edges, _, pairs, _ = original
    component = strong_components(adjacency(n, edges, directed=True))
    outer, sizes = component[edges[:, 0]] != component[edges[:, 1]], np.bincount(component)
    entries, exits = (np.union1d(edges[outer, 1 - end], pairs[:, end]) for end in range(2))
    counts = np.prod([np.bincount(component[v], minlength=len(sizes)) for v in (entries, exits)], 0)
    counts[sizes == 1] = 0
    too_many = counts.sum() > len(pairs) + n or _EDGE_BYTES * float(counts @ sizes) > limits.memory
    if too_many or len(sizes) == 1:
        return Unchanged(original)
    i, j = equal_pairs(component[entries], component[exits]).T
    return _Ways(original, outer, np.column_stack((entries[i], exits[j])), limits)


class _Ways(Reduction[PairsProblem, Iterable[Batch], Iterable[Batch]]):
    def __init__(self, original: PairsProblem, outer: Array, ways: Array, limits: Limits) -> None:
        self._original, self._ways, self._limits = original, ways, limits
        self._inner, self._outer = np.flatnonzero(~outer), np.flatnonzero(outer)
        self._asked = np.flatnonzero(ways[:, 0] != ways[:, 1])
        edges, names = renumber(original.n, original.edges[self._inner])
        weights, pairs = original.weights[self._inner], names.searchsorted(ways[self._asked])
        self.problem = PairsProblem(len(names), edges, weights, pairs, True)

    def lift(self, answer: Iterable[Batch]) -> Iterator[Batch]:
        (n, edges, weights, pairs, _), outer = self._original, self._outer
        lengths, lists, totals = self._gathered(answer)
        # Vertex v is entered at 2v, and left from 2v + 1. Each arc stands for a list of edges.
        arcs = np.concatenate((2 * self._ways + (0, 1), 2 * edges[outer] + (1, 0)))
        lengths, lists = (
            np.pad(lengths, (0, len(outer)), constant_values=1),
            np.append(lists, outer),
        )
        sweep = Sweep(2 * n, arcs, np.append(totals, weights[outer]))
        firsts, step = np.append(0, lengths.cumsum()), max(1, _UNPACKED // n)
        asked = np.argsort(pairs[:, 0], kind="stable")
        for group in np.split(asked, np.flatnonzero(np.diff(pairs[asked, 0])) + 1):
            sweep.run(2 * int(pairs[group[0], 0]), self._limits)
            for some in np.split(group, range(step, len(group), step)):
                self._limits.check()
                targets = 2 * pairs[some, 1] + 1
                found = np.where(sweep.best[targets] == NEVER, 0, sweep.best[targets])
                yield some, *_unpack(arcs, firsts, lists, sweep.came, targets), found

    def _gathered(self, batches: Iterable[Batch]) -> tuple[Array, Array, Array]:
        """The number of edges of each way's best path, all those edges, and the weights."""
        lengths, totals = np.zeros((2, len(self._ways)), np.int64)
        owners, lists, asked = [self._inner[:0]], [self._inner[:0]], self._asked
        for some, starts, used, sums in batches:
            lengths[asked[some]], totals[asked[some]] = np.diff(starts), sums
            owners.append(np.repeat(asked[some], np.diff(starts)))
            lists.append(self._inner[used[: starts[-1]]])
        return lengths, np.concatenate(lists)[np.argsort(np.concatenate(owners))], totals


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
