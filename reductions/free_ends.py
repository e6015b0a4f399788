"""Ties a path's free ends to *apexes*: new vertices, whose edges weigh nothing.

An apex for each free end gives an s–t instance. One for both ends closes the path into a cycle.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from lpdp.base.arrays import Array
from lpdp.instance import Instance, Path, Refuted
from reductions.problems.paths import PathProblem
from reductions.reduction import Reduction


class TieEnds(Reduction[Instance, Path, Array]):
    """From a path to an s–t instance. Apexes and their edges come last, and given ends differ.

    >>> none = np.zeros(2, bool)
    >>> TieEnds(PathProblem(2, np.array([(0, 1)]), None, none, none[:1], source=0)).problem.edges
    array([[0, 1],
           [2, 0],
           [2, 1]])
    """

    def __init__(self, original: PathProblem) -> None:
        n, source, target = original.n, original.source, original.target
        self._n = n
        size = n + (source is None) + (target is None)
        spokes = [_spokes(n, apex, None) for apex in range(n, size)]
        if original.directed and target is None:
            spokes[-1] = spokes[-1][:, ::-1]
        added = (0, (size - n) * n)
        self.problem = Instance(
            size,
            np.concatenate((original.edges, *spokes)),
            np.pad(original.edge_weights(), added),
            n if source is None else source,
            size - 1 if target is None else target,
            np.pad(original.required, (0, size - n)),
            np.pad(original.forced, added),
            original.directed,
        )

    def lift(self, answer: Path) -> Array:
        return answer.vertices[answer.vertices < self._n]

    def lower(self, answer: Array) -> Path | None:
        ends = np.array([self.problem.source, self.problem.target])
        first, last = ends[:1][ends[:1] >= self._n], ends[1:][ends[1:] >= self._n]
        return self.problem.path(np.concatenate((first, answer, last)))


class ClosePath(Reduction[PathProblem, Array, Array]):
    """From a path through all of two or more vertices, to a cycle through those and the apex."""

    def __init__(self, original: PathProblem) -> None:
        n, source, target = original.n, original.source, original.target
        self._apex, self._source, self._target = n, source, target
        first, last = _spokes(n, n, source), _spokes(n, n, target)[:, ::-1]
        if not original.directed and source is None:  # one edge serves either purpose
            first = np.delete(first, last[:, 0], axis=0)
        elif not original.directed:
            last = last[last[:, 0] != source]
        forced = np.repeat([source is not None, target is not None], [len(first), len(last)])
        tied = original.with_edges(n + 1, np.concatenate((first, last)), forced)
        self.problem = replace(tied, closed=True, source=None, target=None)

    def lift(self, answer: Array) -> Array:
        path = np.roll(answer, -answer.argmax())[1:]
        return path[::-1] if path[-1] == self._source or path[0] == self._target else path

    def lift_refutation(self, proof: Refuted) -> Refuted:
        if self._apex in proof.vertices:
            proof.vertices = [v for v in proof.vertices if v != self._apex]
            proof.reason = proof.reason.replace(
                "{}", "{}, (added)" if proof.vertices else "(added)"
            )
        proof.reason += " (with a vertex added to join the path's ends)"
        return proof

    def lower(self, answer: Array) -> Array:
        return np.append(answer, self._apex)


def _spokes(n: int, apex: int, end: int | None) -> Array:
    """The edges from an apex to a fixed end, or to every vertex that a free one may be."""
    ends = np.arange(n) if end is None else np.array([end])
    return np.column_stack((np.full(len(ends), apex), ends))
