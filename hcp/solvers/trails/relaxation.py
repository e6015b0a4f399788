"""The heaviest set of edges whose degrees suit a trail, connected or not.

Take every edge that does not lose, and then make the cheapest change that mends the degrees. In an
undirected graph that is a T-join (Edmonds and Johnson, 1973), and in a directed one a flow.
"""

from __future__ import annotations

import numpy as np

from hcp.solvers.trails.flow import least_flow
from hcp.solvers.trails.matching import least_matching
from lpdp.base.arrays import Array
from lpdp.base.limits import Limits
from lpdp.base.matches import cliques
from reductions.problems.trails import TrailProblem

FREE, FORCED, BANNED = range(3)

_CHUNK = 4  # the most ports of a vertex that are joined to each other
_EDGE_BYTES = 2000, 250  # what a T-join takes for each edge, and a flow
_PASSES = 30, 4  # over the edges, to set each of them up


def relax(graph: TrailProblem, weights: Array, states: Array, limits: Limits) -> Array | None:
    """Return a mask of the heaviest edges whose degrees suit a trail, or None if no edges do.

    `states` says whether each edge is `FREE`, `FORCED` or `BANNED`.
    """
    limits.check()
    used = (states == FORCED) | ((states == FREE) & (weights >= 0))
    surplus, ends = graph.surplus(used), _ends(graph)
    free = np.flatnonzero((states == FREE) & ~graph.loops)
    if not surplus.any() and (None in (graph.source, graph.target) or graph.source == graph.target):
        return used
    limits.reserve(0, len(free), _EDGE_BYTES[graph.directed], passes=_PASSES[graph.directed])
    mend = _flow if graph.directed else _t_join
    changed = mend(graph.edges[free], weights[free], surplus, ends, limits)
    if changed is None:
        return None
    used[free] ^= changed
    return used


def _ends(graph: TrailProblem) -> list[Array]:
    """Masks of the vertices where the trail may begin and end. A closed one has none."""
    every = np.arange(graph.n)
    ends = () if graph.closed else (graph.source, graph.target)
    return [every >= 0 if end is None else every == end for end in ends]


def _t_join(
    edges: Array, weights: Array, odd: Array, ends: list[Array], limits: Limits
) -> Array | None:
    """Find the cheapest edges to add or drop so that the parities suit, by a perfect matching.

    An edge has a port at each end, and is changed if the two are matched. A vertex's other ports
    pair off among themselves, with one more if their number must be odd, and with a node for each
    end of the trail. Many ports form a chain of cliques, in which a link can pass on an odd one.
    """
    degrees = np.bincount(edges.ravel(), minlength=len(odd))
    owners = np.append(edges.ravel(), np.flatnonzero((degrees - odd) & 1))
    order = np.argsort(owners, kind="stable")
    ranks = np.arange(len(owners)) - owners[order].searchsorted(owners[order])
    chunks = np.empty_like(owners)
    chunks[order] = np.cumsum(ranks % _CHUNK == 0)
    later = chunks[order][(ranks % _CHUNK == 0) & (ranks > 0)]
    chunks = np.append(chunks, np.column_stack((later - 1, later)))
    n = len(chunks)
    links = [np.arange(edges.size).reshape(-1, 2), np.arange(len(owners), n).reshape(-1, 2)]
    links.append(cliques(chunks))
    for node, allowed in enumerate(ends, n):
        ports = np.flatnonzero(allowed[owners])
        links.append(np.column_stack((ports, np.full(len(ports), node))))
    if ends and (ends[0] & ends[1]).any():
        links.append(np.array([(n, n + 1)]))
    joined = np.concatenate(links)
    costs = np.pad(np.abs(weights), (0, len(joined) - len(edges)))
    matched = least_matching(n + len(ends), joined, costs, len(ends), limits)
    return None if matched is None else matched[: len(edges)]


def _flow(
    edges: Array, weights: Array, surplus: Array, ends: list[Array], limits: Limits
) -> Array | None:
    """Find the cheapest arcs to add or drop so that the degrees balance, by a flow.

    Parallel arcs of equal weight become one arc with a capacity.
    """
    n, keys = len(surplus), edges @ [len(surplus), 1]
    new = np.diff(keys, prepend=-1) != 0
    new[1:] |= weights[1:] != weights[:-1]
    firsts, runs = np.flatnonzero(new), new.cumsum() - 1
    arcs = [np.where(weights[firsts, None] >= 0, edges[firsts, ::-1], edges[firsts])]
    supplies = -surplus
    if ends:
        starts, stops = np.flatnonzero(ends[0]), np.flatnonzero(ends[1])
        arcs.append(np.column_stack((np.full(len(starts), n), starts)))
        arcs.append(np.column_stack((stops, np.full(len(stops), n + 1))))
        supplies = np.append(supplies, (1, -1))
    joined = np.concatenate(arcs)
    spokes = (0, len(joined) - len(firsts))
    costs = np.pad(np.abs(weights[firsts]), spokes)
    capacities = np.pad(np.diff(firsts, append=len(edges)), spokes, constant_values=1)
    flows = least_flow(joined, costs, capacities, supplies, limits)
    return None if flows is None else np.arange(len(edges)) - firsts[runs] < flows[runs]
