"""The heaviest trail in a multigraph, and the trails that a set of its edges holds."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from lpdp.base.adjacency import adjacency
from lpdp.base.arrays import Array
from lpdp.base.bicomponents import bicomponents
from lpdp.base.euler import euler_trail
from lpdp.base.traversals import strong_components
from lpdp.base.union_find import components


class Fragments(NamedTuple):
    """The connected components of some edges. A required vertex that they miss is one more."""

    of_vertex: Array  # -1 for a vertex in none
    weights: Array
    required: Array  # how many required vertices each fragment holds

    @property
    def size(self) -> int:
        return len(self.weights)


@dataclass(frozen=True, eq=False)
class TrailProblem:
    """Find the heaviest walk that uses no edge twice, and that visits the vertices `via`.

    An answer is a mask of edges. Parallel edges form a *bundle*. The properties below need the
    edges of each bundle to lie together, with the heaviest first.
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
        """The number of each edge's bundle, from 0."""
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
        """The mask that takes as many edges of each bundle, but the heaviest ones."""
        return self.ranks < np.bincount(self.bundles[used], minlength=len(used))[self.bundles]

    def surplus(self, used: Array) -> Array:
        """Each vertex's used arcs out less its used arcs in, or the parity of its used edges."""
        out, back = (np.bincount(ends, minlength=self.n) for ends in self.edges[used].T)
        return out - back if self.directed else (out + back) & 1

    def start(self, used: Array) -> int:
        """Where the trail over these edges begins."""
        if self.source is not None:
            return self.source
        ends = [v for v in np.flatnonzero(self.surplus(used) > 0).tolist() if v != self.target]
        if ends:
            return int(ends[0])
        if self.target is not None:
            return self.target
        return int(self.via[0] if self.via else next(iter(self.edges[used, 0]), 0))

    def vertices(self, used: Array) -> Array:
        """The vertices of the trail over these edges, in order."""
        return euler_trail(self.n, self.edges[used], self.directed, self.start(used), self.closed)

    def mask(self, vertices: Array) -> Array | None:
        """The heaviest edges along a trail's vertices, or None if one of its steps is not here."""
        steps = np.column_stack((vertices, np.roll(vertices, -1)))[
            : len(vertices) - (not self.closed)
        ]
        keys, wanted = (
            self.edges @ [self.n, 1],
            (steps if self.directed else np.sort(steps)) @ [self.n, 1],
        )
        wanted.sort()
        used = self.ranks < wanted.searchsorted(keys, "right") - wanted.searchsorted(keys)
        return used if used.sum() == len(wanted) else None

    def __str__(self) -> str:
        return f"trail on {self.n:,} vertices and {len(self.edges):,} edges"

    def fragments(self, used: Array) -> Fragments:
        present = np.concatenate((self.edges[used].ravel(), self.required))
        count, of_vertex = components(self.n, self.edges[used])
        kept = np.bincount(of_vertex[present], minlength=count) > 0
        of_vertex = np.where(kept, kept.cumsum() - 1, -1)[of_vertex]
        weights = np.zeros(kept.sum(), np.int64)
        np.add.at(weights, of_vertex[self.edges[used, 0]], self.weights[used])
        return Fragments(
            of_vertex, weights, np.bincount(of_vertex[self.required], minlength=len(weights))
        )

    def trail_in(self, used: Array, fragments: Fragments) -> Array | None:
        """Return the heaviest fragment that holds all required vertices, or None if none does.

        The degrees of the edges `used` must suit a trail between the ends.
        """
        whole = np.flatnonzero(fragments.required == len(self.required))
        if len(whole) == 0:
            return None
        trail = used & (
            fragments.of_vertex[self.edges[:, 0]] == whole[fragments.weights[whole].argmax()]
        )
        return trail if trail.any() else None


def on_cycles(n: int, edges: Array, directed: bool) -> Array:
    """Which edges lie on a closed trail."""
    if directed:
        ends = strong_components(adjacency(n, edges, directed=True))[edges]
        return ends[:, 0] == ends[:, 1]
    of_edge = bicomponents(n, edges).of_edge + 1
    return (of_edge == 0) | (np.bincount(of_edge)[of_edge] > 1)
