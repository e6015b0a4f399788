"""A Hamiltonian cycle problem, and the pieces that it falls into."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from lpdp.base.arrays import Array
from reductions.problems.paths import PathProblem


class Piece(NamedTuple):
    """A graph in which to find a Hamiltonian cycle through every forced edge.

    Shrinking and splitting make pieces of pieces. An answer is a cycle's edges, as their `origins`
    in the whole graph, so the way back from any depth is only to gather them.
    """

    edges: Array  # (m, 2)
    forced: Array  # (m,) bool
    origins: Array  # each edge's index in the whole graph, or -1 if it stands for a path
    names: Array  # each vertex's position in the whole graph

    @classmethod
    def whole(cls, n: int, edges: Array, forced: Array) -> Piece:
        return cls(edges, forced, np.arange(len(edges)), np.arange(n))

    @property
    def n(self) -> int:
        return len(self.names)

    def degrees(self) -> Array:
        return np.bincount(self.edges.ravel(), minlength=self.n)

    def in_order(self, vertices: Array) -> Piece:
        """The piece with its vertices in this order and its edges alike."""
        ends = np.argsort(vertices)[self.edges]
        order = np.argsort(ends[:, 0])
        return Piece(ends[order], self.forced[order], self.origins[order], self.names[vertices])

    def as_problem(self, weights: Array | None = None) -> PathProblem:
        everywhere = np.ones(self.n, np.bool_)
        return PathProblem(self.n, self.edges, weights, everywhere, self.forced, closed=True)

    def part(self, edges: Array, paths: Array) -> Piece:
        """The piece made of the edges with these indices, and of (k, 2) new forced edges."""
        vertices, ends = _renumber(self.n, np.concatenate((self.edges[edges], paths)))
        return Piece(
            ends,
            np.concatenate((self.forced[edges], np.ones(len(paths), np.bool_))),
            np.concatenate((self.origins[edges], np.full(len(paths), -1))),
            self.names[vertices],
        )


def _renumber(n: int, edges: Array) -> tuple[Array, Array]:
    """The vertices that these edges touch, and the edges between their positions."""
    if 16 * edges.size < n:
        vertices, ends = np.unique(edges, return_inverse=True)
        return vertices, ends.reshape(-1, 2)
    touched = np.bincount(edges.ravel(), minlength=n) > 0
    return np.flatnonzero(touched), (np.cumsum(touched) - 1)[edges]
