"""Where all edges weigh the same, a path through every vertex is a longest one.

This reduction keeps only those paths. So a refutation of the new problem is none of the original:
it says that every path is lighter than `offset`.
"""

from __future__ import annotations

import numpy as np

from lpdp.base.arrays import Array
from lpdp.instance import Instance, Path
from reductions.problems.paths import PathProblem
from reductions.reduction import Reduction
from reductions.subgraph import Subgraph


def spanning_weight(instance: Instance) -> int | None:
    """The weight of the paths through every vertex, if they are all equal and beat all others."""
    edges, weights = instance.edges, instance.weights
    at_source, at_target = (
        (edges == end).any(axis=1) for end in (instance.source, instance.target)
    )
    groups = [at_source & ~at_target, at_target & ~at_source, ~at_source & ~at_target]
    values = [weights[group] for group in groups]
    if any(len(group) == 0 or group.min() != group.max() for group in values) or values[2][0] <= 0:
        return None
    total = int(values[0][0]) + int(values[1][0]) + (instance.n - 3) * int(values[2][0])
    return None if (weights[at_source & at_target] >= total).any() else total


class SpanningPath(Reduction[PathProblem, Array, Path]):
    """The Hamiltonian path problem. Its solvers handle free ends, so apexes are taken off.

    The original must have a `spanning_weight`, and only the edges that `st_component` keeps.
    """

    def __init__(self, original: Instance) -> None:
        n, edges, ends = original.n, original.edges, (original.source, original.target)
        self._original, self.offset, kept = (
            original,
            spanning_weight(original),
            np.ones(n, np.bool_),
        )
        for end, other in (ends, ends[::-1]):
            meets = (edges == end).any(axis=1)
            around = np.setdiff1d(edges[meets], [end, other])
            kept[end] = len(around) < n - 2 or original.forced[meets].any()
        source, target = (end if kept[end] else None for end in ends)
        every, directed = np.ones(n, np.bool_), original.directed
        whole = PathProblem(n, edges, None, every, original.forced, directed, False, source, target)
        self._inner = Subgraph(whole, np.flatnonzero(kept))
        self.problem = self._inner.problem

    def lift(self, answer: Array) -> Path:
        inner, source, target = (
            self._inner.lift(answer),
            self._original.source,
            self._original.target,
        )
        inner = inner[(inner != source) & (inner != target)]
        path = self._original.path(np.concatenate(([source], inner, [target])))
        assert path is not None
        return path
