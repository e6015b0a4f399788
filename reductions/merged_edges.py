"""The way back from every shrinking of an s–t instance: each new edge is a run of old ones."""

from __future__ import annotations

import numpy as np

from lpdp.base.arrays import Array
from lpdp.base.traversals import renumber, walk
from lpdp.instance import Instance, Path, Penalties, Refuted
from reductions.reduction import Reduction


class MergedEdges(Reduction[Instance, Path, Path]):
    """From an s–t instance to a smaller one, each of whose edges is a run of the original's.

    `owner` has, for each edge of the original, the new edge that it is part of, or -1.
    """

    def __init__(self, original: Instance, problem: Instance, owner: Array) -> None:
        self.original, self.problem, self.owner = original, problem, owner

    def lift(self, answer: Path) -> Path:
        whole = self.original
        used = np.zeros(len(self.problem.edges) + 1, np.bool_)
        used[answer.edges] = True
        chosen = np.flatnonzero(used[self.owner])
        return Path(*walk(whole.n, whole.edges, chosen, whole.source), answer.weight)

    def lower(self, answer: Path) -> Path | None:
        """Return the same path in the smaller instance.

        That is None if it takes an edge that gave way to a heavier parallel one.
        """
        inner, owners = self.problem, self.owner[answer.edges]
        if owners.min() < 0:
            return None
        return Path(*walk(inner.n, inner.edges, np.unique(owners), inner.source), answer.weight)

    def merged_with(self, inner: MergedEdges) -> MergedEdges:
        """This step and one that shrinks its result, as one step that keeps no instance between."""
        return MergedEdges(self.original, inner.problem, np.append(inner.owner, -1)[self.owner])

    def penalties(self, penalties: Penalties) -> Penalties:
        """A new edge has the penalties of its run of edges, and of the vertices within that."""
        whole, m, kept = self.original, len(self.problem.edges), np.flatnonzero(self.owner >= 0)
        owners = self.owner[kept]
        used, unused = (np.bincount(owners, sizes[kept], m) for sizes in penalties[1:3])
        if whole.directed:  # a vertex may lie within a run of each direction
            return Penalties(penalties.allowance, used, unused, np.zeros(self.problem.n))
        least, most = np.full(whole.n, m), np.full(whole.n, -1)
        np.minimum.at(least, whole.edges[kept].ravel(), owners.repeat(2))
        np.maximum.at(most, whole.edges[kept].ravel(), owners.repeat(2))
        within = least == most
        within[[whole.source, whole.target]] = False
        unused += np.bincount(most[within], penalties.skipped[within], m)
        return Penalties(
            penalties.allowance, used, unused, penalties.skipped[(most >= 0) & ~within]
        )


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
