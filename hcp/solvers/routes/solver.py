"""From a user's graph to whole weights, and from the edges that a walk passes to an answer."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from hcp.cities import MAX_EDGES, Cities
from hcp.errors import InputError
from hcp.graph import Graph, check_room
from hcp.problems import TABLE, Query
from hcp.result import Answer
from hcp.solvers.euler import euler_trail
from hcp.solvers.routes.errand import Errand, stops_of, tour_query
from hcp.solvers.routes.network import FAR, Network
from hcp.solvers.routes.ordering import table_fits
from hcp.solvers.routes.strategy import BoundedWalk, shortest_walks
from hcp.solvers.weights import ROUNDED, TOLERANCE, Scaled
from lpdp.base.arrays import Array
from lpdp.base.limits import LimitReached, Limits
from lpdp.instance import Refuted

#: Under these no detour is shorter than the direct way. Rounding to the nearest can break that.
_TRUE_METRICS = (
    *("EUCLIDEAN", "MANHATTAN", "CHEBYSHEV", "HAVERSINE"),
    *("CEIL_2D", "ATT", "GEO", "GEOM"),
)
_TOLERANCE = 1.5 * TOLERANCE  # the tour solver uses up its own, and our rounding gets half as much


def solve(graph: Graph | Cities, query: Query, limits: Limits) -> Iterator[Answer]:
    """Ever shorter walks through the stops."""
    if graph.n == 0:
        raise Refuted("there are no vertices")
    _refuse_negative(graph)
    limits = limits.reserve(graph.n, 0, peak=60, kept=8, passes=0.5)
    stops = stops_of(graph.n, query)
    source, target = query.source, query.target
    if query.closed and source is None:
        source = target = query.stops[0] if query.stops else 0
    if isinstance(graph, Cities):
        if graph.metric in _TRUE_METRICS or not _expandable(graph, len(stops), limits):
            yield _directly(graph, stops, tour_query(stops, source, target, query.method), limits)
            return
        graph = graph.to_graph(limits=limits)
        limits = limits.reserve(0, graph.m, kept=24)
    limits = limits.reserve(0, graph.m, peak=90, kept=32, passes=2, closing=6)
    limits = limits.reserve(graph.n, graph.m, peak=110, kept=50, passes=2)
    limits = limits.reserve(len(stops), 0, peak=300, kept=50, closing=5)  # the walk, step by step
    graph, best = graph.simple(lightest=True), Answer("unknown", query.method)
    units = _rounded_down(graph.edge_weights(), math.inf)
    while True:
        limits.check()
        network = Network(graph.n, graph.edges, units.values, graph.directed)
        errand = Errand(network, stops, source, target)
        for found in shortest_walks(errand, not units.integral, query.method, limits):
            best = _better(best, _answer(graph, units, found, query.closed))
            yield best
        if best.reason != ROUNDED or best.weight is None:
            return
        # Edges too heavy for any good walk may have forced a coarse unit.
        coarse, units = units, _rounded_down(graph.edge_weights(), 2 * best.weight[1])
        if units.exponent >= coarse.exponent:
            return


def _refuse_negative(graph: Graph | Cities) -> None:
    weights = graph.weights if isinstance(graph, Graph) else graph.matrix
    if weights is not None and weights.min(initial=0) < 0:
        at = int(weights.argmin())
        u, v = graph.edges[at] if isinstance(graph, Graph) else divmod(at, graph.n)
        raise InputError(
            f"the edge from {graph.labels[u]} to {graph.labels[v]} weighs {weights.flat[at]}, "
            "and a route that may revisit takes no negative weights",
            graph.name,
        )


def _expandable(cities: Cities, stops: int, limits: Limits) -> bool:
    try:
        check_room(2 * cities.m, limits)
    except LimitReached:
        return False
    return cities.m <= MAX_EDGES and table_fits(stops, cities.n, cities.n**2, limits)


def _directly(cities: Cities, stops: Array, query: Query, limits: Limits) -> Answer:
    """The tour of the stops alone. It is proved best only under a true metric."""
    some = cities
    if len(stops) < cities.n or (cities.directed and cities.matrix is None):
        axes = 0 if cities.coordinates is None else cities.coordinates.shape[1]
        row = axes + len(stops) * (cities.matrix is not None)
        limits = limits.reserve(0, len(stops) * row, peak=18, kept=8, passes=0.2)
        some = replace(
            cities,
            labels=range(len(stops)),
            directed=False,
            coordinates=None if cities.coordinates is None else cities.coordinates[stops],
            matrix=None if cities.matrix is None else cities.matrix[np.ix_(stops, stops)],
        )
    answer = TABLE["tsp"].solver(query.method)(some, query, limits)
    answer = replace(answer, vertices=None if answer.vertices is None else stops[answer.vertices])
    if cities.metric in _TRUE_METRICS or len(stops) == 1 or answer.vertices is None:
        return answer
    reason = "there are too many cities to look for shorter ways through others"
    return replace(answer, status="feasible", bound=None, reason=limits.reason or reason)


def _rounded_down(weights: Array, ceiling: float) -> Scaled:
    """Whole weights that are never too heavy, so a bound on them holds for walks of any length.

    The unit is a power of two, as small as sums up to `ceiling`, or of all weights, allow.
    """
    integral = weights.dtype.kind != "f"
    if ceiling < weights.max(initial=0).item():
        weights = np.minimum(weights, ceiling)
    peak = math.frexp(weights.max(initial=0))[1]
    most = math.frexp(np.ldexp(weights.astype(np.float64), -peak).sum())[1] + peak
    exponent = (most if ceiling == math.inf else math.frexp(ceiling)[1]) - (FAR.bit_length() - 2)
    if integral:
        return Scaled(weights >> max(exponent, 0), max(exponent, 0), True, True)
    return Scaled(np.ldexp(weights, -exponent).astype(np.int64), exponent, True, False)


def _answer(graph: Graph, units: Scaled, found: BoundedWalk, closed: bool) -> Answer:
    passed = np.repeat(np.arange(graph.m), found.passes)
    vertices = euler_trail(graph.n, graph.edges[passed], graph.directed, found.start, closed)
    weights = graph.edge_weights()[passed].tolist()
    try:
        weight = sum(weights) if units.integral else math.fsum(weights)
    except OverflowError:
        weight = math.inf
    bound = units.interval(found.bound, 0)[0]
    reason = found.reason or ROUNDED
    return Answer("feasible", found.method, vertices, bound, reason, weight=(weight, weight))


def _better(old: Answer, new: Answer) -> Answer:
    """The shorter walk with the higher bound, which may prove it."""
    if old.weight is not None and new.weight is not None and old.weight < new.weight:
        new = replace(new, vertices=old.vertices, weight=old.weight)
    assert new.weight is not None and new.bound is not None
    weight, bound = new.weight[0], max(new.bound, old.bound or 0)
    slack = _TOLERANCE * bound if isinstance(weight, float) else 0
    if weight - bound <= slack:
        return replace(new, status="solved", bound=bound, reason=None)
    return replace(new, bound=bound)
