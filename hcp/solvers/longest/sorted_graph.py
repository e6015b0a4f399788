"""An s–t instance as the heuristics see it."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from lpdp.base.adjacency import Adjacency, adjacency
from lpdp.base.arrays import Array, Ints, IntTable, Mask
from lpdp.base.jit import kernel
from lpdp.instance import Instance, Path


class SortedGraph(NamedTuple):
    """Adjacency arrays, with each vertex's heavy edges first and its edges to an apex last.

    An apex is an end that meets most vertices, as a free end does. Local moves must not pass
    through one, since it makes all places look close.
    """

    lists: Adjacency
    stop: Ints  # where a vertex's edges to an apex begin
    edges: IntTable
    weights: Ints
    apex: Mask  # (n,) bool


def sort_edges(instance: Instance, weights: Array, rng: np.random.Generator) -> SortedGraph:
    """Sort each vertex's edges, the heaviest first. Edges of equal weight come in random order."""
    n, edges = instance.n, instance.edges
    apex = np.zeros(n, np.bool_)
    for end in (instance.source, instance.target):
        apex[end] = 2 * np.count_nonzero(edges == end) > n
    far = apex[edges[:, 0]] | apex[edges[:, 1]]
    order = rng.permutation(len(edges))
    order = order[np.lexsort((-weights[order], far[order]))]
    start, neighbours, through = adjacency(n, edges.take(order, axis=0))
    stop = start[:-1] + np.bincount(edges[~far].ravel(), minlength=n)
    return SortedGraph(Adjacency(start, neighbours, order[through]), stop, edges, weights, apex)


def backwards(path: Path) -> Path:
    return Path(path.vertices[::-1].copy(), path.edges[::-1].copy(), path.weight)


@kernel
def places_of(n: int, vertices: Ints) -> Array:
    """Each vertex's place on a path, or -1."""
    places = np.full(n, -1)
    for i in range(len(vertices)):
        places[vertices[i]] = i
    return places
