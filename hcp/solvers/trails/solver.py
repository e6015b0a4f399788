"""From a user's graph to the parts that can hold a trail, and from their best to an answer."""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np

from hcp.graph import Graph
from hcp.problems import Query
from hcp.result import Answer
from hcp.solvers.euler import euler_trail
from hcp.solvers.incumbent import MAXIMISE, Incumbent
from hcp.solvers.trails.matching import COST_LIMIT
from hcp.solvers.trails.multigraph import Multigraph, on_cycles
from hcp.solvers.trails.strategy import NO_TRAIL, search
from hcp.solvers.weights import ROUNDED, scale
from lpdp.base.adjacency import adjacency
from lpdp.base.arrays import Array
from lpdp.base.limits import OUT_OF_MEMORY, LimitReached, Limits
from lpdp.base.traversals import levels
from lpdp.base.union_find import components
from lpdp.instance import NO_SEARCH, Refuted
from reductions.shrunk import renumber


def solve(graph: Graph, query: Query, limits: Limits) -> Answer:
    """Answer a query for a trail, open or closed."""
    if graph.n == 0:
        raise Refuted("there are no vertices")
    required = sorted({v for v in (query.source, query.target, *query.via) if v is not None})
    limits = limits.reserve(0, graph.m, peak=110, kept=60, passes=4, closing=6)
    limits = limits.reserve(graph.n, graph.m, peak=60, kept=20, passes=2)
    edges, true = _useful(graph, query, required)
    scaled = scale(true, COST_LIMIT // (1 + len(query.via)))
    vertices, weight, bound, method, reason = None, -math.inf, -math.inf, NO_SEARCH, None
    if not query.closed and len(required) <= 1:
        vertices, weight = np.array(required or [0]), 0
    for most, chosen in _parts(graph.n, edges, scaled.values):
        if most <= weight or (reason is not None and limits.expired()):
            bound = max(bound, most)
            break
        ends, names = renumber(graph.n, edges[chosen])
        part = _multigraph(ends, scaled.values[chosen], names, graph.directed, query)
        best: Incumbent[Array] = Incumbent(part.weight, MAXIMISE, most)
        best.weight, best.unit, best.method = weight, 2.0**scaled.exponent, NO_SEARCH
        try:
            why = search(part, best, query.method, limits)
        except Refuted as proof:
            method = proof.method if vertices is None else method
            continue
        except (LimitReached, MemoryError) as limit:
            why = str(limit) if isinstance(limit, LimitReached) else OUT_OF_MEMORY
        if best.found:
            vertices, weight, method = (
                names[_in_order(part, best.solution)],
                best.weight,
                best.method,
            )
        if not best.proved:
            bound, reason = max(bound, best.bound), limits.reason or why or ROUNDED
    if vertices is None and reason is None:
        raise Refuted(NO_TRAIL, method=method)
    upper = scaled.upper(int(max(weight, bound)), len(edges))
    if vertices is None:
        return Answer("unknown", method, None, upper, reason)
    claim = scaled.interval(int(weight), len(edges))
    nothing_gains = not query.closed and len(vertices) == 1 and true.max(initial=0) <= 0
    if weight >= bound and (nothing_gains or scaled.proves(int(weight), len(edges))):
        return Answer("solved", method, vertices, upper, weight=claim)
    return Answer("feasible", method, vertices, upper, reason or ROUNDED, weight=claim)


def _useful(graph: Graph, query: Query, required: list[int]) -> tuple[Array, Array]:
    """The edges that some trail between the ends can take, and their weights, in bundles."""
    n, directed, source, target = graph.n, graph.directed, query.source, query.target
    edges = graph.edges if directed else np.sort(graph.edges, axis=1)
    if query.closed:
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
    edges, weights = edges[useful], graph.edge_weights()[useful]
    if required:
        of_vertex = components(n, edges)[1]
        useful = (of_vertex[edges[:, 0]] == of_vertex[required[0]]) & (
            np.ptp(of_vertex[required]) == 0
        )
        edges, weights = edges[useful], weights[useful]
    order = np.lexsort((weights, -(edges @ [n, 1])))[::-1]
    return edges[order], weights[order]


def _parts(n: int, edges: Array, weights: Array) -> Iterator[tuple[int, Array]]:
    """Each component's edges, after the sum of those that gain. The highest sum comes first."""
    count, of_vertex = components(n, edges)
    of_edge, gains = of_vertex[edges[:, 0]], np.zeros(count, np.int64)
    np.add.at(gains, of_edge, weights.clip(0))
    order = np.argsort(of_edge, kind="stable")
    starts = of_edge[order].searchsorted(np.arange(count + 1))
    parts = np.flatnonzero(np.diff(starts))
    for part in parts[np.argsort(-gains[parts], kind="stable")].tolist():
        yield int(gains[part]), order[starts[part] : starts[part + 1]]


def _multigraph(
    edges: Array, weights: Array, names: Array, directed: bool, query: Query
) -> Multigraph:
    source, target = (
        None if v is None else int(names.searchsorted(v)) for v in (query.source, query.target)
    )
    via = tuple(names.searchsorted(query.via).tolist())
    return Multigraph(len(names), edges, weights, directed, query.closed, source, target, via)


def _in_order(part: Multigraph, used: Array) -> Array:
    return euler_trail(part.n, part.edges[used], part.directed, part.start(used), part.closed)
