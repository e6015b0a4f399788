"""The entry for walks through stops. It rounds the weights, searches, and builds the answer."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from hcp.cities import MAX_EDGES, Cities
from hcp.errors import InputError
from hcp.graph import Graph, check_room
from hcp.problems import Query
from hcp.questions import Question
from hcp.result import Answer
from hcp.solvers.entry import answer_of
from hcp.solvers.routes.ordering import table_fits, tour_query
from hcp.solvers.routes.strategy import BoundedWalk, shortest_walks
from lpdp.base.arrays import Array
from lpdp.base.euler import euler_trail
from lpdp.base.limits import LimitReached, Limits
from lpdp.instance import Refuted
from reductions.problems.roads import FAR, Roads
from reductions.problems.walks import WalkProblem
from reductions.reduction import Outcome, Reduction, Unchanged
from reductions.subgraph import Subgraph
from reductions.whole_weights import ROUNDED, TOLERANCE, Scaled, WholeWeights, scale

#: Under these metrics no detour is shorter than the direct way, as it can be under EUC_2D.
_TRUE_METRICS = (
    *("EUCLIDEAN", "MANHATTAN", "CHEBYSHEV", "HAVERSINE"),
    *("CEIL_2D", "ATT", "GEO", "GEOM"),
)
_TOLERANCE = 1.5 * TOLERANCE  # the tour solver uses up its own, and our rounding gets half as much


class _TrueLengths(WholeWeights[None]):
    """A walk may be of any length, so it is weighed in the true weights, and nothing is rounded."""

    def __init__(self) -> None:
        super().__init__(None, scale(np.zeros(0, np.int64)), 0, minimised=True)

    def interval(self, weight: float) -> tuple[float, float]:
        return weight, weight

    def proves(self, weight: float, vertices: int) -> bool:
        return True


def solve(graph: Graph | Cities, query: Query, limits: Limits) -> Iterator[Answer]:
    """Yield ever shorter walks through the stops, each with the best bound so far."""
    if graph.n == 0:
        raise Refuted("there are no vertices")
    _refuse_negative(graph)
    limits = limits.reserve(graph.n, 0, peak=60, kept=8, passes=0.5)
    ends = [end for end in (query.source, query.target) if end is not None]
    stops = np.unique([*query.stops, *ends]) if query.stops else np.arange(graph.n)
    source, target = query.source, query.target
    if query.closed and source is None:
        source = target = query.stops[0] if query.stops else 0
    if isinstance(graph, Cities):
        if graph.metric in _TRUE_METRICS or not _expandable(graph, len(stops), limits):
            tour = replace(tour_query(source, target, query.method), steering=query.steering)
            yield _directly(graph, stops, tour, limits)
            return
        graph = graph.to_graph(limits=limits)
        limits = limits.reserve(0, graph.m, kept=24)
    limits = limits.reserve(0, graph.m, peak=90, kept=32, passes=2, closing=6)
    limits = limits.reserve(graph.n, graph.m, peak=110, kept=50, passes=2)
    limits = limits.reserve(len(stops), 0, peak=300, kept=50, closing=5)  # the walk, step by step
    graph, best = graph.simple(lightest=True), Outcome[Array](weight=math.inf, bound=0)
    units = _rounded_down(graph.edge_weights(), math.inf)
    while True:
        limits.check()
        roads = Roads(graph.n, graph.edges, units.values, graph.directed)
        problem, rounded = WalkProblem(roads, stops, source, target), not units.integral
        for found in shortest_walks(problem, rounded, query.method, query.steering, limits):
            best = _better(best, _in_true_weights(graph, units, found, query.closed))
            yield (answer := answer_of(_TrueLengths(), best))
        if answer.reason != ROUNDED:
            return
        # Edges too heavy for any good walk may have forced a coarse unit.
        coarse, units = units, _rounded_down(graph.edge_weights(), 2 * best.weight)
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
    """Whether the limits allow a search for shortest paths in the complete graph of the cities."""
    try:
        check_room(2 * cities.m, limits)
    except LimitReached:
        return False
    return cities.m <= MAX_EDGES and table_fits(stops, cities.n, cities.n**2, limits)


def _directly(cities: Cities, stops: Array, query: Query, limits: Limits) -> Answer:
    """Tour the stops without passing other cities.

    That is proved best only under a metric in which no detour is shorter than the direct way.
    """
    some: Reduction[Question, Array, Array] = Unchanged(Question(cities, query))
    if len(stops) < cities.n:
        axes = 0 if cities.coordinates is None else cities.coordinates.shape[1]
        row = axes + len(stops) * (cities.matrix is not None)
        limits = limits.reserve(0, len(stops) * row, peak=18, kept=8, passes=0.2)
        some = Subgraph(some.problem, stops)

    def lifted(answer: Answer) -> Answer:
        answer = answer.lifted(some)
        if cities.metric in _TRUE_METRICS or len(stops) == 1 or answer.vertices is None:
            return answer
        reason = "there are too many cities to look for shortcuts between the stops"
        return replace(answer, status="feasible", bound=None, reason=limits.reason or reason)

    steering = some.steer(query.steering._replace(start=None), lifted)
    tour = replace(some.problem.query, steering=steering)
    return lifted(tour.rules.solver(tour.method)(some.problem.graph, tour, limits))


def _rounded_down(weights: Array, ceiling: float) -> Scaled:
    """Round the weights down to whole units, so that a bound holds for walks of any length.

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


def _in_true_weights(
    graph: Graph, units: Scaled, found: BoundedWalk, closed: bool
) -> Outcome[Array]:
    """Turn the edges that a walk passes into its vertices, and weigh it in the user's weights."""
    passed = np.repeat(np.arange(graph.m), found.passes)
    vertices = euler_trail(graph.n, graph.edges[passed], graph.directed, found.start, closed)
    weights = graph.edge_weights()[passed].tolist()
    try:
        weight = sum(weights) if units.integral else math.fsum(weights)
    except OverflowError:
        weight = math.inf
    bound = units.interval(found.bound, 0)[0]
    return Outcome(vertices, weight, bound, found.method, found.reason or ROUNDED)


def _better(old: Outcome[Array], new: Outcome[Array]) -> Outcome[Array]:
    """Combine the shorter of two walks with the higher of their bounds, which may prove it."""
    if old.weight < new.weight:
        new = new._replace(answer=old.answer, weight=old.weight)
    bound = max(new.bound, old.bound)
    slack = _TOLERANCE * bound if isinstance(new.weight, float) else 0
    return new._replace(bound=new.weight if new.weight - bound <= slack else bound)
