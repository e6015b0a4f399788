"""From a user's graph to s–t instances with whole weights, and from their paths to an answer."""

from __future__ import annotations

import math
from functools import partial

import numpy as np

from hcp.graph import Graph
from hcp.problems import Query
from hcp.result import Answer
from hcp.solvers.longest import tuning
from hcp.solvers.longest.bounded import BoundedPath, Interest, Method
from hcp.solvers.longest.condensation import by_components
from hcp.solvers.longest.cycles import Cycles, longest_cycle
from hcp.solvers.longest.strategy import anytime, core_alone, cutting_alone
from hcp.solvers.weights import ROUNDED, TOLERANCE, Scaled, scale
from lpdp import Limits, Refuted
from lpdp.base.arrays import Array
from lpdp.instance import NO_SEARCH, WEIGHT_LIMIT
from reductions.free_ends import fix_ends


def solve(graph: Graph, query: Query, limits: Limits, method: Method = anytime) -> Answer:
    """Answer a longest-path or longest-cycle query."""
    limits = limits.reserve(0, graph.m, peak=90, kept=36, passes=2)
    limits = limits.reserve(graph.n, graph.m, peak=30, closing=1)
    graph, scaled = simple_and_scaled(graph, query.via)
    forced, required = graph.fixed_mask(), np.zeros(graph.n, np.bool_)
    required[list(query.via)] = True
    interest = Interest(tolerance=0 if scaled.integral else TOLERANCE / 4)
    if graph.directed:
        method = partial(by_components, method, tuning.COMPONENT_STEPS * (method is anytime))
    try:
        if query.closed:
            cycles = Cycles(graph.n, graph.edges, scaled.values, forced, required, graph.directed)
            found = longest_cycle(cycles, method, interest, limits)
        else:
            found = _path(graph, scaled.values, forced, query, method, interest, limits)
    except Refuted as proof:
        demands = ["uses all the fixed edges"] * bool(forced.any())
        demands += ["visits all the vertices asked for"] * bool(query.via)
        if demands:
            proof.reason = f"no {'cycle' if query.closed else 'such path'} {' and '.join(demands)}"
        raise
    if found.weight < found.bound < math.inf:
        found = found._replace(bound=found.bound + interest.slack(found.bound))
    return answer_of(graph, scaled, found._replace(reason=limits.reason or found.reason))


solve_by_core = partial(solve, method=core_alone)
solve_by_cutting = partial(solve, method=cutting_alone)


def simple_and_scaled(graph: Graph, via: tuple[int, ...] = ()) -> tuple[Graph, Scaled]:
    if graph.n == 0:
        raise Refuted("there are no vertices")
    graph = graph.simple()
    # The heuristics add the sum of all weights to each edge that meets a demand, which needs room.
    demands = (
        len(graph.fixed_edges) + 2 * len(via) + int(np.isin(graph.edges, via).sum() if via else 0)
    )
    return graph, scale(graph.edge_weights(), WEIGHT_LIMIT // 4 // (1 + demands))


def _path(
    graph: Graph,
    weights: Array,
    forced: Array,
    query: Query,
    method: Method,
    interest: Interest,
    limits: Limits,
) -> BoundedPath:
    source, target = query.source, query.target
    if source is not None and source == target:
        if forced.any() or set(query.via) - {source}:
            raise Refuted("a path of one vertex has no edges")
        return BoundedPath(np.array([source]), 0, 0, NO_SEARCH)
    spokes = graph.n * ((source is None) + (target is None))
    limits = limits.reserve(0, graph.m + spokes, peak=40, kept=25, passes=0.5)
    instance = fix_ends(graph.n, graph.edges, weights, forced, source, target, graph.directed)
    instance.required[list(query.via)] = True
    found = method(instance, interest, limits)
    vertices = found.vertices
    return found if vertices is None else found._replace(vertices=vertices[vertices < graph.n])


def answer_of(graph: Graph, scaled: Scaled, found: BoundedPath) -> Answer:
    """Turn a result on scaled weights into a claim about the true ones."""
    most = max(found.weight, found.bound)
    bound = None if most == math.inf else scaled.upper(int(most), graph.n)
    if found.vertices is None:
        return Answer("unknown", found.method, None, bound, found.reason)
    weight, reason = scaled.interval(int(found.weight), graph.n), found.reason
    if found.weight >= found.bound:
        nothing_gains = len(found.vertices) == 1 and graph.edge_weights().max(initial=0) <= 0
        if nothing_gains or scaled.proves(int(found.weight), graph.n):
            return Answer("solved", found.method, found.vertices, bound, weight=weight)
        reason = ROUNDED
    return Answer("feasible", found.method, found.vertices, bound, reason, weight=weight)
