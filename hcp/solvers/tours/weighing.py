"""Makes a user's tour problem a symmetric one, with whole weights in the form that kernels read.

`reductions.undirected_cycle` gives the shape: an open route closes through a depot at distance 0
from all cities, and a directed graph is doubled. A complete graph goes through it with only its
fixed edges listed, since its weights come from a table or from points.
"""

from __future__ import annotations

import math
import sys
from dataclasses import replace

import numpy as np

from hcp.cities import Cities
from hcp.graph import Graph
from hcp.problems import Query
from hcp.solvers.entry import path_problem
from hcp.solvers.tours import distances as metrics
from hcp.solvers.tours.curve import curve_order
from hcp.solvers.tours.distances import ARCS, MISSING, SPARSE, TABLE, Distances
from hcp.solvers.tours.symmetric import TABLE_VERTICES, SymmetricTsp, distinct_edges
from lpdp.base.adjacency import adjacency
from lpdp.base.arrays import Array
from lpdp.base.limits import LimitReached
from lpdp.base.traversals import levels
from lpdp.instance import WEIGHT_LIMIT
from reductions.problems.paths import PathProblem
from reductions.subgraph import Subgraph
from reductions.undirected_cycle import undirected_cycle
from reductions.whole_weights import Scaled, scale

_TABLE_BYTES = 64  # for each pair of vertices: the table, and the lists of edges that come of it
_SMALL_VERTICES = 64  # such a table is smaller than the interpreter's own noise
_PEAK = MISSING >> 6  # the largest weight: far from `MISSING`, and fine enough for floats
_FLOAT_COPIES = 4  # of a matrix, while it is scaled to integers
_TSPLIB_PI = 3.141592
_LARGE_OFFSET, _NEAR_OFFSET = 1 << 20, 10  # in units; and the leading bits that light edges share


