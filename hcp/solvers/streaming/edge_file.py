"""An edge file as a stream of chunks, and what one pass over it tells about its vertices."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from hcp.errors import InputError
from hcp.graph import Chunks, EdgeStream
from lpdp import LimitReached, Limits
from lpdp.base.arrays import Array, Floats, Ints, IntTable
from lpdp.base.jit import kernel
from lpdp.base.union_find import label_sets, unite

# What a run holds for each vertex at its peak, and besides for each vertex of each tree.
_VERTEX_BYTES, _TREE_BYTES = 200, 100

_EXACT = 2.0**53  # floats add whole numbers exactly below this
_SLACK = 1 + 1e-7  # covers the rounding in a sum of up to 2^29 floats


class EdgeFile:
    """An edge file after a first pass, which numbers its vertices component by component.

    Component c has the positions `firsts[c]:firsts[c + 1]`, and no path in it weighs more than
    `bounds[c]`. The highest bound comes first. `labels` has each position's number in the file.
    """

    def __init__(self, file: str, chunks: Chunks, trees: int, limits: Limits) -> None:
        self.file, self._chunks = file, chunks
        self.n, self.m, self.passes, self.integral = 0, 0, 1, True
        self.labels = self._slots = sets = np.empty(0, np.int64)
        heaviest = np.empty(0)
        for numbers, weights in chunks():
            limits.check()
            edges = self._positions(numbers)
            if self.n * (_VERTEX_BYTES + trees * _TREE_BYTES) > limits.memory:
                raise LimitReached("memory limit reached")
            if more := len(self.labels) - len(sets):
                sets, heaviest = np.append(sets, np.full(more, -1)), np.pad(heaviest, (0, more))
            _survey(edges, _floats(weights, len(edges)), sets, heaviest)
            self.m += len(edges)
            self.integral &= weights is None or weights.dtype.kind != "f"
        if self.m == 0:
            raise InputError("there are no edges", file)
        self._group(label_sets(sets[: self.n])[1], heaviest[: self.n])

    def _group(self, component: Array, heaviest: Array) -> None:
        """Bound each component's paths, and number the vertices by component.

        Each vertex of a path but one can claim an edge, which weighs at most its heaviest.
        """
        sizes = np.bincount(component)
        lightest = np.full(len(sizes), np.inf)
        np.minimum.at(lightest, component, heaviest)
        totals = np.bincount(component, heaviest)
        exact = self.integral & (totals < _EXACT)
        bounds = (totals - lightest) * np.where(exact, 1, _SLACK)
        if not np.isfinite(bounds).all():
            raise InputError("the weights are too large to be added up", self.file)
        ranking = np.argsort(-bounds, kind="stable")
        self.bounds, self.firsts = bounds[ranking], np.cumsum(np.append(0, sizes[ranking]))
        self._index(self.labels[np.argsort(np.argsort(ranking)[component], kind="stable")], self.n)

    def read(self, limits: Limits, offset: int = 0) -> Iterator[tuple[int, Array, Array]]:
        """Make one pass from the edge `offset` on, or until a limit.

        Each chunk comes as the index of its first edge, its edges and their weights.
        """
        if limits.expired():
            return
        self.passes += 1
        first, n = 0, self.n
        for numbers, weights in self._chunks():
            if first + len(numbers) > offset:
                edges = self._positions(numbers)
                if self.n > n:
                    break
                yield first, edges, _floats(weights, len(edges))
            first += len(numbers)
            if limits.expired():
                return
        if (self.n, first) != (n, self.m):
            raise InputError(EdgeStream.CHANGED, self.file)

    def _positions(self, numbers: Array) -> Array:
        """Look up pairs of vertex numbers. New ones get the next positions."""
        if self.n + numbers.size > len(self.labels):
            self._index(self.labels[: self.n], 2 * self.n + numbers.size)
        edges = np.array(numbers, np.int64, order="C")
        self.n = _number(edges.reshape(-1), self._slots, self.labels, self.n)
        return edges

    def _index(self, labels: Array, room: int) -> None:
        self.labels = np.empty(room, np.int64)
        self._slots = np.full(1 << (room + room // 2).bit_length(), -1)
        _number(labels.copy(), self._slots, self.labels, 0)


def _floats(weights: Array | None, count: int) -> Array:
    return np.ones(count) if weights is None else np.array(weights, np.float64)


@kernel
def _number(numbers: Ints, slots: Ints, labels: Ints, n: int) -> int:
    """Replace numbers by positions, through the hash table `slots`. Returns the new `n`."""
    for i in range(len(numbers)):
        mixed = (numbers[i] ^ numbers[i] >> 32) * 0x2545F4914F6CDD1D
        slot = (mixed ^ mixed >> 32) & (len(slots) - 1)
        while slots[slot] >= 0 and labels[slots[slot]] != numbers[i]:
            slot = (slot + 1) & (len(slots) - 1)
        if slots[slot] < 0:
            slots[slot], labels[n] = n, numbers[i]
            n += 1
        numbers[i] = slots[slot]
    return n


@kernel
def _survey(edges: IntTable, weights: Floats, sets: Ints, heaviest: Floats) -> None:
    for e in range(len(edges)):
        u, v = edges[e, 0], edges[e, 1]
        if u != v:
            unite(sets, u, v)
            heaviest[u], heaviest[v] = max(heaviest[u], weights[e]), max(heaviest[v], weights[e])
