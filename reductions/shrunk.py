"""A smaller s–t instance that stands for a larger one, and the way back."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from lpdp.base.arrays import Array, IntTable
from lpdp.base.jit import kernel
from lpdp.base.traversals import walk
from lpdp.instance import Instance, Path, Refuted


class Shrunk(NamedTuple):
    """Each edge of `instance` stands for a run of edges of `original`. The optima are equal."""

    original: Instance
    instance: Instance
    owner: Array  # for each original edge, the edge that it is part of, or -1

    def lift(self, path: Path) -> Path:
        """The original's path that a path of the smaller instance stands for."""
        whole = self.original
        used = np.zeros(len(self.instance.edges) + 1, np.bool_)
        used[path.edges] = True
        chosen = np.flatnonzero(used[self.owner])
        return Path(*walk(whole.n, whole.edges, chosen, whole.source), path.weight)

    def then(self, inner: Shrunk) -> Shrunk:
        """This step followed by one that shrinks its result."""
        return Shrunk(self.original, inner.instance, np.append(inner.owner, -1)[self.owner])


@kernel
def renumber(n: int, edges: IntTable) -> tuple[Array, Array]:
    """Number the vertices that these edges meet from 0: the edges, and the old numbers in order."""
    number, names, count = np.zeros(n, np.int64), np.empty(n, np.int64), 0
    for e in range(len(edges)):
        number[edges[e, 0]] = number[edges[e, 1]] = 1
    for v in range(n):
        if number[v]:
            number[v], names[count] = count, v
            count += 1
    renamed = np.empty((len(edges), 2), np.int64)
    for e in range(len(edges)):
        renamed[e, 0], renamed[e, 1] = number[edges[e, 0]], number[edges[e, 1]]
    return renamed, names[:count]


def compact(whole: Instance, edges: Array, weights: Array, forced: Array) -> Instance:
    """The instance on just these edges, or `Refuted` if they miss a vertex that it needs."""
    edges, names = renumber(whole.n, edges)
    ends = [whole.source, whole.target]
    source, target = names.searchsorted(ends).tolist()
    if max(source, target) == len(names) or [names[source], names[target]] != ends:
        raise Refuted("the source and the target are not connected")
    required = whole.required[names]
    if np.count_nonzero(required) < np.count_nonzero(whole.required):
        raise Refuted("a required vertex lies on no path")
    return Instance(len(names), edges, weights, source, target, required, forced, whole.directed)
