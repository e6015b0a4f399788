"""The one problem that the core solves."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from lpdp.base.arrays import Array

#: The absolute weights of an instance sum to less than this, so no sum overflows.
WEIGHT_LIMIT = 1 << 61

NO_SEARCH = "reduction"  # the method of an answer that took no search
CORE = "LPDP core"  # what the log calls this package, at the end of a chain of reductions
_NAMED = 50  # vertices in a reason, which is one line for people


class Refuted(Exception):
    """There is provably no solution: the one way to say so. `{}` in the reason names `vertices`."""

    def __init__(self, reason: str, vertices: Iterable[int] = (), method: str = NO_SEARCH) -> None:
        super().__init__(reason)
        self.reason, self.vertices, self.method = reason, [int(v) for v in vertices], method

    def explained(self, labels: Sequence[object]) -> str:
        names = [str(labels[v]) for v in self.vertices[:_NAMED]]
        return self.reason.replace("{}", ", ".join(names + ["..."] * (len(self.vertices) > _NAMED)))


@dataclass(frozen=True, eq=False)
class Instance:
    """Find the heaviest simple path from `source` to `target`, two different vertices.

    The graph has the vertices 0 to n - 1, and may have parallel edges, but no loops. If it is
    `directed`, edge (u, v) is an arc from u to v.
    The path visits every required vertex and uses every forced edge. Arrays are C-contiguous.
    """

    n: int
    edges: Array  # (m, 2) int64
    weights: Array  # (m,) int64
    source: int
    target: int
    required: Array  # (n,) bool
    forced: Array  # (m,) bool
    directed: bool = False

    def __post_init__(self) -> None:
        """Kernels check no index, so what they rely on is checked here."""
        n, m, (u, v) = self.n, len(self.edges), self.edges.T
        if (self.weights.shape, self.forced.shape, self.required.shape) != ((m,), (m,), (n,)):
            raise ValueError("an instance needs one value for each edge, and for each vertex")
        if m and (not 0 <= self.edges.min() <= self.edges.max() < n or (u == v).any()):
            raise ValueError(f"each edge must join two different vertices below {n}")
        if not 0 <= min(self.source, self.target) < max(self.source, self.target) < n:
            raise ValueError(f"the ends must be two different vertices below {n}")

    def __str__(self) -> str:
        return f"s–t instance of {self.n:,} vertices and {len(self.edges):,} edges"

    def path(self, vertices: Array) -> Path | None:
        """The solution through these vertices in order, or None if that is no solution.

        Of parallel edges it takes the forced one, or else the heaviest.
        """
        place, (u, v) = np.full(self.n, -2), self.edges.T
        place[vertices] = np.arange(len(vertices))
        gaps = place[v] - place[u]
        edges = np.flatnonzero((gaps if self.directed else np.abs(gaps)) == 1)
        steps = place[self.edges[edges]].min(axis=1)
        order = np.lexsort((self.weights[edges], self.forced[edges], steps))
        edges = edges[order[np.diff(steps[order], append=-1) != 0]]
        valid = (
            (vertices[0], vertices[-1], len(edges)) == (self.source, self.target, len(vertices) - 1)
            and self.forced[edges].sum() == self.forced.sum()
            and self.required[vertices].sum() == self.required.sum()
        )
        return Path(vertices, edges, self.weights[edges].sum().item()) if valid else None

    @classmethod
    def of(
        cls,
        n: int,
        edges: ArrayLike,
        source: int,
        target: int,
        weights: ArrayLike = 0,
        required: ArrayLike = False,
        forced: ArrayLike = False,
        directed: bool = False,
    ) -> Instance:
        """Build an instance from sequences, where one value may stand for all."""
        pairs = np.array(edges, np.int64, order="C").reshape(-1, 2)
        return cls(
            int(n),
            pairs,
            np.full(len(pairs), weights, np.int64),
            int(source),
            int(target),
            np.full(n, required, np.bool_),
            np.full(len(pairs), forced, np.bool_),
            bool(directed),
        )


class Penalties(NamedTuple):
    """The promise that no path of interest has penalties of more than `allowance` in all.

    None is negative. Rows that break the promise are dropped.
    """

    allowance: float
    used: Array  # (m,) for having an edge
    unused: Array  # (m,) for lacking it; passed over in a directed graph
    skipped: Array  # (n,) for lacking a vertex


class Path(NamedTuple):
    """A solution: its vertices and its edges' indices, both in order from source to target."""

    vertices: Array
    edges: Array
    weight: int
