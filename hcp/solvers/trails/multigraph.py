"""The part of a graph that a trail is sought in, and the trails that a set of its edges holds."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from lpdp.base.adjacency import adjacency
from lpdp.base.arrays import Array
from lpdp.base.traversals import strong_components
from lpdp.base.union_find import components
from reductions.biconnected import bicomponents


class Pieces(NamedTuple):
    """The components of some edges, with the required vertices that those miss."""

    of_vertex: Array  # -1 for a vertex in none
    weights: Array
    required: Array  # how many such vertices each holds

    @property
    def size(self) -> int:
        return len(self.weights)


@dataclass(frozen=True, eq=False)
class Multigraph:
    """Parallel edges form a *bundle*, and lie together with the heaviest first.

    A trail is held as a mask of edges. Weights are whole.
    """

    n: int
    edges: Array
    weights: Array
    directed: bool
    closed: bool
    source: int | None
    target: int | None
    via: tuple[int, ...]

    @cached_property
    def bundles(self) -> Array:
        """Each edge's, numbered from 0."""
        return np.cumsum(np.diff(self.edges @ [self.n, 1], prepend=-1) != 0) - 1

    @cached_property
    def ranks(self) -> Array:
        """Each edge's place in its bundle."""
        return np.arange(len(self.edges)) - self.bundles.searchsorted(self.bundles)

    @cached_property
    def loops(self) -> Array:
        return self.edges[:, 0] == self.edges[:, 1]

    @cached_property
    def required(self) -> Array:
        ends = [end for end in (self.source, self.target) if end is not None]
        return np.unique(np.array([*self.via, *ends], np.int64))

    def weight(self, used: Array) -> int:
        return int(self.weights[used].sum())

    def heaviest(self, used: Array) -> Array:
        """As many edges of each bundle, but its heaviest."""
        return self.ranks < np.bincount(self.bundles[used], minlength=len(used))[self.bundles]

    def surplus(self, used: Array) -> Array:
        """Each vertex's edges out less its edges in; undirected, its degree's parity."""
        out, back = (np.bincount(ends, minlength=self.n) for ends in self.edges[used].T)
        return out - back if self.directed else (out + back) & 1

    def start(self, used: Array) -> int:
        """Where the trail over these edges, at least one, begins."""
        if self.source is not None:
            return self.source
        ends = [v for v in np.flatnonzero(self.surplus(used) > 0).tolist() if v != self.target]
        if ends:
            return int(ends[0])
        if self.target is not None:
            return self.target
        return int(self.via[0] if self.via else self.edges[used.argmax(), 0])

    def pieces(self, used: Array) -> Pieces:
        present = np.concatenate((self.edges[used].ravel(), self.required))
        count, of_vertex = components(self.n, self.edges[used])
        kept = np.bincount(of_vertex[present], minlength=count) > 0
        of_vertex = np.where(kept, kept.cumsum() - 1, -1)[of_vertex]
        weights = np.zeros(kept.sum(), np.int64)
        np.add.at(weights, of_vertex[self.edges[used, 0]], self.weights[used])
        return Pieces(
            of_vertex, weights, np.bincount(of_vertex[self.required], minlength=len(weights))
        )

    def trail_in(self, used: Array, pieces: Pieces) -> Array | None:
        """The heaviest piece that is an answer, of edges whose degrees suit the ends."""
        whole = np.flatnonzero(pieces.required == len(self.required))
        if len(whole) == 0:
            return None
        trail = used & (pieces.of_vertex[self.edges[:, 0]] == whole[pieces.weights[whole].argmax()])
        return trail if trail.any() else None


def on_cycles(n: int, edges: Array, directed: bool) -> Array:
    """Which edges lie on a closed trail."""
    if directed:
        ends = strong_components(adjacency(n, edges, directed=True))[edges]
        return ends[:, 0] == ends[:, 1]
    of_edge = bicomponents(n, edges).of_edge + 1
    return (of_edge == 0) | (np.bincount(of_edge)[of_edge] > 1)
