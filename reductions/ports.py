"""Trails as simple paths. A vertex that may be passed twice becomes one *port* for each edge.

Its ports are joined to each other at no weight: in a directed graph, each way in to each way out.
Where it is an end or must be visited, a further vertex among its ports stands for it.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from lpdp.base.arrays import Array
from lpdp.base.traversals import edges_along


class Ported(NamedTuple):
    """The first `original` edges are the given ones. The others weigh nothing."""

    n: int
    edges: Array
    original: int
    directed: bool
    source: int | None
    target: int | None
    via: tuple[int, ...]

    def lift(self, vertices: Array, closed: bool) -> Array:
        """Which of the given edges a path or cycle takes.

        An undirected cycle may stay among one vertex's ports, and then takes none.
        """
        return edges_along(self.n, self.edges[: self.original], vertices, self.directed, closed)


def equal_pairs(left: Array, right: Array) -> Array:
    """Every (i, j) with `left[i] == right[j]`.

    >>> equal_pairs(np.array([7, 8]), np.array([8, 9, 8])).tolist()
    [[1, 0], [1, 2]]
    """
    order = np.argsort(right, kind="stable")
    first = right[order].searchsorted(left)
    counts = right[order].searchsorted(left, "right") - first
    places = np.arange(counts.sum()) + np.repeat(first - counts.cumsum() + counts, counts)
    return np.column_stack((np.repeat(np.arange(len(left)), counts), order[places]))


def cliques(groups: Array) -> Array:
    """Every two positions of one group."""
    pairs = equal_pairs(groups, groups)
    return pairs[pairs[:, 0] < pairs[:, 1]]


def open_ports(
    edges: Array,
    directed: bool,
    opened: Array,
    source: int | None,
    target: int | None,
    via: tuple[int, ...],
) -> Ported:
    """Give ports to the vertices of the mask `opened`, which holds every vertex with a loop.

    Parallel edges need ports at one end at least, and so do ends that are one vertex.
    """
    n, ends = len(opened), edges.flatten()
    tips = np.flatnonzero(opened[ends])
    owners, ports = ends[tips], n + np.arange(len(tips))
    leaving = tips % 2 == 0 if directed else np.ones(len(tips), bool)
    entering = ~leaving if directed else leaving
    ends[tips], n = ports, n + len(tips)

    def links(tails: Array, of_tails: Array, heads: Array, of_heads: Array) -> Array:
        i, j = equal_pairs(of_tails, of_heads).T
        return np.column_stack((tails[i], heads[j]))

    ins, outs = (ports[entering], owners[entering]), (ports[leaving], owners[leaving])
    inner = [links(*ins, *outs) if directed else ports[cliques(owners)]]
    via = tuple(v for v in via if v not in (source, target))
    starts = np.array([*via] + [source] * (source is not None), np.int64)
    inner.append(links(starts, starts, *outs))
    if directed:
        inner.append(links(*ins, starts[: len(via)], starts[: len(via)]))
    if target is not None:
        last = n if opened[target] else target
        inner.append(links(*ins, np.array([last]), np.array([target])))
        target, n = last, n + 1

    renamed = ends.reshape(-1, 2)
    if not directed:  # a loop would lie parallel to the link between its ports, so it is halved
        loops = np.flatnonzero(edges[:, 0] == edges[:, 1])
        middles = n + np.arange(len(loops))
        inner.append(np.column_stack((middles, renamed[loops, 1])))
        renamed[loops, 1], n = middles, n + len(loops)
    return Ported(n, np.concatenate((renamed, *inner)), len(edges), directed, source, target, via)
