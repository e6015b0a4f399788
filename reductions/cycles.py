"""Opens a cycle into an s–t path: at a forced edge, or else between a vertex and a twin of it.

The twin is from Fieger's master thesis, section 6.9.
"""

from __future__ import annotations

import numpy as np

from lpdp.base.arrays import Array
from lpdp.instance import Instance, Path
from reductions.problems.paths import PathProblem
from reductions.reduction import Cases, Reduction


class OpenCycle(Reduction[Instance, Path, Array]):
    """From some cycles to the paths of an s–t instance.

    If there are forced edges, the first is cut, and its ends become the path's. Otherwise only the
    cycles through `vertex` are kept, as paths from it to a twin, the new vertex n.

    Both have all of the vertex's edges, so each cycle is found twice. Unless other vertices are
    required, a path may also go out and back along one edge, and then stands for no cycle.
    `leaving`, a mask of the vertex's edges, prevents both: the vertex keeps only those, and the
    twin only the others. In a directed graph they are by default the arcs that leave it.
    """

    def __init__(
        self, original: PathProblem, vertex: int | None = None, leaving: Array | None = None
    ) -> None:
        n, edges, directed = original.n, original.edges, original.directed
        self._n, self.cut = n, np.flatnonzero(original.forced)[:1]  # the edge that closes the path
        if len(self.cut):
            self.edge_of = np.delete(np.arange(len(edges)), self.cut)  # behind each new edge
            pairs, (source, target) = edges[self.edge_of], edges[self.cut[0], :: 1 - 2 * directed]
        else:
            source = np.bincount(edges.ravel(), minlength=n).argmin() if vertex is None else vertex
            twins = np.flatnonzero((edges == source).any(axis=1))
            if directed and leaving is None:
                leaving = edges[twins, 0] == source
            twins = twins if leaving is None else twins[~leaving]
            kept = np.delete(np.arange(len(edges)), twins[:0] if leaving is None else twins)
            pairs = np.concatenate((edges[kept], np.where(edges[twins] == source, n, edges[twins])))
            self.edge_of, target, n = np.concatenate((kept, twins)), n, n + 1
        weights, forced = original.edge_weights(), original.forced[self.edge_of]
        required = np.append(original.required, np.full(n - self._n, original.required[source]))
        ends = int(source), int(target)
        self.problem = Instance(n, pairs, weights[self.edge_of], *ends, required, forced, directed)
        self.copies = 1 + (not len(self.cut) and leaving is None)  # the paths for each cycle
        self.offset = weights[self.cut].sum().item()

    def lift(self, answer: Path) -> Array:
        return answer.vertices[answer.vertices < self._n]

    def edges_of(self, answer: Path) -> Array:
        """The indices of the cycle's edges in the original."""
        return np.concatenate((self.edge_of[answer.edges], self.cut))

    def lower(self, answer: Array) -> Path | None:
        twin = np.arange(self._n, self.problem.n)
        for way in (answer, answer[::-1]):
            turned = np.roll(way, -int(np.argmax(way == self.problem.source)))
            if path := self.problem.path(np.append(turned, twin)):
                return path
        return None


class DealEdges(Cases[Instance, Path, Array]):
    """The undirected cycles through a vertex, such that no path goes out and back along one edge.

    The vertex's edges are dealt out between it and its twin, once for each bit of their numbers.
    That parts every two of them in some case.
    """

    def __init__(self, original: PathProblem, vertex: int) -> None:
        self._original, self._vertex = original, vertex
        self._degree = int((original.edges == vertex).sum())
        self.count = max(self._degree - 1, 0).bit_length()

    def case(self, number: int) -> OpenCycle:
        return OpenCycle(self._original, self._vertex, np.arange(self._degree) >> number & 1 == 1)
