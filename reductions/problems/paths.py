"""A simple path or cycle with demands: the form of most questions before the core gets them."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from lpdp.base.arrays import Array


@dataclass(frozen=True, eq=False)
class PathProblem:
    """Find the heaviest simple path, or cycle if `closed`, in a graph without parallel edges.

    It visits every required vertex and uses every forced edge. An end that is None is free. An
    answer is its vertices in order, and a cycle does not repeat its first.

    With every vertex required, this is a Hamiltonian problem, or with negated weights a tour.
    """

    n: int
    edges: Array  # (m, 2) int64
    weights: Array | None  # (m,); without them every answer weighs 0
    required: Array  # (n,) bool
    forced: Array  # (m,) bool
    directed: bool = False
    closed: bool = False
    source: int | None = None
    target: int | None = None

    def edge_weights(self) -> Array:
        return np.zeros(len(self.edges), np.int64) if self.weights is None else self.weights

    def with_edges(self, n: int, edges: Array, forced: Array) -> PathProblem:
        """The problem with more vertices, which are required, and more edges, which weigh 0."""
        return replace(
            self,
            n=n,
            edges=np.concatenate((self.edges, edges)),
            weights=None if self.weights is None else np.pad(self.weights, (0, len(edges))),
            required=np.pad(self.required, (0, n - self.n), constant_values=True),
            forced=np.concatenate((self.forced, forced)),
        )

    def on_edges(self, kept: Array) -> PathProblem:
        """The problem with only the edges of these indices."""
        weights = None if self.weights is None else self.weights[kept]
        return replace(self, edges=self.edges[kept], weights=weights, forced=self.forced[kept])

    def among(self, vertices: Array, numbers: Array) -> PathProblem:
        """The problem on these vertices, which hold all that is demanded, as `Subgraph` asks."""
        kept = self.on_edges(np.flatnonzero(numbers[self.edges].min(axis=1) >= 0))
        source, target = (v if v is None else int(numbers[v]) for v in (self.source, self.target))
        return replace(
            kept,
            n=len(vertices),
            edges=numbers[kept.edges],
            required=self.required[vertices],
            source=source,
            target=target,
        )

    def __str__(self) -> str:
        kind = "directed " * self.directed + "spanning " * bool(self.required.all())
        return f"{kind}{'cycle' if self.closed else 'path'} on {self.n:,} vertices"
