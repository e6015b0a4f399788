"""Drops the edges that no trail between the ends can take, and splits the rest into components."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from lpdp.base.adjacency import adjacency
from lpdp.base.arrays import Array
from lpdp.base.traversals import levels, renumber
from lpdp.base.union_find import components
from reductions.problems.trails import TrailProblem, on_cycles
from reductions.reduction import Cases, Reduction


class SomeEdges(Reduction[TrailProblem, Array, Array]):
    """From a trail to one on fewer edges: those with the indices `chosen`, in that order."""

    def __init__(self, original: TrailProblem, chosen: Array, problem: TrailProblem) -> None:
        self._m, self._chosen, self.problem = len(original.edges), chosen, problem

    def lift(self, answer: Array) -> Array:
        return np.bincount(self._chosen[answer], minlength=self._m) > 0

    def lower(self, answer: Array) -> Array | None:
        used = answer[self._chosen]
        return used if used.any() and used.sum() == answer.sum() else None


def useful_edges(original: TrailProblem) -> SomeEdges:
    """Keep the edges that some trail can take, and sort them into bundles."""
    n, directed, source, target = original.n, original.directed, original.source, original.target
    edges = original.edges if directed else np.sort(original.edges, axis=1)
    if original.closed:
        useful = on_cycles(n, edges, directed)
    elif source is not None and target is not None:
        useful = on_cycles(n, np.concatenate((edges, [(target, source)])), directed)
        useful = useful[:-1] & useful[-1]
    elif source is not None:
        useful = levels(adjacency(n, edges, directed), source)[edges[:, 0]] >= 0
    elif target is not None:
        useful = levels(adjacency(n, edges[:, ::-1], directed), target)[edges[:, 1]] >= 0
    else:
        useful = np.ones(len(edges), bool)
    kept, required = np.flatnonzero(useful), original.required
    if len(required):
        of_vertex = components(n, edges[kept])[1]
        together = np.ptp(of_vertex[required]) == 0
        kept = kept[(of_vertex[edges[kept, 0]] == of_vertex[required[0]]) & together]
    kept = kept[np.lexsort((original.weights[kept], -(edges[kept] @ [n, 1])))[::-1]]
    return SomeEdges(
        original, kept, replace(original, edges=edges[kept], weights=original.weights[kept])
    )


class TrailParts(Cases[TrailProblem, Array, Array]):
    """A case for each component of useful edges with whole weights. The most promising is first."""

    def __init__(self, original: TrailProblem) -> None:
        count, of_vertex = components(original.n, original.edges)
        of_edge, gains = of_vertex[original.edges[:, 0]], np.zeros(count, np.int64)
        np.add.at(gains, of_edge, original.weights.clip(0))
        self._original, self._order = original, np.argsort(of_edge, kind="stable")
        self._starts = of_edge[self._order].searchsorted(np.arange(count + 1))
        parts = np.flatnonzero(np.diff(self._starts))
        self._parts = parts[np.argsort(-gains[parts], kind="stable")]
        self.count, self.bounds = len(parts), gains[self._parts].tolist()  # no trail is heavier

    def case(self, number: int) -> SomeEdges:
        whole, part = self._original, self._parts[number]
        chosen = self._order[self._starts[part] : self._starts[part + 1]]
        edges, names = renumber(whole.n, whole.edges[chosen])
        ends = whole.source, whole.target
        source, target = (None if v is None else int(names.searchsorted(v)) for v in ends)
        via, weights = tuple(names.searchsorted(whole.via).tolist()), whole.weights[chosen]
        kind = whole.directed, whole.closed
        problem = TrailProblem(len(names), edges, weights, *kind, source, target, via)
        return SomeEdges(whole, chosen, problem)
