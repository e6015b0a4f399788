"""Directed cycles through every vertex as undirected ones (Karp; Jonker and Volgenant).

Vertex v becomes an entry 2v and an exit 2v + 1, joined by a forced edge, and an arc runs from an
exit to an entry. The count of cycles is kept. This is right only where every vertex is visited:
an optional one would let a path run against an arc.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from lpdp.base.arrays import Array
from lpdp.instance import Refuted
from reductions.problems.paths import PathProblem
from reductions.reduction import Reduction


class SplitVertices(Reduction[PathProblem, Array, Array]):
    """The new edges are first the arcs, and then the n forced ones. A cycle lifts from vertex 0.

    >>> ring, every = np.array([(0, 1), (1, 2), (2, 0)]), np.ones(3, bool)
    >>> split = SplitVertices(PathProblem(3, ring, None, every, ~every, True, True))
    >>> split.lift(np.array([1, 0, 5, 4, 3, 2]))
    array([0, 1, 2])
    """

    def __init__(self, original: PathProblem) -> None:
        n, arcs = original.n, replace(original, edges=2 * original.edges + [1, 0], directed=False)
        self.problem = arcs.with_edges(2 * n, np.arange(2 * n).reshape(-1, 2), np.ones(n, np.bool_))

    def lift(self, answer: Array) -> Array:
        cycle = np.roll(answer, -answer.argmin())
        return (cycle if cycle[1] == 1 else np.roll(cycle[::-1], 1))[::2] // 2

    def lift_refutation(self, proof: Refuted) -> Refuted:
        proof.vertices = [v // 2 for v in proof.vertices]
        proof.reason += " (with each vertex split into an entry and an exit)"
        return proof

    def lower(self, answer: Array) -> Array:
        return (2 * answer[:, None] + [0, 1]).ravel()