def symmetric_tsp(
    graph: Graph | Cities, query: Query, memory: int, ceiling: float | None = None
) -> SymmetricTsp:
    """Reduce a tour problem to a symmetric one. Weights above `ceiling` are lowered to it."""
    if isinstance(graph, Cities) and graph.directed and graph.metric != "EXPLICIT":
        graph = _without_metric_or_directions(graph, memory)
    tour = path_problem(graph, query) if isinstance(graph, Graph) else _skeleton(graph, query)
    way_back = undirected_cycle(tour)
    n, depot, cities = (
        way_back.problem.n,
        -1 if query.closed else graph.n,
        graph.n + (not query.closed),
    )
    peak = min(_PEAK, WEIGHT_LIMIT // (2 * n))  # so that a tour's weight fits too
    shared = 0
    if isinstance(graph, Graph):
        units = _scaled(tour.edge_weights(), peak, ceiling)
        if shared := _shared_weight(units.values, graph.n):
            units = units._replace(values=units.values - shared)
        distances = _sparse(way_back.problem, units.values, _layout(cities, tour.edges))
    elif graph.metric == "EXPLICIT":
        assert graph.matrix is not None
        padded = cities > graph.n and not graph.directed
        _check_copies(graph, padded + _FLOAT_COPIES * (graph.matrix.dtype.kind == "f"), memory)
        units = _scaled(np.pad(graph.matrix, (0, 1)) if padded else graph.matrix, peak, ceiling)
        if shared := _shared_weight(_off_diagonal(units.values, graph.n), graph.n):
            if units.values is graph.matrix:
                _check_copies(graph, 1, memory)
                units = units._replace(values=units.values.copy())
            units.values[: graph.n, : graph.n] -= shared
            np.fill_diagonal(units.values, 0)
        distances = Distances(ARCS if graph.directed else TABLE, n, depot, matrix=units.values)
    else:
        distances, units = _geometric(graph, n, depot, peak)
    if _fits_table(n, memory) and distances.kind != TABLE:
        points = distances.points[: 0 if distances.kind == SPARSE else None]
        distances = Distances(TABLE, n, points=points, matrix=metrics.tabulate(distances))
    if distances.kind >= metrics.GEO:  # near points are put near in memory, and the depot last
        names = np.append(curve_order(distances.points), np.arange(graph.n, n))
        distances = distances._replace(points=distances.points[names[: graph.n]])
        way_back = way_back.then(lambda problem: Subgraph(problem, names))
    floor = int(units.values.min(initial=0))
    units = units._replace(values=np.empty(0, np.int64))
    fixed = distinct_edges(n, way_back.problem.edges[way_back.problem.forced])
    offset = shared * (graph.n - (not query.closed))
    return SymmetricTsp(distances, fixed, units, floor, graph.directed, way_back, offset)


def _skeleton(cities: Cities, query: Query) -> PathProblem:
    """State the problem with only its fixed edges, since a complete graph's are not listed."""
    fixed, ends = cities.fixed_edges, (None, None) if query.closed else (query.source, query.target)
    demands = np.ones(cities.n, np.bool_), np.ones(len(fixed), np.bool_)
    return PathProblem(cities.n, fixed, None, *demands, cities.directed, query.closed, *ends)


def _check_copies(cities: Cities, copies: int, memory: int) -> None:
    if 8 * copies * cities.n**2 > memory and cities.n > _SMALL_VERTICES:
        raise LimitReached("the working copies of the matrix do not fit the memory limit")


def _off_diagonal(matrix: Array, n: int) -> Array:
    """The weights from each of a few of the first n cities to all the others among them."""
    rows = np.arange(0, n, n // _SMALL_VERTICES + 1)
    return matrix[rows, :n][rows[:, None] != np.arange(n)]


def _shared_weight(weights: Array, n: int) -> int:
    """A large weight that the light edges all but share, or else 0.

    All tours have as many edges, so it can be taken off each. Left on, it would drown their
    differences in the tolerances of the linear program.
    """
    if len(weights) < n or np.abs(weights).max() < _LARGE_OFFSET:
        return 0
    low, typical, high = np.partition(weights, [n // 4, n // 2, n - 1])[[n // 4, n // 2, n - 1]]
    shared = abs(typical) >= _LARGE_OFFSET and high - low < abs(typical) >> _NEAR_OFFSET
    return int(typical) if shared else 0


def _without_metric_or_directions(cities: Cities, memory: int) -> Cities:
    """Drop the directions of cities under a metric, or else turn the metric into a matrix.

    A metric is symmetric, so directions matter only to fixed edges.
    """
    if cities.n > 2 and not len(cities.fixed_edges):
        return replace(cities, directed=False)
    if cities.n > _SMALL_VERTICES and _TABLE_BYTES * cities.n**2 > memory:
        raise LimitReached("a matrix of the distances does not fit the memory limit")
    every = np.arange(cities.n)
    return replace(cities, metric="EXPLICIT", matrix=cities.between(every[:, None], every))


def _fits_table(n: int, memory: int) -> bool:
    return n <= _SMALL_VERTICES or (n <= TABLE_VERTICES and _TABLE_BYTES * n * n <= memory)


def _scaled(weights: Array, peak: int, ceiling: float | None) -> Scaled:
    """Integer weights of at most `peak` each."""
    if ceiling is not None:
        weights = np.minimum(weights, ceiling)
    largest = max(weights.max(initial=0).item(), -weights.min(initial=0).item())
    if largest == 0 or (weights.dtype.kind != "f" and largest <= peak):
        return Scaled(weights.astype(np.int64, copy=False), 0, True, weights.dtype.kind != "f")
    return scale(weights, int(peak * np.abs(weights / float(largest)).sum()))


def _sparse(problem: PathProblem, weights: Array, layout: Array) -> Distances:
    """Store the weights of a sparse graph.

    `weights` are those of the problem's first edges, and the others weigh nothing.
    """
    n, edges = problem.n, np.sort(problem.edges, axis=1)
    weights, order = np.pad(weights, (0, len(edges) - len(weights))), np.argsort(edges @ [n, 1])
    points = np.repeat(layout, n // len(layout), axis=0)
    return Distances(
        SPARSE, n, points=points, lists=adjacency(n, edges[order]), weights=weights[order]
    )


def _layout(n: int, edges: Array) -> Array:
    """Each vertex's number of steps from three vertices that are far apart, scaled to at most 1."""
    around = adjacency(n, edges)
    points, nearest = np.empty((n, 3)), levels(around, 0)
    for axis in range(3):
        points[:, axis] = levels(around, int(nearest.argmax()))
        nearest = points[:, : axis + 1].min(axis=1)
    return (points + 1) / (points.max() + 1)


def _geometric(cities: Cities, n: int, depot: int, peak: int) -> tuple[Distances, Scaled]:
    assert cities.coordinates is not None
    kind, axes = metrics.KINDS[cities.metric], cities.coordinates.shape[1]
    integral = kind != metrics.HAVERSINE and kind < metrics.EUCLIDEAN
    if kind == metrics.EUCLIDEAN and axes <= 3:
        kind = metrics.UNROUNDED
    points = np.zeros((cities.n, max(axes, 3)))
    points[:, :axes] = cities.coordinates
    if kind == metrics.GEO:
        degrees = np.trunc(points)
        points = _TSPLIB_PI * (degrees + 5 * (points - degrees) / 3) / 180
    distances = Distances(kind, n, depot, points=points)
    largest = 2 * cities.between(np.zeros(1, np.int64), np.arange(cities.n)).max().item()
    largest += 2 * integral  # what rounding can add to the way through the first city
    whole = integral or (kind > metrics.EUCLIDEAN and not (points % 1).any())
    exact = largest == 0 or (whole and largest <= peak)
    exponent = 0 if exact else math.frexp(max(largest / peak, sys.float_info.min))[1]
    units = Scaled(np.empty(0, np.int64), exponent, exact, integral)
    return distances._replace(factor=2.0**-exponent), units
